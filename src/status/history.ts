import { STATUSES, type Status } from './codes.ts';
import { compiled, insertRow } from './compiled.ts';
import type { Medium } from './dispatches.ts';
import { countOutcome } from './outcomes.ts';
import { offerForPickup } from './pickup-offer.ts';
import { followSubmission } from './requests/progress.ts';
import { announceStatus, type Owned } from './status-event.ts';
import type { Database, Tables } from './tables.ts';

export interface DocumentStatus extends Status {
  name?: string;
  trackingId: string;
  /** When this document came to its status. */
  at: string;
}

export interface HistoryEntry extends Status {
  at: string;
  documents: DocumentStatus[];
}

export interface Transition extends Status {
  at: string;
  /** By position, the documents whose status is not the submission's. */
  documents?: Readonly<Record<number, Status>>;
  /** Set when it is about a fax or letter. */
  by?: Medium;
  /** A person's decision, which alone can follow a final failure. */
  byPerson?: boolean;
}

function isSettled(code: Status['code'], { byPerson }: Transition): boolean {
  return STATUSES[code].final && !(byPerson && STATUSES[code].failure);
}

/** What the sending side may still report after the payer's own answer has overtaken it. */
const BEFORE_ACKNOWLEDGMENT: readonly Status['code'][] = ['01', '70', '75', '77', '79'];

const selectStatus = compiled((database, traceId: string) =>
  database
    .selectFrom('submissions')
    .select(['status_code', 'status_sequence', 'payer_id', 'client_id'])
    .where('trace_id', '=', traceId),
);

const setStatus = compiled((database, traceId: string, code: Status['code'], sequence: number) =>
  database
    .updateTable('submissions')
    .set({ status_code: code, status_sequence: sequence })
    .where('trace_id', '=', traceId),
);

/** Moves a submission and its documents on. Gives false, and changes nothing, when it is final or further on already. */
export async function appendStatus(transaction: Database, traceId: string, transition: Transition): Promise<boolean> {
  const current = await selectStatus.one(transaction, traceId);
  if (isSettled(current.status_code, transition)) return false;
  if (current.status_code === '71' && BEFORE_ACKNOWLEDGMENT.includes(transition.code)) return false;

  const { code, reason, at } = transition;
  const sequence = current.status_sequence + 1;
  await setStatus(transaction, traceId, code, sequence);
  const documents = await moveDocuments(transaction, traceId, transition);
  if (code === '78' && current.status_code !== '78') await offerForPickup(transaction, traceId, at);
  await insertEntry(transaction, { traceId, clientId: current.client_id }, sequence, { code, reason, at, documents });
  const route = transition.by ?? 'electronic';
  await countOutcome(transaction, { payer_id: current.payer_id, route, code });
  const codes = [current.status_code, code, ...documents.map((document) => document.code)];
  if (codes.some((one) => STATUSES[one].failure)) await followSubmission(transaction, traceId, sequence, at);
  return true;
}

const selectDocuments = compiled((database, traceId: string) =>
  database.selectFrom('documents').selectAll().where('trace_id', '=', traceId).orderBy('position'),
);

const setDocumentStatus = compiled(
  (database, traceId: string, position: number, code: Status['code'], reason: string | null, at: string) =>
    database
      .updateTable('documents')
      .set({ status_code: code, status_reason: reason, status_at: at })
      .where('trace_id', '=', traceId)
      .where('position', '=', position),
);

async function moveDocuments(
  transaction: Database,
  traceId: string,
  transition: Transition,
): Promise<DocumentStatus[]> {
  const rows = await selectDocuments(transaction, traceId);
  const documents: DocumentStatus[] = [];
  for (const row of rows) {
    let status = { code: row.status_code, reason: row.status_reason ?? undefined, at: row.status_at };
    if (!isSettled(status.code, transition)) {
      const own = transition.documents?.[row.position];
      const { code, reason } = own ?? transition;
      const stays = own && code === status.code && reason === status.reason;
      status = { code, reason, at: stays ? status.at : transition.at };
      await setDocumentStatus(transaction, traceId, row.position, code, reason ?? null, status.at);
    }
    documents.push({ name: row.name ?? undefined, trackingId: row.tracking_id, ...status });
  }
  return documents;
}

export async function insertEntry(
  transaction: Database,
  submission: Owned,
  sequence: number,
  { code, reason, at, documents }: HistoryEntry,
): Promise<void> {
  await insertRow(transaction, 'history', {
    trace_id: submission.traceId,
    sequence,
    code,
    reason: reason ?? null,
    at,
    documents: JSON.stringify(documents),
  });
  await announceStatus(transaction, submission, sequence, { code, at, documents });
}

const selectHistory = compiled((database, traceId: string, limit: number) =>
  database.selectFrom('history').selectAll().where('trace_id', '=', traceId).orderBy('sequence', 'desc').limit(limit),
);

/** Newest first. */
export async function readHistory(
  database: Database,
  traceId: string,
  limit = Number.MAX_SAFE_INTEGER,
): Promise<HistoryEntry[]> {
  return (await selectHistory(database, traceId, limit)).map(toEntry);
}

/** By traceId, each history with its newest entry first. */
export async function readHistories(
  database: Database,
  traceIds: readonly string[],
): Promise<Map<string, HistoryEntry[]>> {
  const rows = await database
    .selectFrom('history')
    .selectAll()
    .where('trace_id', 'in', traceIds)
    .orderBy('trace_id', 'desc')
    .orderBy('sequence', 'desc')
    .execute();
  const histories = new Map(traceIds.map((traceId): [string, HistoryEntry[]] => [traceId, []]));
  for (const row of rows) histories.get(row.trace_id)?.push(toEntry(row));
  return histories;
}

function toEntry({ code, reason, at, documents }: Tables['history']): HistoryEntry {
  return { code, reason: reason ?? undefined, at, documents: JSON.parse(documents) as DocumentStatus[] };
}
