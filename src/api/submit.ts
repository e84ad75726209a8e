import type { Client } from '../config/schema.ts';
import { clientDefaults } from '../config/server-defaults.ts';
import { admit, type Offer } from '../delivery/intake.ts';
import { requestFinder } from '../delivery/requests/filling.ts';
import { BAD_SIGNATURE } from '../delivery/signatures.ts';
import type { Receipt } from '../status/receive.ts';
import {
  error,
  MEGABYTE,
  type Problem,
  quote,
  type Reading,
  type ReadOptions,
  read,
  type Source,
  type Submission,
} from '../translate/index.ts';
import { joinCohort } from './cohort.ts';
import type { Context } from './context.ts';
import { Failure } from './failure.ts';
import { contentFetcher, FETCHED_TOO_LARGE } from './fetch-content.ts';

/** What fills a client's input: its own requests, then `options.defaults`, then the gateway's. */
export function readOptionsFor({ settings, store }: Context, client: Client, options: ReadOptions = {}): ReadOptions {
  // Not a spread: V8 is many times slower at one that new keys follow.
  return Object.assign({}, options, {
    client: client.id,
    limits: settings.limits,
    findRequest: requestFinder(store.database, client),
    defaults: [...(options.defaults ?? []), ...settings.defaults, ...clientDefaults(client)],
    payerName: (id: string) => settings.payers.get(id)?.name,
  });
}

export async function readAll(
  context: Context,
  client: Client,
  input: Source,
  options: ReadOptions,
  reader: typeof read = read,
): Promise<[Reading, ...Reading[]]> {
  await joinCohort();
  const readings: Reading[] = [];
  const fetchContent = options.spool && contentFetcher(context.settings, options.spool, input.size);
  for await (const reading of reader(input, readOptionsFor(context, client, { fetchContent, ...options }))) {
    readings.push(reading);
  }
  return readings as [Reading, ...Reading[]];
}

/** For the routes whose reply has room for one traceId. */
export function soleReading([reading, ...others]: [Reading, ...Reading[]]): Reading {
  if (others.length === 0) return reading;
  const problems = [reading, ...others].flatMap((one) => one.problems);
  throw new Failure(400, [error('several-submissions', 'Send one submission in each call.'), ...problems]);
}

export interface Terms extends Pick<Offer, 'client' | 'format' | 'original'> {
  repeat(submission: Submission): Offer['repeat'];
  /** What to say when the repeat key is taken by other content. */
  conflict: Problem;
}

export type Accepted = Receipt & { warnings: Problem[]; awaitsClaim?: boolean };

/** Takes one reading into the gateway. Once this resolves with a receipt, the submission is on the disk. */
export async function submit(
  context: Context,
  { submission, stated, problems }: Reading,
  { repeat, conflict, ...offer }: Terms,
): Promise<Accepted | Failure> {
  if (!submission) return new Failure(problems.some(({ code }) => code === FETCHED_TOO_LARGE) ? 413 : 400, problems);
  const oversized = oversizedDocuments(submission, context.settings.limits.documentMegabytes);
  if (oversized.length > 0) return new Failure(413, [...oversized, ...problems]);

  const admission = await admit(context, { submission, stated, repeat: repeat(submission), ...offer });
  // Where the reading warned of a signature, the admission has the error.
  const refusesSignature = admission.problems.some(({ code }) => code === BAD_SIGNATURE);
  const all = [...problems.filter(({ code }) => !refusesSignature || code !== BAD_SIGNATURE), ...admission.problems];
  if (admission.outcome === 'refused') return new Failure(400, all);
  if (admission.outcome === 'conflict') return new Failure(409, [conflict]);
  context.worker.wake();
  return {
    outcome: admission.outcome,
    traceId: admission.traceId,
    attachmentId: admission.attachmentId,
    warnings: all,
    awaitsClaim: admission.awaitsClaim,
  };
}

function oversizedDocuments({ attachments }: Submission, megabytes: number): Problem[] {
  return attachments.flatMap(({ document: { name, content } }, position) => {
    if (content.size <= megabytes * MEGABYTE) return [];
    const which = name ? quote(name) : position + 1;
    return error('too-large', `Document ${which} is over ${megabytes} MB (limits.documentMegabytes).`, { file: name });
  });
}
