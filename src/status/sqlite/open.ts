import { closeSync, openSync } from 'node:fs';
import { Kysely, sql } from 'kysely';
import Sqlite from 'libsql';
import type { Database, Tables } from '../tables.ts';
import { Connection } from './connection.ts';
import { sqliteDialect } from './dialect.ts';

/** With the journal `delete`, the database is a single file between writes, and a read must not overlap a commit. */
export function openSqlite(path: string, journal: 'wal' | 'delete' = 'wal'): Database {
  // Small documents are in the database. Larger pages (in a new file only) take fewer writes for each, and with a
  // larger cache they do not push the indexes out every few commits.
  const writer = new Connection(
    path,
    `pragma busy_timeout = 5000;
    pragma page_size = 8192;
    pragma cache_size = -32768;
    pragma journal_mode = ${journal};
    pragma synchronous = full;
    pragma foreign_keys = on;
    pragma secure_delete = on;`,
  );
  const openAnother = (): Connection => new Connection(path, 'pragma busy_timeout = 5000; pragma synchronous = full');
  return new Kysely<Tables>({ dialect: sqliteDialect(path, writer, openAnother) });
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
