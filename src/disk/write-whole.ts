import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Chunks } from '../translate/index.ts';
import { oldFiles, UUID } from './old-files.ts';

/** A large file is synced in steps, since a commit to the database waits behind whatever the disk has in hand. */
const SYNC_BYTES = 4 * 1024 * 1024;

/** Chunks are gathered until they are worth a system call. */
const WRITE_BYTES = 256 * 1024;

/**
 * Writes a file that is either whole or absent: under a hidden temporary name first, then renamed.
 * With `durable`, the bytes and the new name are on the disk before it returns.
 * Chunks are kept until their batch is written, so the stream must not reuse a buffer.
 */
export async function writeWhole(path: string, chunks: Chunks, { durable = false, mode = 0o600 } = {}): Promise<void> {
  const temporary = join(dirname(path), `.${randomUUID()}.tmp`);
  const file = await open(temporary, 'wx', mode);
  try {
    try {
      await fill(file, chunks, durable);
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (cause) {
    await rm(temporary, { force: true });
    throw cause;
  }
  if (durable) await syncFolder(dirname(path));
}

/** Each batch of chunks is written while the next one is made. */
async function fill(file: FileHandle, chunks: Chunks, durable: boolean): Promise<void> {
  let unsynced = 0;
  async function append(batch: Buffer[], size: number): Promise<void> {
    let { bytesWritten } = await file.writev(batch);
    // A disk that fills takes a part without complaint. Only the write of the rest says why.
    while (bytesWritten < size) bytesWritten += (await file.write(Buffer.concat(batch), bytesWritten)).bytesWritten;
    unsynced += size;
    if (!durable || unsynced < SYNC_BYTES) return;
    await file.datasync();
    unsynced = 0;
  }

  let batch: Buffer[] = [];
  let size = 0;
  let writing: Promise<void> | undefined;
  try {
    for await (const chunk of chunks) {
      batch.push(chunk);
      size += chunk.length;
      if (size < WRITE_BYTES) continue;
      await writing;
      writing = append(batch, size);
      // A failure is thrown when the write is awaited, and must not count as unhandled until then.
      writing.catch(() => {});
      batch = [];
      size = 0;
    }
  } finally {
    await writing;
  }
  if (size > 0) await append(batch, size);
  if (durable) await file.sync();
}

const TEMPORARY_NAME = new RegExp(`^\\.${UUID}\\.tmp$`);

/** Removes what `writeWhole` left in a folder when its process died, and gives the number of files. */
export async function discardUnfinished(folder: string, beforeMs: number): Promise<number> {
  let removed = 0;
  for await (const name of oldFiles(folder, TEMPORARY_NAME, beforeMs)) {
    await rm(join(folder, name), { force: true });
    removed++;
  }
  return removed;
}

export async function syncFolder(path: string): Promise<void> {
  // Windows cannot sync a folder, and its file system journals the rename itself.
  if (process.platform === 'win32') return;
  const folder = await open(path);
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}
