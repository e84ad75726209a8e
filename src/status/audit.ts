import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import { insertRows } from './compiled.ts';
import type { Database } from './tables.ts';

/** One thing that someone did. It holds the gateway's own ids, and never a name, a member id or a caller's text. */
export interface AuditEntry {
  at: string;
  /** A client's id, or `staple` for what the gateway does by itself. */
  actor: string;
  /** A fixed word, such as a route's operation id. */
  action: string;
  /** The traceId of a submission, or the id of a request or an inbound file. */
  subject?: string | null;
  /** The caller's network address. */
  address?: string | null;
  /** The HTTP status of the reply. */
  status?: number | null;
}

/** An entry as stored, numbered in the order of writing. */
export type AuditRow = Required<AuditEntry> & { sequence: number };

const ONCE = 'must be given once';
const WHEN = 'must be a day such as 2026-01-10, or an instant such as 2026-01-10T13:25:00Z';
const moment = z
  .union([z.iso.date(), z.iso.datetime({ offset: true })], WHEN)
  .transform((text) => new Date(text).toISOString());

export const auditFilter = z.object({
  actor: z.string(ONCE).optional().describe("A client's id."),
  subject: z.string(ONCE).optional().describe('A traceId, or the id of a request or an inbound file.'),
  since: moment.optional().describe('From this day (in UTC) or instant on.'),
  before: moment.optional().describe('Up to, and not including, this day or instant.'),
});

export type AuditFilter = z.output<typeof auditFilter>;

const ROWS_AT_ONCE = 500;

/** Adds to the trail in the caller's commit, so that the entry is stored exactly when the deed is. */
export async function addAudit(transaction: Database, ...entries: AuditEntry[]): Promise<void> {
  for (let start = 0; start < entries.length; start += ROWS_AT_ONCE) {
    const rows = entries
      .slice(start, start + ROWS_AT_ONCE)
      .map(({ at, actor, action, subject = null, address = null, status = null }) => ({
        at,
        actor,
        action,
        subject,
        address,
        status,
      }));
    await insertRows(transaction, 'audit', rows);
  }
}

/** The trail in the order of writing, a page at a time. */
export async function* readAudit(database: Database, filter: AuditFilter = {}): AsyncGenerator<AuditRow> {
  let query = database.selectFrom('audit').selectAll().orderBy('sequence').limit(ROWS_AT_ONCE);
  if (filter.actor) query = query.where('actor', '=', filter.actor);
  if (filter.subject) query = query.where('subject', '=', filter.subject);
  if (filter.since) query = query.where('at', '>=', filter.since);
  if (filter.before) query = query.where('at', '<', filter.before);
  for (let after: number | undefined = 0; after !== undefined; ) {
    const rows: AuditRow[] = await query.where('sequence', '>', after).execute();
    yield* rows;
    after = rows[ROWS_AT_ONCE - 1]?.sequence;
    // SQLite answers without ever yielding, and requests are waiting.
    await nextTurn();
  }
}
