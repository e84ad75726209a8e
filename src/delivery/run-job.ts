import { setTimeout as sleep } from 'node:timers/promises';
import type { Change, Commit } from '../status/group-commit.ts';
import { finishJob, type Job, postponeJob } from '../status/jobs.ts';
import { instant } from './clock.ts';
import { backoffMs } from './retry-schedule.ts';
import type { Services } from './services.ts';
import type { JobHandler, JobResult } from './worker.ts';

/** Paces the tries to store a result. */
const STORE_AGAIN_MS = 1000;

export interface Run {
  handlers: Record<string, JobHandler>;
  /** Breaks the attempt off. */
  signal: AbortSignal;
  isStopping(): boolean;
  /** Where another instance can take a job over: whether the result is still this one's to store. */
  stillHeld?: Change<boolean>;
  /** Called as the result waits for its commit. A change made now shares that commit, and comes after it. */
  onEnding?(): void;
}

function about({ id, kind, state }: Job): object {
  return { job: id, kind, traceId: (state as { traceId?: string }).traceId };
}

function whileHeld(services: Services, { stillHeld }: Run): Services {
  if (!stillHeld) return services;
  const { store } = services;
  const commit: Commit = async (change) => {
    const done = await store.commit(async (transaction) =>
      (await stillHeld(transaction)) ? { result: await change(transaction) } : undefined,
    );
    if (!done) throw Object.assign(new Error('Another instance has taken the job over'), { code: 'JOB_TAKEN_OVER' });
    return done.result;
  };
  return { ...services, store: { ...store, commit } };
}

async function attempt(services: Services, job: Job, run: Run): Promise<JobResult> {
  const { settings, clock, log, random } = services;
  try {
    const handler = run.handlers[job.kind];
    if (!handler) throw new Error('No handler for this kind of job');
    return await handler(job, run.signal, whileHeld(services, run));
  } catch (fault) {
    log.error({ fault, ...about(job) }, 'job failed');
    return { retryAtMs: clock() + backoffMs(job.attempts, settings.delivery, random()) };
  }
}

/** Makes one attempt at a claimed job, and stores its result together with the job's end or postponement. */
export async function runJob(services: Services, job: Job, run: Run): Promise<void> {
  const { record, retryAtMs } = await attempt(services, job, run);
  // The work is done, so when the store fails it is the commit that is tried again, and not the work.
  do {
    try {
      const stored = services.store.commit(async (transaction) => {
        if (run.stillHeld && !(await run.stillHeld(transaction))) return;
        await record?.(transaction);
        if (retryAtMs === undefined) await finishJob(transaction, job.id);
        else await postponeJob(transaction, job.id, instant(retryAtMs));
      });
      run.onEnding?.();
      return await stored;
    } catch (fault) {
      services.log.error({ fault, ...about(job) }, 'job result not stored');
      await sleep(STORE_AGAIN_MS);
    }
  } while (!run.isStopping());
}
