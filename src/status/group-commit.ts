import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { isLocked } from './sqlite/locked.ts';
import type { Database } from './tables.ts';
import { Unavailable } from './unavailable.ts';

/** Changes to the database and nothing else: a change may be rolled back and run again. */
export type Change<Result = void> = (transaction: Database) => Promise<Result>;

/** Resolves once the change is on the disk. */
export type Commit = <Result>(change: Change<Result>) => Promise<Result>;

interface Waiting {
  change: Change<unknown>;
  sinceMs: number;
  resolve(result: unknown): void;
  reject(cause: unknown): void;
}

const LARGEST_GROUP = 128;

/** How long a change waits while another process holds the database, and how often it tries. */
const LOCK_PATIENCE_MS = 2000;
const LOCK_RETRY_MS = 10;

/** Changes that arrive together share one transaction, and so one wait for the disk. */
export function groupCommit(
  database: Database,
  transact: Commit = (change) => database.transaction().execute(change),
): Commit {
  const waiting: Waiting[] = [];
  let draining = false;

  async function commitTogether(group: readonly Waiting[]): Promise<void> {
    try {
      const results = await transact(async (transaction) => {
        const results: unknown[] = [];
        for (const { change } of group) results.push(await change(transaction));
        return results;
      });
      for (const [index, { resolve }] of group.entries()) resolve(results[index]);
    } catch (cause) {
      if (isLocked(cause)) return awaitLock(group, cause);
      if (group.length === 1 || cause instanceof Unavailable) {
        for (const { reject } of group) reject(cause);
        return;
      }
      // One change's failure must not become its neighbours'.
      for (const one of group) await commitTogether([one]);
    }
  }

  /** The connection is free between tries, so reading goes on. */
  async function awaitLock(group: readonly Waiting[], cause: unknown): Promise<void> {
    const patient: Waiting[] = [];
    for (const one of group) {
      if (performance.now() - one.sinceMs < LOCK_PATIENCE_MS) patient.push(one);
      else one.reject(cause);
    }
    if (patient.length === 0) return;
    await sleep(LOCK_RETRY_MS);
    await commitTogether(patient);
  }

  async function drain(): Promise<void> {
    draining = true;
    while (waiting.length > 0) {
      await nextTurn();
      await commitTogether(waiting.splice(0, LARGEST_GROUP));
    }
    draining = false;
  }

  return (change) =>
    new Promise((resolve, reject) => {
      waiting.push({ change, sinceMs: performance.now(), resolve: resolve as Waiting['resolve'], reject });
      if (!draining) void drain();
    });
}
