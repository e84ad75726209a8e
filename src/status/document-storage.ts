import { mkdir, readdir, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileSource } from '../disk/file-source.ts';
import { oldFiles, UUID } from '../disk/old-files.ts';
import { discardUnfinished, syncFolder, writeWhole } from '../disk/write-whole.ts';
import type { Chunks, Data } from '../translate/index.ts';

/** Where large documents live, under keys that the store makes. */
export interface DocumentStorage {
  /** Resolves once the bytes would survive a power cut. */
  put(key: string, chunks: Chunks): Promise<void>;
  get(key: string): Promise<Data | undefined>;
  remove(key: string): Promise<void>;
  /** The keys that were put before an instant. */
  list(beforeMs: number): AsyncIterable<string>;
  /** The names of the markers that installations have put here. */
  markers(): AsyncIterable<string>;
  /** Clears away each `put` that came to a halt before an instant, and gives their number. */
  discardUnfinished(beforeMs: number): Promise<number>;
}

export const KEY = new RegExp(`^${UUID}$`);

/** A marker's name is this and a number. */
export const MARKER_PREFIX = 'installation-';
export const MARKER = new RegExp(`^${MARKER_PREFIX}\\d+$`);

export function folderStorage(root: string): DocumentStorage {
  // The random end of the key spreads files over 256 folders.
  const pathOf = (key: string): string => join(root, key.slice(-2), key);
  const folders = async (): Promise<string[]> =>
    (await readdir(root)).filter((name) => /^[\da-f]{2}$/.test(name)).map((name) => join(root, name));
  return {
    async put(key, chunks) {
      await mkdir(dirname(pathOf(key)), { recursive: true, mode: 0o700 });
      await Promise.all([writeWhole(pathOf(key), chunks, { durable: true }), syncFolder(root)]);
    },
    get: (key) =>
      fileSource(pathOf(key)).catch((cause: NodeJS.ErrnoException) => {
        if (cause.code === 'ENOENT') return undefined;
        throw cause;
      }),
    remove: (key) => rm(pathOf(key), { force: true }),
    async *list(beforeMs) {
      for (const folder of await folders()) yield* oldFiles(folder, KEY, beforeMs);
    },
    async *markers() {
      for (const folder of await folders()) yield* oldFiles(folder, MARKER, Number.POSITIVE_INFINITY);
    },
    async discardUnfinished(beforeMs) {
      let removed = 0;
      for (const folder of await folders()) removed += await discardUnfinished(folder, beforeMs);
      return removed;
    },
  };
}
