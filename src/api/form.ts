import type { Request } from 'express';
import type { Limits } from '../config/schema.ts';
import {
  baseName,
  bufferSource,
  collect,
  decodeText,
  MEGABYTE,
  type NamedFile,
  parameterOf,
  quote,
  type Source,
  type Spool,
} from '../translate/index.ts';
import { allowance, counted, largeBodyOf } from './body.ts';
import { refuse } from './failure.ts';
import { badMultipart, MultipartReader } from './multipart.ts';

export interface Form {
  request: Source;
  defaults?: Source;
  files: NamedFile[];
}

type Parts = Partial<Form> & Pick<Form, 'files'> & { fieldNames: string[] };

/** What a part's headers say of it. A part with a file name is a file, and any other is a field. */
interface PartLabel {
  name: string;
  fileName?: string;
  mediaType: string;
  charset?: string;
}

const FIELD_MEGABYTES = 1;
const FIELDS = 16;
/** Beyond one for each file, since a form may leave every file input empty. */
const SKIPPED_PARTS = 16;
/** Two tokens (RFC 9110). */
const MEDIA_TYPE = /^[\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+(?=[; \t]|$)/;
/** The translator tells these apart by the bytes, since senders so often name the wrong one. */
const DETECTED_CHARSETS =
  /^(utf-?(8|16(le|be)?)|ucs-?2|(us-)?ascii|latin1|iso[-_]?8859-?1(:1987)?|(windows-|(x-)?cp)1252)$/i;

export function isMultipart(request: Request): boolean {
  return /^multipart\/form-data\b/i.test(request.get('content-type') ?? '');
}

/** Reads a multipart body. `request` and `defaults` can be fields or files; every other file is a document. */
export async function readForm(request: Request, spool: Spool, limits: Limits): Promise<Form> {
  const form = await readParts(request, spool, limits, 'the parts "request" and "files"');
  if (!form.request) throw refuse(400, 'missing-part', 'The part "request" is missing.', { path: 'request' });
  return { request: form.request, defaults: form.defaults, files: form.files };
}

/** A form that need not have `request`. `due` names its parts, for a caller that sent no form. */
export async function readParts(request: Request, spool: Spool, limits: Limits, due: string): Promise<Parts> {
  if (!isMultipart(request)) throw refuse(400, 'not-multipart', `Send multipart/form-data, with ${due}.`);
  const reader = new MultipartReader(largeBodyOf(request, limits), boundaryOf(request));
  const parts: Parts = { request: undefined, defaults: undefined, files: [], fieldNames: [] };
  const mostSkipped = limits.files + SKIPPED_PARTS;
  let skipped = 0;
  try {
    for (let headers = await reader.nextPart(); headers; headers = await reader.nextPart()) {
      const label = labelOf(headers);
      if (label) await takePart(parts, label, reader.data(), spool, limits);
      else if (++skipped > mostSkipped)
        throw badMultipart(`it has more than ${mostSkipped} parts that are neither a field nor a named file`);
    }
    return parts;
  } finally {
    await reader.close();
  }
}

async function takePart(
  parts: Parts,
  label: PartLabel,
  data: AsyncIterable<Buffer>,
  spool: Spool,
  limits: Limits,
): Promise<void> {
  const { name, fileName, mediaType } = label;
  if (isTextPart(name)) {
    if (parts[name]) throw refuse(400, 'repeated-part', `The part "${name}" is sent twice.`, { path: name });
    parts[name] = fileName ? await spool(data) : textOf(label, await readField(parts, name, data));
  } else if (fileName) {
    if (parts.files.length >= limits.files)
      throw refuse(413, 'too-large', `The request has more than ${limits.files} files (limits.files).`);
    parts.files.push({ name: fileName, mediaType, data: await spool(data) });
  } else await readField(parts, name, data);
}

function isTextPart(name: string): name is 'request' | 'defaults' {
  return name === 'request' || name === 'defaults';
}

function readField({ fieldNames }: Parts, name: string, data: AsyncIterable<Buffer>): Promise<Buffer> {
  if (fieldNames.push(name) > FIELDS) throw badMultipart(`it has more than ${FIELDS} fields`);
  const spend = allowance(FIELD_MEGABYTES * MEGABYTE, () =>
    refuse(413, 'too-large', `The field ${quote(name)} is over ${FIELD_MEGABYTES} MB. Send it as a file part.`),
  );
  return collect(counted(data, spend));
}

function textOf({ name, charset }: PartLabel, bytes: Buffer): Source {
  if (!charset || DETECTED_CHARSETS.test(charset)) return bufferSource(bytes);
  try {
    return bufferSource(new TextDecoder(charset, { fatal: true }).decode(bytes));
  } catch {
    const message = `The field "${name}" cannot be read in the charset ${quote(charset)}. Send it as UTF-8.`;
    throw refuse(400, 'bad-charset', message, { path: name });
  }
}

/** When a caller sets Content-Type by hand, as the vendor's sample does, curl appends the boundary that it really uses. */
function boundaryOf(request: Request): string {
  const last = request
    .get('content-type')
    ?.match(/(?<=\bboundary=)("[^"]*"|[^;\s]+)/gi)
    ?.at(-1);
  const boundary = last?.replace(/^"(.*)"$/, '$1');
  if (!boundary) throw badMultipart('its Content-Type names no boundary');
  return boundary;
}

/** Gives undefined for a part that is not form data, and for bytes with no file name, as from an empty file input. */
function labelOf(headers: Map<string, string>): PartLabel | undefined {
  const disposition = decodeText(Buffer.from(headers.get('content-disposition') ?? '', 'latin1'));
  if (!/^form-data\s*(;|$)/i.test(disposition)) return undefined;
  const name = parameterOf(disposition, 'name');
  if (!name) throw badMultipart('a part has no name');
  const fileName = parameterOf(disposition, 'filename');
  const type = headers.get('content-type');
  // RFC 7578 makes text/plain the default.
  const mediaType = MEDIA_TYPE.exec(type ?? '')?.[0].toLowerCase() ?? 'text/plain';
  // An empty file input says `filename=""`. A text part sent as bytes has no such parameter.
  const isUnnamedFile = fileName === '' || (fileName === undefined && !isTextPart(name));
  if (isUnnamedFile && mediaType === 'application/octet-stream') return undefined;
  return {
    name,
    fileName: fileName && unescaped(baseName(fileName)),
    mediaType,
    charset: parameterOf(type, 'charset'),
  };
}

/** Browsers write these three characters of a name in this way, and leave any other `%` as it is. */
function unescaped(name: string): string {
  return name.replace(/%(0A|0D|22)/gi, decodeURIComponent);
}
