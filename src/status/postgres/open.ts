import { Logger, runMigrations } from 'graphile-worker';
import type { Change } from '../group-commit.ts';
import { migrate } from '../migrations/index.ts';
import type { Database } from '../tables.ts';
import { databaseOn } from './dialect.ts';
import { dropSilent, openPool } from './pool.ts';

const CONNECTIONS = 10;

/** graphile-worker's own messages quote errors whole, and an error may quote a record. */
export const silence = new Logger(() => () => {});

interface Opening {
  checkFirst?: Change;
  /** How long a statement may go unanswered. Migrations take as long as they need. */
  silenceMs?: number;
}

/** Connects, and brings the tables up to date. Instances that start together take turns. */
export async function openPostgres(url: string, { checkFirst, silenceMs }: Opening = {}): Promise<Database> {
  const pool = openPool(url, CONNECTIONS);
  const database = databaseOn(pool);
  try {
    const turn = await pool.connect();
    try {
      const { rows } = await turn.query<{ encoding: string }>(
        `select pg_advisory_lock(hashtext('staple migrations')), current_setting('server_encoding') as encoding`,
      );
      if (rows[0]?.encoding !== 'UTF8') throw new Error(`Its encoding is ${rows[0]?.encoding}. Create it with UTF8.`);
      await checkFirst?.(database);
      await runMigrations({ pgPool: pool, logger: silence });
      await migrate(database);
    } finally {
      // Closing the connection drops its lock.
      turn.release(true);
    }
    if (silenceMs) dropSilent(pool, silenceMs);
    return database;
  } catch (cause) {
    await pool.end();
    const { message, code } = cause as NodeJS.ErrnoException;
    const { host, pathname } = new URL(url);
    throw new Error(`Cannot use the database ${host}${pathname}: ${message || code}`, { cause });
  }
}
