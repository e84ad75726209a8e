// Which instance runs which job. A worker owns its jobs for as long as it keeps renewing its lease.
import { type SelectQueryBuilder, sql } from 'kysely';
import type { Job } from '../jobs.ts';
import type { Database, Tables } from '../tables.ts';

/** The graphile-worker task that gives a lane one turn. The trigger on `jobs` adds it under this name. */
export const TURN = 'staple_turn';

const OFFERED_AT_ONCE = 16;

/** By the database's clock, so that machines need not agree on the time. */
export async function renewLease(database: Database, workerId: string, seconds: number): Promise<void> {
  await sql`insert into workers (id, lease) values (${workerId}, make_interval(secs => ${seconds}))
    on conflict (id) do update set seen_at = now()`.execute(database);
}

export async function endLease(database: Database, workerId: string): Promise<void> {
  await sql`delete from workers where id = ${workerId}`.execute(database);
}

/** Nobody could renew while the database was down, so after its restart every lease runs afresh. */
const LIVING = sql`(select id from workers where greatest(seen_at, pg_postmaster_start_time()) + lease > now())`;
const ABANDONED = sql<boolean>`started_at > '' and coalesce(started_by, '') not in ${LIVING}`;

export async function hasAbandonedJobs(database: Database): Promise<boolean> {
  return Boolean(await database.selectFrom('jobs').select('id').where(ABANDONED).limit(1).executeTakeFirst());
}

/** Frees the jobs of workers whose leases have run out, and gives their number. */
export async function releaseAbandonedJobs(transaction: Database): Promise<number> {
  const freed = await transaction.updateTable('jobs').set({ started_at: null }).where(ABANDONED).executeTakeFirst();
  await sql`delete from workers where id not in ${LIVING}`.execute(transaction);
  return Number(freed.numUpdatedRows);
}

export interface Turn {
  lane: string;
  laneLimit: number;
  now: string;
}

/** The jobs that nobody has started and whose lane has room, earliest first. */
function startable(database: Database, laneLimit: number): SelectQueryBuilder<Tables, 'jobs', object> {
  const fullLanes = database
    .selectFrom('jobs')
    .select('lane')
    .where('started_at', '>', '')
    .groupBy('lane')
    .having((query) => query.fn.countAll(), '>=', laneLimit);
  return database
    .selectFrom('jobs')
    .where('started_at', 'is', null)
    .where('lane', 'not in', fullLanes)
    .orderBy('run_at');
}

/** The lane's earliest due job, if the lane has room. */
export async function nextInLane(database: Database, { lane, laneLimit, now }: Turn): Promise<string | undefined> {
  const due = startable(database, laneLimit).where('lane', '=', lane).where('run_at', '<=', now);
  return (await due.select('id').limit(1).executeTakeFirst())?.id;
}

export async function claimInLane(transaction: Database, turn: Turn, workerId: string): Promise<Job | undefined> {
  const id = await nextInLane(transaction, turn);
  if (id === undefined) return undefined;
  const row = await transaction.selectFrom('jobs').selectAll().where('id', '=', id).executeTakeFirstOrThrow();
  const { kind, lane, run_at, state } = row;
  const attempts = row.attempts + 1;
  const claim = { started_at: turn.now, started_by: workerId, attempts };
  await transaction.updateTable('jobs').set(claim).where('id', '=', id).execute();
  return { id, kind, lane, attempts, runAt: run_at, state: JSON.parse(state) };
}

/** It locks the job, so that no takeover can come between this check and the end of the transaction. */
export async function stillHolds(transaction: Database, { id, attempts }: Job, workerId: string): Promise<boolean> {
  const held = transaction
    .selectFrom('jobs')
    .select('id')
    .where((where) => where.and({ id, attempts, started_by: workerId }))
    .where('started_at', 'is not', null)
    .forUpdate();
  return Boolean(await held.executeTakeFirst());
}

/** Adds turns for due jobs that could start. A turn is lost when the instance that took it dies. */
export async function offerDueJobs(database: Database, now: string, laneLimit: number): Promise<void> {
  const due = startable(database, laneLimit).select('lane').where('run_at', '<=', now).limit(OFFERED_AT_ONCE);
  await sql`select offer_turn(lane, null) from ${due.as('due')}`.execute(database);
}
