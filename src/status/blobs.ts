import { createHash, hash } from 'node:crypto';
import { BrokenSeal } from '../disk/cipher.ts';
import { bufferSource, collect, type Data } from '../translate/index.ts';
import { compiled } from './compiled.ts';
import { keepFile } from './files.ts';
import { refuseUnknownKeys } from './sealing/unlock.ts';
import type { Store } from './store.ts';
import type { Database } from './tables.ts';

/** Up to this size, bytes go into the record's own commit, and need no file and no wait for the disk of their own. */
const INLINE_BYTES = 256 * 1024;

export interface StoredBlob {
  key: string;
  size: number;
  sha256: string;
}

/** Bytes that are ready for a commit: held here when small, and already in document storage when large. */
export interface StagedBlob extends StoredBlob {
  inline?: Buffer;
}

/** Stored bytes are gone, or are not the ones that were received. */
export class DamagedBlob extends Error {
  constructor() {
    super('A stored document is missing, or no longer matches the hash taken when it was received.');
    this.name = 'DamagedBlob';
  }
}

/** Retention has removed the bytes. */
export class ExpiredBlob extends Error {
  constructor(at: string) {
    super(
      `The stored documents were removed on ${at.slice(0, 10)}, at the end of their retention. The history is kept.`,
    );
    this.name = 'ExpiredBlob';
  }
}

/** Throws `ExpiredBlob` for a blob, or a submission, that retention has removed. */
export async function refuseExpired(database: Database, id: string): Promise<void> {
  const expired = await database.selectFrom('expired').select('at').where('id', '=', id).executeTakeFirst();
  if (expired) throw new ExpiredBlob(expired.at);
}

export async function stageBlob(store: Store, data: Data): Promise<StagedBlob> {
  const key = store.newId();
  if (data.size <= INLINE_BYTES) {
    const inline = await collect(data.open());
    return { key, size: data.size, sha256: hash('sha256', inline), inline };
  }
  const digest = createHash('sha256');
  async function* hashed(): AsyncGenerator<Buffer> {
    for await (const chunk of data.open()) {
      digest.update(chunk);
      yield chunk;
    }
  }
  await store.documents.put(key, hashed());
  return { key, size: data.size, sha256: digest.digest('hex') };
}

/** For a blob that no commit came to refer to. */
export async function unstageBlob(store: Store, { key, inline }: StagedBlob): Promise<void> {
  if (!inline) await store.documents.remove(key);
}

const insertBytes = compiled((database, key: string, bytes: Buffer) =>
  database
    .insertInto('blobs')
    .values({ key, bytes })
    .onConflict((conflict) => conflict.column('key').doNothing()),
);

const selectBytes = compiled((database, key: string) =>
  database.selectFrom('blobs').select('bytes').where('key', '=', key),
);

export async function insertBlob(transaction: Database, { key, inline }: StagedBlob): Promise<void> {
  if (!inline) return keepFile(transaction, key);
  await insertBytes(transaction, key, inline);
}

/** Reads the bytes through once to check them, so that a damaged document is never even partly sent. */
export async function openBlob(store: Store, blob: StoredBlob): Promise<Data> {
  try {
    return await openChecked(store, blob);
  } catch (cause) {
    await refuseExpired(store.database, blob.key);
    await refuseUnknownKeys(store);
    throw cause instanceof BrokenSeal ? new DamagedBlob() : cause;
  }
}

async function openChecked(store: Store, { key, sha256 }: StoredBlob): Promise<Data> {
  const [row] = await selectBytes(store.database, key);
  // libsql gives a BLOB as an ArrayBuffer.
  const data = row ? bufferSource(new Uint8Array(row.bytes)) : await store.documents.get(key);
  if (!data) throw new DamagedBlob();
  const digest = createHash('sha256');
  for await (const chunk of data.open()) digest.update(chunk);
  if (digest.digest('hex') !== sha256) throw new DamagedBlob();
  return data;
}
