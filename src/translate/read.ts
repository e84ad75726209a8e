import type { Source } from './bytes/data.ts';
import { FileMatcher } from './clearinghouse/match-files.ts';
import { readRequest } from './clearinghouse/read.ts';
import { examine, needsLook } from './examine.ts';
import { readParameters } from './fhir/read.ts';
import { Rejoiner } from './fhir/rejoin.ts';
import { textOf } from './json/value.ts';
import { excessOf, limitsOf, overLimit, type ReadLimits, shortList } from './limits.ts';
import { type Item, openInput } from './open.ts';
import type { Reading, ReadOptions } from './options.ts';
import { error, type Problem, quote } from './problem.ts';
import { readRequestTransaction, requestGuideOf } from './request/read-x12.ts';
import type { Transaction } from './x12/envelopes.ts';
import { readX12 } from './x12/read.ts';

/** Reads each transaction, Parameters resource or request of an input. Bad input gives problems, and never throws. */
export function read(input: Source, options: ReadOptions = {}): AsyncGenerator<Reading> {
  return oneByOne(readBatches(input, options, false));
}

/** Like `read`, but a 277 request or a Task gives a request, where `read` refuses it. */
export function readAny(input: Source, options: ReadOptions = {}): AsyncGenerator<Reading> {
  return oneByOne(readBatches(input, options, true));
}

/** Every problem of an input. */
export async function validate(input: Source, options: ReadOptions = {}): Promise<Problem[]> {
  // The transactions of one envelope share its problems.
  const problems = new Set<Problem>();
  for await (const reading of readAny(input, options)) for (const problem of reading.problems) problems.add(problem);
  return [...problems];
}

/** The readings in batches. A batch has several only where one small piece of the input gave them all. */
export async function* readBatches(
  input: Source,
  options: ReadOptions,
  withRequests: boolean,
): AsyncGenerator<Reading[]> {
  const limits = limitsOf(options);
  const rejoiner = new Rejoiner();
  const excessWith = tally(limits);
  for await (const readings of readItems(input, options, withRequests)) {
    const batch: Reading[] = [];
    for (const reading of rejoiner.take(readings)) {
      const excess = excessWith(reading);
      if (excess) return yield [...batch, { format: 'x12', problems: [excess] }];
      batch.push(withinLimits(needsLook(reading) ? await examine(reading) : reading, limits));
    }
    yield batch;
  }
  // Only Parameters can be left open, and they add nothing to the tally.
  for (const rest of rejoiner.end()) yield [withinLimits(await examine(rest), limits)];
}

async function* oneByOne(batches: AsyncIterable<Reading[]>): AsyncGenerator<Reading> {
  for await (const batch of batches) for (const reading of batch) yield reading;
}

/** One input can hold several X12 files, as JSON strings, so their sum is counted here. */
function tally(limits: ReadLimits): (reading: Reading) => Problem | undefined {
  let [segments, transactions] = [0, 0];
  return ({ origin, sequence }) => {
    if (origin && !sequence) {
      transactions++;
      segments += 'segments' in origin ? origin.segments.length : origin.groups.length + origin.acknowledgments.length;
    }
    return excessOf(segments, transactions, limits);
  };
}

function withinLimits(reading: Reading, limits: ReadLimits): Reading {
  const { problems, submission } = reading;
  if (submission && submission.attachments.length > limits.documents) {
    const excess = overLimit('documents', `There are more than ${limits.documents} documents`);
    return { ...reading, submission: undefined, problems: [excess] };
  }
  return problems.length > limits.problems ? { ...reading, problems: shortList(problems, limits.problems) } : reading;
}

async function* readItems(input: Source, options: ReadOptions, withRequests: boolean): AsyncGenerator<Reading[]> {
  const files = new FileMatcher(options);
  const read277 = (transaction: Transaction): Reading[] | undefined =>
    withRequests && requestGuideOf(transaction)?.transactionSet === '277'
      ? readRequestTransaction(transaction, options)
      : undefined;
  for await (const [item, isLast] of markLast(openInput(input, options))) {
    if (item.format === undefined) yield [{ problems: [item.problem] }];
    else if (item.format === 'x12') yield* readX12(item.source, options, read277);
    else if (item.format === 'json') yield [await readRequest(item.value, files, isLast, options)];
    else if (item.value.resourceType === 'Task' && withRequests)
      yield await (await import('./request/read.ts')).readRequestResource(item.value, item.source, options);
    else if (item.value.resourceType === 'Parameters') yield [await readParameters(item.value, item.source, options)];
    else {
      const message = `The resourceType is ${quote(textOf(item.value.resourceType) ?? '')}, but $submit-attachment takes Parameters`;
      yield [{ format: 'fhir', problems: [error('not-an-attachment', message, { path: 'resourceType' })] }];
    }
  }
}

async function* markLast(items: AsyncIterable<Item>): AsyncGenerator<[Item, boolean]> {
  let previous: Item | undefined;
  for await (const item of items) {
    if (previous) yield [previous, false];
    previous = item;
  }
  if (previous) yield [previous, true];
}
