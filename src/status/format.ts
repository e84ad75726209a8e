import { existsSync, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { writeWhole } from '../disk/write-whole.ts';
import { FORMAT, refuseNewer } from './migrations/index.ts';

/** The database has the last word, but SQLite cannot read one without writing beside it. So a file repeats the number. */
const FORMAT_FILE = 'format';

/** 0 when the folder does not say. */
export async function formatOf(folder: string): Promise<number> {
  const text = await readFile(join(folder, FORMAT_FILE), 'utf8').catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === 'ENOENT' || cause.code === 'ENOTDIR') return '';
    throw cause;
  });
  return Number.parseInt(text, 10) || 0;
}

/** Comes before anything in a data folder is opened or made. */
export async function checkFormat(folder: string): Promise<void> {
  refuseNewer(await formatOf(folder));
}

export async function markFormat(folder: string, format: number = FORMAT): Promise<void> {
  if ((await formatOf(folder)) === format) return;
  await writeWhole(join(folder, FORMAT_FILE), [Buffer.from(`${format}\n`)], { durable: true });
}

const MOVED_FILE = 'moved';

const UNFINISHED = 'Unfinished move to ';

/** Comes before the commit in PostgreSQL, so that no crash leaves two copies that can start. */
export function markMoving(folder: string, database: string): Promise<void> {
  return writeWhole(join(folder, MOVED_FILE), [Buffer.from(`${UNFINISHED}${database}\n`)], { durable: true });
}

/** The database of a move that may or may not have been committed. */
export function unfinishedMove(folder: string): string | undefined {
  const path = join(folder, MOVED_FILE);
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  return text.startsWith(UNFINISHED) ? text.slice(UNFINISHED.length).trim() : undefined;
}

export function markMoved(folder: string): Promise<void> {
  return writeWhole(join(folder, MOVED_FILE), [Buffer.from('These records now live in PostgreSQL.\n')], {
    durable: true,
  });
}

/** Running on the records left behind would send their queued jobs again, and repeat control numbers. */
export function refuseMoved(folder: string): void {
  if (!existsSync(join(folder, MOVED_FILE))) return;
  const database = unfinishedMove(folder);
  if (database) {
    throw new Error(
      `The move of ${folder} to the database ${database} was cut off. Run the same "staple migrate" again. To stay on SQLite, drop that database, and delete the file "${MOVED_FILE}".`,
    );
  }
  throw new Error(
    `The records of ${folder} were moved to PostgreSQL. Set STAPLE_DATABASE_URL. To go back to them as they were, delete its file "${MOVED_FILE}".`,
  );
}
