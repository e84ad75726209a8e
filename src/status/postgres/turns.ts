import { runTaskList, type WorkerPool } from 'graphile-worker';
import { TURN } from './leases.ts';
import { silence } from './open.ts';
import { dropSilent, openPool, SILENCE_MS, socketOf } from './pool.ts';

/** A new job is announced at once. This is how soon a postponed one is noticed. */
const POLL_MS = 200;
const CONNECTIONS = 3;

/** Has graphile-worker call `take` for each turn that falls due, `atOnce` at a time. `take` must not throw. */
export function takeTurns(url: string, atOnce: number, take: (lane: string) => Promise<void>): () => Promise<void> {
  const pool = openPool(url, CONNECTIONS);
  dropSilent(pool, SILENCE_MS);
  // The listening connection owes no answer, so its death goes unseen. It must not keep a stopped process alive.
  pool.on('acquire', (client) => socketOf(client).unref());
  // Only in batches does graphile-worker survive a database that goes away just as a task ends.
  const worker = { localQueue: { size: atOnce }, completeJobBatchDelay: 20, failJobBatchDelay: 20 };
  const options = { concurrency: atOnce, pollInterval: POLL_MS, noHandleSignals: true, logger: silence };
  let stopped = false;
  let running: WorkerPool;

  // It shuts itself down after an outage that outlasts its retries.
  function start(): void {
    if (stopped) return;
    const tasks = { [TURN]: (payload: unknown) => take((payload as { lane: string }).lane) };
    running = runTaskList({ ...options, preset: { worker } }, tasks, pool);
    const restart = (): unknown => setTimeout(start, POLL_MS).unref();
    running.promise.then(restart, restart);
  }

  start();
  return async () => {
    stopped = true;
    await Promise.allSettled([running.gracefulShutdown(), running.promise]);
    await pool.end();
  };
}
