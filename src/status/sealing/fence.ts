// On PostgreSQL an instance can outlive its key: one that has lost its connection is not seen by `staple rekey`.
// What it sealed from then on could never be opened, so its writes are refused.
import { sql } from 'kysely';
import { isPostgres } from '../dialects.ts';
import type { Change, Commit } from '../group-commit.ts';
import type { Store } from '../store.ts';
import type { Database } from '../tables.ts';
import { Unavailable } from '../unavailable.ts';
import { CLEAR, readSeals } from './seals.ts';

const REKEYING = sql`hashtext('staple rekey')`;

function refuseUnlisted(keyId: string, used: string[]): void {
  if (used.length > 0 && !used.includes(keyId))
    throw new Unavailable('ENCRYPTION_KEY', `Restart this instance with key ${used.find((id) => id !== CLEAR)}.`);
}

async function passFence(transaction: Database, keyId: string): Promise<void> {
  const { rows } = await sql<{ free: boolean; used: string[] }>`select
    pg_try_advisory_xact_lock_shared(${REKEYING}) as free, array(select key_id from seals) as used`.execute(
    transaction,
  );
  const { free, used } = rows[0] as (typeof rows)[number];
  if (!free) throw new Unavailable('ENCRYPTION_KEY', '"staple rekey" is running.');
  refuseUnlisted(keyId, used);
}

/** Throws once the key that this store seals with has been let go. */
export async function refuseStaleKey({ database, keyIds }: Store): Promise<void> {
  refuseUnlisted(keyIds?.[0] ?? CLEAR, await readSeals(database));
}

/** A commit that is refused during a rekey, and once `keyId` has been let go. */
export function fencedCommit({ database, commit }: Store, keyId = CLEAR): Commit {
  if (!isPostgres(database)) return commit;
  // The changes of a group share a transaction, and so one check.
  const checked = new WeakSet<Database>();
  return (change) =>
    commit(async (transaction) => {
      if (!checked.has(transaction)) await passFence(transaction, keyId);
      checked.add(transaction);
      return change(transaction);
    });
}

/** Holds every fenced commit off while `work` runs. Its last transaction must begin with `confirm`. */
export function behindFence<Result>(database: Database, work: (confirm: Change) => Promise<Result>): Promise<Result> {
  if (!isPostgres(database)) return work(async () => {});
  return database.connection().execute(async (holder) => {
    await sql`select pg_advisory_lock(${REKEYING})`.execute(holder);
    try {
      return await work(async (transaction) => {
        // This waits out the transactions that still see the old keys.
        await sql`lock table writers in exclusive mode`.execute(transaction);
        // The fence has stood for as long as its connection has.
        await sql`select 1`.execute(holder);
      });
    } finally {
      await sql`select pg_advisory_unlock(${REKEYING})`.execute(holder);
    }
  });
}
