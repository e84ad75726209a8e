import { type FileHandle, open, stat } from 'node:fs/promises';
import type { Source } from '../translate/index.ts';
import { blockSource } from './block-source.ts';

const BLOCK_BYTES = 256 * 1024;

/** A file as a source. It holds no descriptor between reads, so there is nothing to close. */
export async function fileSource(path: string): Promise<Source> {
  const { size } = await stat(path);
  return blockSource(size, async function* (offset) {
    const file = await open(path);
    let ahead: Promise<Buffer> | undefined;
    try {
      for (let start = offset; start < size; ) {
        const bytes = await (ahead ?? readBlock(file, start, size));
        const next = start + bytes.length;
        // Most readers want only a file's start. One that comes back for more gets each block read while it works.
        ahead = start > offset && next < size ? readBlock(file, next, size) : undefined;
        // A failure is thrown when the block is awaited, and is of no concern if it never is.
        ahead?.catch(() => {});
        yield { start, bytes };
        start = next;
      }
    } finally {
      // This waits for a read that is under way.
      await file.close();
    }
  });
}

async function readBlock(file: FileHandle, start: number, size: number): Promise<Buffer> {
  const block = Buffer.allocUnsafe(Math.min(BLOCK_BYTES, size - start));
  const { bytesRead } = await file.read(block, 0, block.length, start);
  if (bytesRead === 0) throw new Error('A file became shorter while it was being read');
  return block.subarray(0, bytesRead);
}
