import { STATUSES, type StatusCode } from './codes.ts';
import { announce } from './events.ts';
import type { Database } from './tables.ts';

interface Change {
  code: StatusCode;
  at: string;
  documents: readonly { code: StatusCode }[];
}

/** A submission, and the client that hears of it. */
export interface Owned {
  traceId: string;
  clientId: string;
}

function named(code: StatusCode): object {
  return { statusCode: code, statusMessage: STATUSES[code].message };
}

/** Documents go by number, since a file name, a tracking id or a payer's reason can identify a patient. */
export async function announceStatus(
  transaction: Database,
  { traceId, clientId }: Owned,
  sequence: number,
  { code, at, documents }: Change,
): Promise<void> {
  await announce(transaction, clientId, {
    id: `${traceId}_${sequence}`,
    type: 'submission.status_changed',
    subject: traceId,
    at,
    data: {
      traceId,
      sequence,
      ...named(code),
      final: STATUSES[code].final,
      documents: documents.map((document, index) => ({ number: index + 1, ...named(document.code) })),
    },
  });
}
