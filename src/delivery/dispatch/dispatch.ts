import { DamagedBlob } from '../../status/blobs.ts';
import type { Status } from '../../status/codes.ts';
import { readDispatches } from '../../status/dispatches.ts';
import { appendStatus, readHistory } from '../../status/history.ts';
import { addJob, saveJobState } from '../../status/jobs.ts';
import { findRecord } from '../../status/records.ts';
import { readRenditions } from '../../status/renditions.ts';
import type { Database } from '../../status/tables.ts';
import { isError } from '../../translate/index.ts';
import { openCarrier } from '../carriers/index.ts';
import { instant } from '../clock.ts';
import { faultCode } from '../log.ts';
import { backoffMs, deadlineMs } from '../retry-schedule.ts';
import type { Services } from '../services.ts';
import type { JobHandler } from '../worker.ts';
import { conclude, untoldFailures } from './conclude.ts';
import { dispatchJob, type PaperProgress } from './job.ts';
import { packetFor } from './packet.ts';
import { moveParts, type Standing } from './parts.ts';

/** One turn of a fax or mail route: make the packet, send what is due, follow what was sent, and tell the history. */
export function dispatchPaper(services: Services): JobHandler {
  const { store, settings, clock, log } = services;
  return async (job, signal, held) => {
    const progress = job.state as PaperProgress;
    const { traceId, payerId, way, verdicts } = progress;
    const standing = await takeTurn(held, progress, signal).catch((fault): Standing => {
      if (fault instanceof DamagedBlob) return { is: 'unprintable', reason: fault.message };
      log.error({ fault, traceId }, 'dispatch failed');
      return { is: 'paused', reason: `The gateway could not send it (${faultCode(fault)}).` };
    });

    const now = clock();
    const [nextWay, ...rest] = progress.rest;
    const deadline = deadlineMs(progress.since, settings.delivery, Boolean(nextWay));
    const dispatches = await readDispatches(store.database, traceId, way.by);
    const parts = (await readRenditions(store.database, traceId, way.by)).length;
    const overdue = now >= deadline && !signal.aborted;
    const { statuses, next } = conclude(progress, standing, dispatches, { parts, overdue });
    log.info({ traceId, payer: payerId, by: way.by, status: statuses.at(-1)?.code }, 'dispatch');

    const { reason, waitMs = 0 } = standing.is === 'paused' ? standing : {};
    const setbacks = reason ? (progress.setbacks ?? 0) + 1 : 0;
    const told = [...(progress.told ?? []), ...untoldFailures(progress, dispatches).map(({ id }) => id)];
    let retryAtMs = now + Math.max(waitMs, reason ? backoffMs(setbacks, settings.delivery, services.random()) : 0);
    if (reason && now < deadline) retryAtMs = Math.min(retryAtMs, deadline);
    return {
      retryAtMs: next === 'wait' ? retryAtMs : undefined,
      async record(transaction) {
        for (const status of statuses) await tell(transaction, progress, status, instant(now));
        if (next === 'wait') await saveJobState(transaction, job.id, { ...progress, setbacks, told });
        if (next !== 'fall back' || !nextWay) return;
        const since = instant(now);
        await addJob(
          transaction,
          dispatchJob({ traceId, payerId, way: nextWay, rest, since, verdicts, fellBack: true }),
        );
      },
    };
  };
}

async function takeTurn(services: Services, progress: PaperProgress, signal: AbortSignal): Promise<Standing> {
  const { by } = progress.way;
  const record = await findRecord(services.store, progress.traceId);
  if (!record) throw new Error('A dispatch job has no submission');
  const carrier = openCarrier(services.settings[by], services.clock);
  if (!carrier) return { is: 'paused', reason: `The gateway's settings no longer have a ${by} channel.` };

  const packet = await packetFor(services, record, progress, carrier.limits, signal);
  if (Array.isArray(packet)) return moveParts(services, carrier, record, progress, packet, signal);
  if (packet.outcome === 'retry') return { is: 'paused', reason: `${packet.reason}.` };
  const faults = packet.problems.filter(isError).map(({ message }) => message);
  return { is: 'unprintable', reason: faults.join(' ') };
}

/** A long wait is one entry. Documents that the electronic channel got through keep their own status. */
async function tell(
  transaction: Database,
  { traceId, verdicts, way }: PaperProgress,
  status: Status,
  at: string,
): Promise<void> {
  const [current] = await readHistory(transaction, traceId, 1);
  if (current?.code === status.code && current.reason === status.reason) return;
  await appendStatus(transaction, traceId, { ...status, at, documents: verdicts, by: way.by });
}
