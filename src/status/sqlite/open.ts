import { closeSync, openSync } from 'node:fs';
import { Kysely, sql } from 'kysely';
import Sqlite from 'libsql';
import type { Database, Tables } from '../tables.ts';
import { Checkpoints } from './checkpoints.ts';
import { Connection } from './connection.ts';
import { sqliteDialect } from './dialect.ts';

export interface SqliteOptions {
  /** With `delete`, the database is a single file between writes, and a read must not overlap a commit. */
  journal?: 'wal' | 'delete';
  /** For a command that may run beside the gateway. */
  isGuest?: boolean;
}

export function openSqlite(path: string, { journal = 'wal', isGuest = false }: SqliteOptions = {}): Database {
  // Small documents are in the database. Larger pages (in a new file only) take fewer writes for each, and with a
  // larger cache they do not push the indexes out every few commits.
  const writer = new Connection(
    path,
    `pragma busy_timeout = 5000;
    pragma page_size = 8192;
    pragma cache_size = -32768;
    pragma journal_mode = ${journal};
    pragma journal_size_limit = 67108864;
    pragma synchronous = full;
    pragma foreign_keys = on;
    pragma secure_delete = on;`,
  );
  const openAnother = (): Connection => new Connection(path, 'pragma busy_timeout = 5000; pragma synchronous = full');
  const checkpoints = new Checkpoints(path, openAnother, isGuest);
  return new Kysely<Tables>({ dialect: sqliteDialect(writer, openAnother, checkpoints) });
}

/** SQLite waits for a lock by blocking the whole process. From here on, waiting is left to the group commit. */
export async function stopBlocking(database: Database): Promise<void> {
  await sql`pragma busy_timeout = 0`.execute(database);
}

/** Writes the database as it is at one moment to a new file, without holding up its writers. */
export function copySqlite(path: string, target: string): void {
  closeSync(openSync(target, 'wx', 0o600));
  const connection = new Sqlite(path);
  try {
    connection.exec('pragma busy_timeout = 5000; pragma synchronous = full');
    connection.prepare('vacuum into ?').run([target]);
  } finally {
    connection.close();
  }
}
