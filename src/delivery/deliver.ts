import { DamagedBlob } from '../status/blobs.ts';
import { STATUSES, type Status } from '../status/codes.ts';
import { appendStatus, readHistory } from '../status/history.ts';
import { addJob, type Job, type NewJob, saveJobState } from '../status/jobs.ts';
import { findRecord, type SubmissionRecord } from '../status/records.ts';
import { isError, write } from '../translate/index.ts';
import type { Outcome } from './channels/channel.ts';
import { instant } from './clock.ts';
import { loadAsSent } from './conversion.ts';
import { dispatchJob } from './dispatch/job.ts';
import { faultCode } from './log.ts';
import { channelTo } from './requests/reply-url.ts';
import { backoffMs, deadlineMs } from './retry-schedule.ts';
import { describeRoute, type PaperRoute } from './routing.ts';
import type { Services } from './services.ts';
import { overallStatus, statusOf, type Verdicts } from './verdicts.ts';
import type { JobHandler } from './worker.ts';

export const DELIVER = 'deliver';

const IN_DOUBT = 'An attempt may have arrived, so no other route is tried. Ask the payer.';
const HAD_IT = 'It was sent again after a lost answer, and the payer had it already. Ask the payer.';

interface Progress {
  traceId: string;
  verdicts: Verdicts;
  /** Where to turn if this channel stays down. */
  paper?: PaperRoute[];
  /** Where its request said to answer, for a payer with no channel. */
  url?: string;
  /** The attempts whose result was stored. One that is missing ended in a crash. */
  reported?: number;
  /** The parcel in hand went out whole, and nobody said that it was not taken. */
  inDoubt?: boolean;
  /** See `Parcel`. */
  stagedAt?: string;
}

/** Why an attempt stopped before every document had a verdict. */
type Setback = Extract<Outcome, { result: 'retry' | 'refused' }>;

export function deliveryJobId(traceId: string): string {
  return `${DELIVER}:${traceId}`;
}

export function deliveryJob(
  traceId: string,
  payerId: string,
  runAt: string,
  paper: PaperRoute[] = [],
  url?: string,
): NewJob<Progress> {
  return {
    id: deliveryJobId(traceId),
    kind: DELIVER,
    lane: `payer:${payerId}`,
    runAt,
    state: { traceId, verdicts: {}, paper, url },
  };
}

/** One attempt to get a submission to its payer, and the status that follows from it. */
export function deliver(services: Services): JobHandler {
  const { store, settings, clock, log } = services;
  return async (job, signal, held) => {
    const progress = job.state as Progress;
    const { traceId, verdicts, paper: [way, ...rest] = [] } = progress;
    progress.inDoubt ||= job.attempts > (progress.reported ?? 0) + 1;
    const record = await findRecord(store, traceId);
    if (!record) throw new Error('A delivery job has no submission');

    const setback = await sendParcels(held, job as Job<Progress>, record, signal).catch((fault): Setback => {
      if (fault instanceof DamagedBlob) return { result: 'refused', code: '51', reason: fault.message };
      log.error({ fault, traceId }, 'delivery failed');
      return { result: 'retry', reason: `The gateway could not send it (${faultCode(fault)}).` };
    });

    progress.reported = job.attempts;

    const now = clock();
    let status: Status = setback ? statusOf(setback) : overallStatus(verdicts);
    let retryAtMs: number | undefined;
    let fallback: NewJob | undefined;
    if (setback?.result === 'retry') {
      const deadline = deadlineMs(record.receivedAt, settings.delivery, Boolean(way) && !progress.inDoubt);
      const waitMs = Math.max(backoffMs(job.attempts, settings.delivery, services.random()), setback.notBeforeMs ?? 0);
      // An attempt that our own shutdown broke off says nothing about the payer.
      if (now < deadline || signal.aborted) retryAtMs = Math.min(now + waitMs, deadline);
      else {
        const reason = `Given up after ${job.attempts} attempts. ${setback.reason}`;
        if (progress.inDoubt) status = { code: '76', reason: `${reason} ${IN_DOUBT}` };
        else if (way) {
          status = { code: '75', reason: `${reason} It goes ${describeRoute(way)} instead.` };
          const { payerId } = record.details;
          fallback = dispatchJob({ traceId, payerId, way, rest, since: instant(now), verdicts, fellBack: true });
        } else status = { code: '77', reason };
      }
    }
    log.info(
      { traceId, payer: record.details.payerId, attempt: job.attempts, status: status.code },
      'delivery attempt',
    );

    return {
      retryAtMs,
      async record(transaction) {
        if (retryAtMs !== undefined) await saveJobState(transaction, job.id, { ...progress, reported: job.attempts });
        if (fallback) await addJob(transaction, fallback);
        // A long outage is one entry, and not one for each attempt. A final status is never entered twice.
        const [current] = STATUSES[status.code].final ? [] : await readHistory(transaction, traceId, 1);
        const unchanged =
          current?.code === status.code &&
          current.reason === status.reason &&
          current.documents.every(({ code }, position) => code === (verdicts[position] ?? status).code);
        if (!unchanged) await appendStatus(transaction, traceId, { at: instant(now), documents: verdicts, ...status });
      },
    };
  };
}

/** Sends the parcels that have no verdict yet, in order, so that the one marked Final is the last to arrive. */
async function sendParcels(
  services: Services,
  job: Job<Progress>,
  record: SubmissionRecord,
  signal: AbortSignal,
): Promise<Setback | undefined> {
  const { store } = services;
  const { traceId, verdicts, url } = job.state;
  const channel = channelTo(services, record.details.payerId, url);
  if (!channel) return { result: 'retry', reason: "The payer no longer has a channel in the gateway's settings." };

  const { outputs, problems } = await write(await loadAsSent(services, record), {
    now: record.receivedAt,
    controlNumber: record.controlNumber,
    ...channel.form(record.format),
  });
  // It could be written when it was accepted, so the settings have changed, and can be changed back.
  const unwritable = problems.find(isError);
  if (unwritable) return { result: 'retry', reason: `The payer's settings no longer fit it. ${unwritable.message}` };

  const save = (): Promise<void> => store.commit((transaction) => saveJobState(transaction, job.id, job.state));
  function stage(place: string | undefined): Promise<void> {
    job.state.stagedAt = place;
    return save();
  }

  for (const [index, output] of outputs.entries()) {
    // A message with no document, which only closes a request, needs a verdict too.
    const positions = output.attachments.length > 0 ? output.attachments : [0];
    if (positions.every((position) => verdicts[position])) continue;
    const doubted = job.state.inDoubt;
    // Until the channel says otherwise, in case it throws.
    job.state.inDoubt = true;
    const parcel = { traceId, id: `${traceId}-${index + 1}`, output, stagedAt: job.state.stagedAt, stage };
    const outcome = await channel.send(parcel, signal);
    job.state.inDoubt = outcome.result === 'retry' && (doubted || !outcome.notTaken);
    if (outcome.result === 'retry') return outcome;
    // That refuses our second copy, and is no verdict on the first.
    const hadIt = doubted && outcome.result === 'refused' && outcome.duplicate;
    const status: Status = hadIt ? { code: '76', reason: HAD_IT } : statusOf(outcome);
    for (const position of positions) {
      verdicts[position] = (outcome.result === 'accepted' && outcome.except?.[position]) || status;
    }
    if (index < outputs.length - 1) await save();
  }
  return undefined;
}
