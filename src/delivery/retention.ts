import { eraseFreedPages } from '../status/erasure.ts';
import { finishJob, keepJob } from '../status/jobs.ts';
import { expireDocuments } from '../status/retention.ts';
import { instant } from './clock.ts';
import type { Services } from './services.ts';
import { passOver } from './unconfigured-job.ts';
import type { JobHandler } from './worker.ts';

export const RETENTION = 'retention';

const HOUR_MS = 3_600_000;

/** Where the settings have a retention, adds a job that is due now and every hour after. Gives its handler. */
export async function applyRetention({ store, settings, clock, log }: Services): Promise<JobHandler> {
  const { retention } = settings;
  await store.commit(async (transaction) => {
    if (!retention) return finishJob(transaction, RETENTION);
    await keepJob(transaction, { id: RETENTION, kind: RETENTION, lane: RETENTION, runAt: instant(clock()), state: {} });
  });
  return async (_, signal) => {
    if (!retention) return passOver({ settings, clock });
    const now = clock();
    const before = instant(Math.floor(now - retention.documentDays * 24 * HOUR_MS));
    const removed = await expireDocuments(store, before, instant(now), signal);
    // Every time, since a reader such as a backup may have kept the last try from emptying the log.
    await eraseFreedPages(store.database);
    if (removed > 0) log.info({ removed }, 'documents past retention removed');
    return { retryAtMs: now + HOUR_MS };
  };
}
