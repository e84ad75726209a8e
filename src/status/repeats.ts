import { createHash } from 'node:crypto';
import { compiled } from './compiled.ts';
import type { Database } from './tables.ts';

/** How a client's second call is known for a repeat of its first. */
export interface RepeatRule {
  /** What the client says names this submission. Without it, the content itself does. */
  key?: readonly string[];
  /** Without it, the key is taken for ever. */
  expiresAt?: string;
}

interface Claimant {
  clientId: string;
  traceId: string;
  receivedAt: string;
}

const takeKey = compiled(
  (
    database,
    clientId: string,
    key: string,
    fingerprint: string,
    traceId: string,
    now: string,
    expiresAt: string | null,
  ) => {
    const holder = { fingerprint, trace_id: traceId, expires_at: expiresAt };
    return database
      .insertInto('repeat_keys')
      .values({ client_id: clientId, key, ...holder })
      .onConflict((conflict) =>
        conflict.columns(['client_id', 'key']).doUpdateSet(holder).where('repeat_keys.expires_at', '<=', now),
      );
  },
);

/** Takes the key for this submission, or gives the earlier one that holds it. The primary key settles a race. */
export async function claimRepeatKey(
  transaction: Database,
  rule: RepeatRule,
  { clientId, traceId, receivedAt }: Claimant,
  fingerprint: string,
): Promise<{ traceId: string; attachmentId: string; sameContent: boolean } | undefined> {
  const key = rule.key ? createHash('sha256').update(JSON.stringify(rule.key)).digest('hex') : fingerprint;
  const taken = await takeKey.changes(
    transaction,
    clientId,
    key,
    fingerprint,
    traceId,
    receivedAt,
    rule.expiresAt ?? null,
  );
  if (taken) return undefined;

  const earlier = await transaction
    .selectFrom('repeat_keys')
    .innerJoin('submissions', 'submissions.trace_id', 'repeat_keys.trace_id')
    .select(['submissions.trace_id', 'attachment_id', 'fingerprint'])
    .where('repeat_keys.client_id', '=', clientId)
    .where('key', '=', key)
    .executeTakeFirstOrThrow();
  return {
    traceId: earlier.trace_id,
    attachmentId: earlier.attachment_id,
    sameContent: earlier.fingerprint === fingerprint,
  };
}
