import type { Webhook } from '../config/client-settings.ts';
import { compiled } from './compiled.ts';
import { addJob } from './jobs.ts';
import type { Database } from './tables.ts';

export const WEBHOOK = 'webhook';

/** Something that a client is told by its webhook. */
export interface Event {
  /** Becomes `webhook-id`: unique for the client, of letters, digits, `-` and `_`. */
  id: string;
  /** Such as `submission.status_changed`. */
  type: string;
  /** What it is about. The events of one subject are sent in order, each when the one before has ended. */
  subject: string;
  at: string;
  /** Ids and codes only: never a name, a reason or other text from outside. */
  data: object;
}

/** The state of a webhook job. */
export interface EventKey {
  clientId: string;
  id: string;
  subject: string;
}

const selectWebhook = compiled((database, clientId: string) =>
  database
    .selectFrom('clients')
    .select('webhook')
    .where('id', '=', clientId)
    .where('webhook_gone_at', 'is', null)
    .where('removed_at', 'is', null),
);

export async function activeWebhook(database: Database, clientId: string): Promise<Webhook | undefined> {
  const [row] = await selectWebhook(database, clientId);
  return row?.webhook ? (JSON.parse(row.webhook) as Webhook) : undefined;
}

/** Queues an event in the commit that makes it true. For a client with no webhook, it does nothing. */
export async function announce(transaction: Database, clientId: string, event: Event): Promise<void> {
  if (!(await activeWebhook(transaction, clientId))) return;
  const { id, type, subject, at, data } = event;
  const last = (await waiting(transaction, clientId, subject)).at(-1);
  const body = JSON.stringify({ type, timestamp: at, data });
  await transaction
    .insertInto('events')
    .values({ client_id: clientId, id, subject, position: (last?.position ?? 0) + 1, at, body })
    .execute();
  if (!last) await startSending(transaction, { clientId, id, subject }, at);
}

export function findEvent(database: Database, key: EventKey): Promise<{ at: string; body: string } | undefined> {
  return database
    .selectFrom('events')
    .select(['at', 'body'])
    .where('client_id', '=', key.clientId)
    .where('id', '=', key.id)
    .executeTakeFirst();
}

/** Ends an event, and starts the next of its subject. */
export async function finishEvent(transaction: Database, key: EventKey, now: string): Promise<void> {
  const { numDeletedRows } = await transaction
    .deleteFrom('events')
    .where('client_id', '=', key.clientId)
    .where('id', '=', key.id)
    .executeTakeFirstOrThrow();
  // If the client's removal dropped this event, any later one was first in its line and already has a job.
  if (!numDeletedRows) return;
  const [next] = await waiting(transaction, key.clientId, key.subject);
  if (next) await startSending(transaction, { ...key, id: next.id }, now);
}

function waiting(database: Database, clientId: string, subject: string): Promise<{ id: string; position: number }[]> {
  return database
    .selectFrom('events')
    .select(['id', 'position'])
    .where('client_id', '=', clientId)
    .where('subject', '=', subject)
    .orderBy('position')
    .execute();
}

function startSending(transaction: Database, state: EventKey, runAt: string): Promise<void> {
  const lane = `${WEBHOOK}:${state.clientId}`;
  return addJob(transaction, { id: `${lane}:${state.id}`, kind: WEBHOOK, lane, runAt, state });
}
