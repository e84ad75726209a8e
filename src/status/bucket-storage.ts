import { Readable } from 'node:stream';
import {
  AbortMultipartUploadCommand,
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListMultipartUploadsCommand,
  paginateListObjectsV2,
  S3Client,
  S3ServiceException,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import { type DocumentStorage, KEY, MARKER, MARKER_PREFIX } from './document-storage.ts';
import { Unavailable } from './unavailable.ts';

/** Each part is 5 MB, so this bounds the memory of one `put`. */
const PARTS_AT_ONCE = 2;

function unavailable(cause: unknown): never {
  throw new Unavailable('DOCUMENTS', cause);
}

/** For a rejection: the one HTTP status that means "none", and an outage otherwise. */
function noneIf(status: number): (cause: unknown) => undefined {
  return (cause) =>
    cause instanceof S3ServiceException && cause.$metadata.httpStatusCode === status ? undefined : unavailable(cause);
}

function connect({ searchParams }: URL): S3Client {
  const endpoint = searchParams.get('endpoint') ?? undefined;
  // The SDK's notice about later releases of Node would break the JSON lines of the log.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return new S3Client({
    endpoint,
    forcePathStyle: endpoint !== undefined,
    region: searchParams.get('region') ?? process.env.AWS_REGION ?? (endpoint && 'us-east-1'),
    // Not every compatible server knows the newer checksums, and each document has its own SHA-256.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 5000, socketTimeout: 60_000, httpAgent: AGENT, httpsAgent: AGENT },
  });
}

/** A download holds its socket for as long as the payer takes to read it, so none may have to wait for another's. */
const AGENT = { keepAlive: true, maxSockets: Number.POSITIVE_INFINITY };

/** For `s3://bucket/prefix`. Credentials come from where the AWS SDK looks for them. */
export function bucketStorage(url: URL): DocumentStorage {
  const client = connect(url);
  const Bucket = url.hostname;
  const Prefix = `${decodeURIComponent(url.pathname)}/`.replace(/\/+/g, '/').slice(1);
  const at = (key: string): { Bucket: string; Key: string } => ({ Bucket, Key: Prefix + key });
  const isOld = (name = '', time: Date | undefined, beforeMs: number): boolean =>
    KEY.test(name.slice(Prefix.length)) && Number(time) < beforeMs;

  async function* read(key: string): AsyncGenerator<Buffer> {
    try {
      yield* (await client.send(new GetObjectCommand(at(key)))).Body as Readable;
    } catch (cause) {
      unavailable(cause);
    }
  }

  return {
    async put(key, chunks) {
      let own: unknown;
      async function* watched(): AsyncGenerator<Buffer> {
        try {
          for await (const chunk of chunks) yield chunk;
        } catch (cause) {
          own = cause;
          throw cause;
        }
      }
      const params = { ...at(key), Body: Readable.from(watched(), { objectMode: false }) };
      await new Upload({ client, params, queueSize: PARTS_AT_ONCE })
        .done()
        .catch((cause: unknown) => (own ? Promise.reject(own) : unavailable(cause)));
    },
    async get(key) {
      const head = await client.send(new HeadObjectCommand(at(key))).catch(noneIf(404));
      return head && { size: head.ContentLength ?? 0, open: () => read(key) };
    },
    async remove(key) {
      await client.send(new DeleteObjectCommand(at(key))).catch(unavailable);
    },
    async *list(beforeMs) {
      for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket, Prefix })) {
        for (const { Key = '', LastModified } of Contents) {
          if (isOld(Key, LastModified, beforeMs)) yield Key.slice(Prefix.length);
        }
      }
    },
    async *markers() {
      const named = { Bucket, Prefix: Prefix + MARKER_PREFIX };
      for await (const { Contents = [] } of paginateListObjectsV2({ client }, named))
        yield* Contents.map(({ Key = '' }) => Key.slice(Prefix.length)).filter((name) => MARKER.test(name));
    },
    async discardUnfinished(beforeMs) {
      // One page of a thousand for each sweep. A server that cannot list them answers 501.
      const listed = await client.send(new ListMultipartUploadsCommand({ Bucket, Prefix })).catch(noneIf(501));
      const stale = listed?.Uploads?.filter(({ Key, Initiated }) => isOld(Key, Initiated, beforeMs)) ?? [];
      for (const { Key, UploadId } of stale) {
        await client.send(new AbortMultipartUploadCommand({ Bucket, Key, UploadId })).catch(noneIf(404));
      }
      return stale.length;
    },
  };
}
