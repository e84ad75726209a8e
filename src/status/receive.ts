import type { Data, Format, Submission } from '../translate/index.ts';
import { type AuditEntry, addAudit } from './audit.ts';
import { insertBlob, type StagedBlob, stageBlob, unstageBlob } from './blobs.ts';
import { insertRow } from './compiled.ts';
import { nextControlNumber } from './counters.ts';
import { detailsOf, searchColumns } from './details.ts';
import { insertIdentifiers } from './document-identifiers.ts';
import { insertEntry } from './history.ts';
import { addJob, type NewJob } from './jobs.ts';
import { insertRenditions, type Rendition } from './renditions.ts';
import { claimRepeatKey, type RepeatRule } from './repeats.ts';
import { linkSubmission } from './requests/progress.ts';
import type { Store } from './store.ts';
import { fingerprintOf, toStoredForm } from './stored-form.ts';
import type { Database, Route } from './tables.ts';

export interface Arrival {
  traceId: string;
  clientId: string;
  /** For the audit trail. By default, the client. */
  sender?: Pick<AuditEntry, 'actor' | 'address'>;
  submitterId: string;
  payerId: string;
  receivedAt: string;
  format: Format;
  submission: Submission;
  repeat: RepeatRule;
  /** What the sender said. Repeats are compared by it, since what fills a submission can change between calls. */
  stated?: object;
  /** The request as it came. Several transactions can share one, so the caller stages it. */
  original?: StagedBlob;
  /** The PDFs that go to the payer in place of the documents at these positions. */
  conversions?: readonly { position: number; pages: number; pdf: Data }[];
  /** Goes into the first entry of the history. */
  note?: string;
  route?: Route;
  jobs: readonly NewJob[];
  /** Shares the commit, once the submission is in it. If it throws, nothing is stored. */
  alongside?(transaction: Database, traceId: string): Promise<void>;
}

/** For a `repeat`, or a `conflict` (the same key with other content), the ids are the earlier submission's. */
export interface Receipt {
  outcome: 'stored' | 'repeat' | 'conflict';
  traceId: string;
  attachmentId: string;
}

/** Stores the documents, the record, its first status and its jobs: all of them durably, or none. */
export async function receive(store: Store, arrival: Arrival): Promise<Receipt> {
  const blobs: StagedBlob[] = [];
  const renditions: Rendition<StagedBlob>[] = [];
  let receipt: Receipt | undefined;
  try {
    for (const { document } of arrival.submission.attachments) blobs.push(await stageBlob(store, document.content));
    for (const { pdf, ...rest } of arrival.conversions ?? []) {
      renditions.push({ ...rest, blob: await stageBlob(store, pdf) });
    }
    const body = toStoredForm(arrival.submission);
    const fingerprint = fingerprintOf(arrival.stated ?? body, blobs);
    receipt = await store.commit<Receipt>(async (transaction) => {
      const earlier = await claimRepeatKey(transaction, arrival.repeat, arrival, fingerprint);
      if (!earlier) {
        const stored = await insertArrival(transaction, arrival, body, blobs);
        await insertRenditions(transaction, arrival.traceId, 'conversion', renditions);
        await arrival.alongside?.(transaction, arrival.traceId);
        return stored;
      }
      const { sameContent, ...ids } = earlier;
      return { outcome: sameContent ? 'repeat' : 'conflict', ...ids };
    });
    return receipt;
  } finally {
    const staged = [...blobs, ...renditions.map(({ blob }) => blob)];
    if (receipt?.outcome !== 'stored') await Promise.all(staged.map((blob) => unstageBlob(store, blob)));
  }
}

async function insertArrival(
  transaction: Database,
  arrival: Arrival,
  body: string,
  blobs: readonly StagedBlob[],
): Promise<Receipt> {
  const { traceId, payerId, submitterId, submission, original, receivedAt: at } = arrival;
  const attachmentId = `${traceId}_${payerId}_${submitterId}`;
  const details = detailsOf(submission, arrival);
  await insertRow(transaction, 'submissions', {
    trace_id: traceId,
    client_id: arrival.clientId,
    attachment_id: attachmentId,
    received_at: at,
    format: arrival.format,
    control_number: await nextControlNumber(transaction, payerId),
    details: JSON.stringify(details),
    body,
    original: original ? JSON.stringify({ ...original, inline: undefined }) : null,
    status_code: '01',
    status_sequence: 1,
    route: arrival.route ?? null,
    ...searchColumns(details, submission),
  });
  if (original) await insertBlob(transaction, original);

  const documents = submission.attachments.map(({ trackingId, document }) => ({
    name: document.name,
    trackingId,
    code: '01' as const,
    at,
  }));
  for (const [position, { name, trackingId }] of documents.entries()) {
    const blob = blobs[position] as StagedBlob;
    await insertBlob(transaction, blob);
    await insertRow(transaction, 'documents', {
      trace_id: traceId,
      position,
      name: name ?? null,
      tracking_id: trackingId,
      blob_key: blob.key,
      size: blob.size,
      sha256: blob.sha256,
      status_code: '01',
      status_at: at,
    });
  }
  await insertIdentifiers(transaction, traceId, submission);
  await insertEntry(transaction, arrival, 1, { code: '01', reason: arrival.note, at, documents });
  await linkSubmission(transaction, arrival);
  const { actor, address } = arrival.sender ?? { actor: arrival.clientId };
  await addAudit(transaction, { at, actor, address, action: 'send', subject: traceId });
  for (const job of arrival.jobs) await addJob(transaction, job);
  return { outcome: 'stored', traceId, attachmentId };
}
