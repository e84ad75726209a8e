import { setTimeout as sleep } from 'node:timers/promises';
import {
  claimInLane,
  hasAbandonedJobs,
  nextInLane,
  offerDueJobs,
  releaseAbandonedJobs,
  stillHolds,
} from '../status/postgres/leases.ts';
import { takeTurns } from '../status/postgres/turns.ts';
import { refuseStaleKey } from '../status/sealing/fence.ts';
import { instant } from './clock.ts';
import { createLease } from './lease.ts';
import { runJob } from './run-job.ts';
import type { Services } from './services.ts';
import type { JobHandler, Worker } from './worker.ts';

const ROUND_MS = 1000;
/** How long a stop waits for graphile-worker's own bookkeeping, which loses nothing if it is cut short. */
const TIDY_UP_MS = 2000;

/**
 * One of several workers on a PostgreSQL database. graphile-worker hands out turns, each of which runs the next job
 * of a lane. The job's row keeps its state and its owner, so a lane's limit holds across all instances.
 */
export async function startSharedWorker(
  services: Services,
  handlers: Record<string, JobHandler>,
  url: string,
): Promise<Worker> {
  const { store, settings, clock, log } = services;
  const { jobsAtOnce, takeOverSeconds } = settings.worker;
  const laneLimit = settings.delivery.concurrencyPerPayer;
  const id = store.newId();
  const lease = createLease(store.database, id, takeOverSeconds);
  const running = new Set<Promise<void>>();
  const ended = new AbortController();
  let stopping = false;

  async function runNext(lane: string): Promise<void> {
    const signal = lease.signal();
    const turn = { lane, laneLimit, now: instant(clock()) };
    if (stopping || !(await nextInLane(store.database, turn))) return;
    const job = await store.commit(async (transaction) =>
      signal.aborted || stopping ? undefined : claimInLane(transaction, turn, id),
    );
    if (!job) return;
    await runJob(services, job, {
      handlers,
      signal,
      isStopping: () => stopping,
      stillHeld: (transaction) => stillHolds(transaction, job, id),
    });
  }

  function take(lane: string): Promise<void> {
    const done: Promise<void> = runNext(lane)
      .catch((fault: unknown) => log.error({ fault }, 'jobs not read'))
      .finally(() => running.delete(done));
    running.add(done);
    return done;
  }

  async function lookForStrandedJobs(): Promise<void> {
    if (await hasAbandonedJobs(store.database)) {
      const jobs = await store.commit(releaseAbandonedJobs);
      if (jobs > 0) log.warn({ jobs }, 'jobs taken over');
    }
    if (!stopping && running.size < jobsAtOnce) await offerDueJobs(store.database, instant(clock()), laneLimit);
  }

  /** With a stale key no result can be stored, so the jobs are left for the others to take over. */
  async function stayAlive(): Promise<void> {
    await refuseStaleKey(store);
    await lease.renew();
  }

  async function repeat(step: () => Promise<void>, failure: string): Promise<void> {
    while (!ended.signal.aborted) {
      await step().catch((fault: unknown) => log.error({ fault }, failure));
      await sleep(Math.min(ROUND_MS, (takeOverSeconds * 1000) / 8), undefined, ended).catch(() => {});
    }
  }

  await lease.renew();
  const rounds = [repeat(stayAlive, 'lease not renewed'), repeat(lookForStrandedJobs, 'jobs not read')];
  const stopTaking = takeTurns(url, jobsAtOnce, take);
  return {
    // The commit that adds a job tells every worker.
    wake() {},
    async stop(graceMs) {
      stopping = true;
      const tidied = stopTaking();
      const timer = setTimeout(lease.breakOff, graceMs);
      await Promise.all(running);
      clearTimeout(timer);
      ended.abort();
      await Promise.all([...rounds, Promise.race([tidied, sleep(TIDY_UP_MS, undefined, { ref: false })])]);
      await lease.end().catch((fault: unknown) => log.warn({ fault }, 'lease left to run out'));
    },
  };
}
