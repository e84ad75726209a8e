import { isIP } from 'node:net';
import type { RequestHandler, Response } from 'express';
import { instant } from '../delivery/clock.ts';
import type { Services } from '../delivery/services.ts';
import { type AuditEntry, addAudit } from '../status/audit.ts';

export interface AuditTrail {
  /** Goes before every route. It enters each call of a known client, whatever the route does or forgets. */
  watch: RequestHandler;
  /** Writes the entries that are waiting. */
  flush(): Promise<void>;
}

interface Visit {
  subjects: Set<string>;
  queue(): void;
  write(): Promise<void>;
}

/** Entries wait this long to share a commit, so that reading a status never waits for the disk. */
const WAIT_MS = 1000;
const BATCH = 500;
/** While the store refuses writes, no more than this many entries are held. */
const MOST_HELD = 100_000;

const visits = new WeakMap<Response, Visit>();

/** Names the submissions, requests or inbound files that a call concerns, by the gateway's own ids. */
export function auditSubjects(response: Response, ids: Iterable<string>): void {
  const visit = visits.get(response);
  for (const id of ids) visit?.subjects.add(id);
  if (visit && visit.subjects.size >= BATCH) visit.queue();
}

/** For a download: its entry is on the disk before its first byte leaves. */
export async function auditBeforeSending(response: Response): Promise<void> {
  const visit = visits.get(response);
  if (visit?.subjects.size) await visit.write();
}

export function openAuditTrail({ store, clock, log }: Pick<Services, 'store' | 'clock' | 'log'>): AuditTrail {
  let waiting: AuditEntry[] = [];
  let timer: NodeJS.Timeout | undefined;

  function schedule(): void {
    timer ??= setTimeout(flush, WAIT_MS).unref();
  }

  async function flush(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    const entries = waiting;
    waiting = [];
    if (entries.length === 0) return;
    try {
      await store.commit(async (transaction) => {
        for (let at = 0; at < entries.length; at += BATCH)
          await addAudit(transaction, ...entries.slice(at, at + BATCH));
      });
    } catch (fault) {
      const held = [...entries, ...waiting];
      waiting = held.slice(0, MOST_HELD);
      log.error({ fault, held: waiting.length, lost: held.length - waiting.length }, 'audit entries not stored');
      schedule();
    }
  }

  const watch: RequestHandler = (request, response, next) => {
    const address = addressOf(request.ip);
    const subjects = new Set<string>();
    let isEntered = false;

    function entries(): AuditEntry[] {
      const { client, operation: action = 'other' } = response.locals as {
        client?: { id: string };
        operation?: string;
      };
      // A client that is over its rate must not be able to fill the disk with entries.
      if (!client || response.statusCode === 429 || (isEntered && subjects.size === 0)) return [];
      const status = response.closed && !response.headersSent ? null : response.statusCode;
      const entry = { at: instant(clock()), actor: client.id, action, address, status };
      return subjects.size > 0 ? [...subjects].map((subject) => ({ subject, ...entry })) : [entry];
    }
    function entered(): void {
      isEntered = true;
      subjects.clear();
    }
    function queue(): void {
      const before = waiting.length;
      for (const entry of entries()) waiting.push(entry);
      entered();
      if (before < BATCH && waiting.length >= BATCH) void flush();
      else if (waiting.length > 0) schedule();
    }
    async function write(): Promise<void> {
      const now = entries();
      await store.commit((transaction) => addAudit(transaction, ...now));
      entered();
    }

    visits.set(response, { subjects, queue, write });
    response.once('close', queue);
    next();
  };
  return { watch, flush };
}

/** Behind a trusted proxy the address comes from a header, which can hold any text. */
export function addressOf(given: string | undefined): string | null {
  return given && isIP(given) ? (given.split('%')[0] ?? null) : null;
}
