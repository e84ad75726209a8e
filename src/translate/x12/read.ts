import { isAtHand, memorySpool, type Source } from '../bytes/data.ts';
import { applyDefaults } from '../clearinghouse/defaults.ts';
import { identify } from '../document.ts';
import { limitsOf, overLimit } from '../limits.ts';
import { Draft, type LineDocuments } from '../mapping/draft.ts';
import { lengthProblem } from '../mapping/length.ts';
import type { Document, Envelope } from '../model.ts';
import type { Reading, ReadOptions } from '../options.ts';
import { error, type Place, type Problem, problemOf, quote, warning } from '../problem.ts';
import { applyRequests, remainderOf } from '../request/fill.ts';
import { sideBySide } from '../side-by-side.ts';
import type { Transaction } from './envelopes.ts';
import { attachmentGuides, findGuide, type Guide } from './guide.ts';
import { type Match, matchSegments } from './match-segments.ts';
import { describeTransaction, headingOf, openX12 } from './open.ts';
import { placeOfElement, readElements } from './read-elements.ts';
import { elementName, elementOf, placeOf, type Segment } from './segment.ts';
import { unwrapPayload } from './unwrap-payload.ts';

type Options = ReadOptions & { wrappedAt?: number };

/**
 * Reads every transaction of an X12 file as a 275, and gives the readings in batches.
 * A bad one does not hide the others. `readOther` may claim one first.
 */
export async function* readX12(
  source: Source,
  options: ReadOptions,
  readOther?: (transaction: Transaction) => Reading[] | undefined,
): AsyncGenerator<Reading[]> {
  const file = await openX12(source, options.spool ?? memorySpool, limitsOf(options));
  const withWrapping = { ...options, wrappedAt: file.wrappedAt };
  const read = (transaction: Transaction): Reading[] | Promise<Reading> =>
    readOther?.(transaction) ?? readTransaction(transaction, withWrapping);
  for await (const batch of file.batches()) {
    // What is stored for one submission can change what is found for the next, so those must take turns.
    const groups = !options.findRequest && batch.every(isSmall) ? [batch] : batch.map((one) => [one]);
    // Side by side, they take each step together, while its code is in the processor's cache.
    for (const group of groups)
      for await (const readings of sideBySide<Transaction, Reading | Reading[]>(group, read)) yield readings.flat();
  }

  for (const origin of file.interchanges) {
    const { header, groups, acknowledgments, problems } = origin;
    if (groups.some(({ count }) => count > 0)) continue;
    const holds = acknowledgments.length > 0 ? 'an interchange acknowledgment (TA1), not a 275' : 'no transaction';
    const empty = error('not-an-attachment', `The interchange holds ${holds}`, placeOf(header));
    yield [{ format: 'x12', origin, problems: [empty, ...groups.flatMap((group) => group.problems), ...problems] }];
  }
  if (file.problems.length > 0) yield [{ format: 'x12', problems: file.problems }];
}

function isSmall({ segments }: Transaction): boolean {
  return segments.every(({ payload }) => !payload || isAtHand(payload.source));
}

/** Reads one transaction as a 275, with the faults of the envelopes around it. */
async function readTransaction(transaction: Transaction, options: Options): Promise<Reading> {
  const { interchange, group, segments } = transaction;
  const controlNumber = elementOf(segments[0] as Segment, 2);
  const draft = new Draft();
  const guide = guideOf(transaction, draft.problems);
  const attachments: LineDocuments = [];

  const { documents: most } = limitsOf(options);
  const component = elementOf(interchange.header, 16);
  let count = 0;
  for (const match of guide ? matchSegments(segments, guide.block, draft.problems, most) : []) {
    if (!match.slot.payload) readElements(match, component, draft);
    else if (count <= most) {
      const documents = await readDocuments(match, options, draft.problems);
      attachments[match.indices[0] ?? 0] = documents.map((document) => ({ document }));
      count += documents.length;
      if (count > most)
        draft.problems.push(overLimit('documents', `There are more than ${most} documents`, match.place));
    }
  }
  draft.problems.sort((one, other) => (one.place.position ?? 0) - (other.place.position ?? 0));
  draft.problems.push(...transaction.problems, ...group.problems, ...interchange.problems);
  if (!guide) return { format: 'x12', problems: draft.problems, controlNumber, origin: transaction };

  draft.set('transmission.controlNumber', controlNumber, placeOf(segments[0] as Segment, 2));
  draft.set('transmission.usage', elementOf(interchange.header, 15).toUpperCase(), placeOf(interchange.header, 15));
  // Staple writes a new envelope, so what is wrong in these does not reach the payer.
  warnUnless(interchange.header, 12, guide.version, draft.problems);
  warnUnless(group.header, 1, guide.functionalId, draft.problems);
  const answered = options.findRequest && (await applyRequests(draft, attachments.length, options, guide));
  applyDefaults(draft, attachments.length, options);
  const remainder = { purpose: guide.purpose, final: true, envelope: envelopeOf(transaction) };
  const taken = answered && remainderOf(answered);
  const reading: Omit<Reading, 'problems'> = { format: 'x12', controlNumber, origin: transaction };
  return Object.assign(reading, draft.finish(remainder, attachments, taken));
}

/** The guide to read by. A 275 under another guide is refused, and still read by the nearest to show what it lacks. */
function guideOf(transaction: Transaction, problems: Problem[]): Guide | undefined {
  const { set, guideId, controlNumber } = headingOf(transaction);
  const header = transaction.segments[0] as Segment;
  const at = (element: number): Place => ({
    position: 1,
    segment: 'ST',
    offset: header.offset,
    element: elementName('ST', element),
  });
  if (set !== '275') {
    problems.push(error('not-an-attachment', `This is ${describeTransaction(transaction)}, not a 275`, at(1)));
    return undefined;
  }
  const tooLong = lengthProblem('ST02', controlNumber, { min: 4, max: 9 }, at(2));
  if (tooLong) problems.push(tooLong);

  const guide = findGuide(guideId);
  const groupGuideId = elementOf(transaction.group.header, 8);
  if (findGuide(groupGuideId) !== guide) {
    problems.push(
      error('conflict', `ST03 names the guide ${quote(guideId)}, but GS08 names ${quote(groupGuideId)}`, at(3)),
    );
  }
  if (guide?.transactionSet === '275') return guide;
  const guides = attachmentGuides();
  const message = `The guide ${quote(guideId)} is not one of ${guides.map(({ id }) => id).join(', ')}`;
  problems.push(error('unknown-guide', message, at(3)));
  return guides.find(({ id }) => id.startsWith(guideId.slice(0, 6)));
}

function warnUnless(header: Segment, element: number, value: string, problems: Problem[]): void {
  if (elementOf(header, element) === value) return;
  const place = placeOf(header, element);
  problems.push(warning('bad-code', `${place.element} is ${quote(elementOf(header, element))}, not ${value}`, place));
}

async function readDocuments(match: Match, options: Options, problems: Problem[]): Promise<Document[]> {
  const { segment, place } = match;
  const { payload, problem } = segment;
  if (!payload) {
    const fault = problem ?? error('missing-element', `${segment.id} has no data`);
    problems.push({ ...fault, place: { ...place, ...fault.place } });
    return [];
  }
  const where = placeOfElement(elementName(segment.id, segment.elements.length + 1), match);
  try {
    const { parts, guessed } = await unwrapPayload(
      payload,
      options.inputPayloadForm,
      options.spool ?? memorySpool,
      limitsOf(options),
    );
    const armoured = parts.every((part) => part.armoured);
    if (options.wrappedAt && !armoured) {
      const message = `The file is wrapped at ${options.wrappedAt} columns, which can alter a payload that is not base64`;
      problems.push(error('wrapped-binary', message, where));
    } else if (problem) {
      const at = { ...place, ...problem.place };
      const harmless = warning('line-ends-changed', `${problem.message}: only its line ends were changed`, at);
      problems.push(armoured ? harmless : { ...problem, place: at });
    }
    if (guessed) {
      const message =
        'The payload was decoded as base64, but the result is neither a known type nor text. Set the payload form if it is raw';
      problems.push(warning('payload-form-guessed', message, where));
    }
    if (parts.length === 0) problems.push(error('empty-document', 'The MIME payload holds no document', where));
    const documents: Document[] = [];
    for (const part of parts) documents.push(await identify(part.content, part, where, problems));
    return documents;
  } catch (thrown) {
    problems.push(problemOf(thrown, where));
    return [];
  }
}

function envelopeOf({ interchange, group }: Transaction): Envelope {
  return {
    senderQualifier: elementOf(interchange.header, 5),
    senderId: elementOf(interchange.header, 6),
    receiverQualifier: elementOf(interchange.header, 7),
    receiverId: elementOf(interchange.header, 8),
    interchangeControlNumber: elementOf(interchange.header, 13),
    applicationSender: elementOf(group.header, 2),
    applicationReceiver: elementOf(group.header, 3),
    groupControlNumber: elementOf(group.header, 6),
  };
}
