import { setMaxListeners } from 'node:events';
import type { Change } from '../status/group-commit.ts';
import { type Job, releaseStartedJobs } from '../status/jobs.ts';
import { claimJobs, claimNext, nextRunAt } from '../status/lanes.ts';
import { instant } from './clock.ts';
import { runJob } from './run-job.ts';
import type { Services } from './services.ts';

export interface JobResult {
  /** Committed together with the job's end or postponement. */
  record?: Change<unknown>;
  /** When to run again. Without it, the job is done. */
  retryAtMs?: number;
}

/** A commit through `held` throws once another instance has the job. An intent to send must be stored that way. */
export type JobHandler = (job: Job, signal: AbortSignal, held: Services) => Promise<JobResult>;

export interface Worker {
  /** Says that a job was added. */
  wake(): void;
  /** Starts no more jobs, and gives the running ones `graceMs` before it breaks them off. */
  stop(graceMs: number): Promise<void>;
}

/** The longest sleep: it bounds the harm of a clock that jumps, and paces retries when the store fails. */
const POLL_MS = 1000;

export async function startWorker(services: Services, handlers: Record<string, JobHandler>): Promise<Worker> {
  const { role, databaseUrl } = services.settings;
  if (role === 'api') return { wake() {}, async stop() {} };
  if (!databaseUrl) return startSoleWorker(services, handlers);
  return (await import('./shared-worker.ts')).startSharedWorker(services, handlers, databaseUrl);
}

/** The only worker of a data folder. */
async function startSoleWorker(services: Services, handlers: Record<string, JobHandler>): Promise<Worker> {
  const { store, settings, clock, log } = services;
  const laneLimit = settings.delivery.concurrencyPerPayer;
  const running = new Set<Promise<void>>();
  const breakOff = new AbortController();
  setMaxListeners(0, breakOff.signal);
  let stopping = false;
  let wake = (): void => {};

  function track(work: Promise<void>): void {
    running.add(work);
    void work.finally(() => running.delete(work));
  }

  function start(job: Job): void {
    const onEnding = (): void =>
      track(startNext(job.lane).catch((fault: unknown) => log.error({ fault }, 'jobs not read')));
    const run = { handlers, signal: breakOff.signal, isStopping: () => stopping, onEnding };
    track(runJob(services, job, run).finally(() => wake()));
  }

  /** A job that ends hands its place on in the same commit, which halves a busy lane's waits for the disk. */
  async function startNext(lane: string): Promise<void> {
    const job = await store.commit(async (transaction) =>
      stopping ? undefined : claimNext(transaction, lane, instant(clock()), laneLimit),
    );
    if (job) start(job);
  }

  /** Gives the time until it is worth looking again. */
  async function startDueJobs(): Promise<number> {
    const next = await nextRunAt(store.database, laneLimit);
    const waitMs = next ? Date.parse(next) - clock() : POLL_MS;
    if (waitMs > 0) return Math.min(waitMs, POLL_MS);
    for (const job of await store.commit((transaction) => claimJobs(transaction, instant(clock()), laneLimit)))
      start(job);
    return 0;
  }

  async function loop(): Promise<void> {
    while (!stopping) {
      // Armed before looking, so that a job added meanwhile is not slept through.
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const waitMs = await startDueJobs().catch((fault: unknown) => {
        log.error({ fault }, 'jobs not read');
        return POLL_MS;
      });
      if (waitMs === 0) continue;
      const timer = setTimeout(wake, waitMs);
      await woken;
      clearTimeout(timer);
    }
  }

  await store.commit(releaseStartedJobs);
  const looping = loop();
  return {
    wake: () => wake(),
    async stop(graceMs) {
      stopping = true;
      wake();
      await looping;
      const timer = setTimeout(() => breakOff.abort(), graceMs);
      while (running.size > 0) await Promise.all(running);
      clearTimeout(timer);
    },
  };
}
