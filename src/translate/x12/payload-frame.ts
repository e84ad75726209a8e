import type { Cursor } from '../bytes/cursor.ts';
import { type Source, slice } from '../bytes/data.ts';
import { search } from '../bytes/search.ts';
import { error, quote, Refusal } from '../problem.ts';
import type { Punctuation } from './isa.ts';
import { elementName, elementOf, placeOf, type Segment } from './segment.ts';

/** The segments that hold counted data, with the number of the element that gives the count. */
export const COUNT_ELEMENT = new Map([
  ['BIN', 1],
  ['BDS', 2],
]);

/** By delimiters, the last search for a payload's end. Without it, many bad payloads would each search the whole file. */
export type KnownEnds = Map<string, number | undefined>;

const LOOKAHEAD_BYTES = 128;
const ISA = Buffer.from('ISA');
const isIsa = (following: string): boolean => /^(\W)\d\d\1.{0,10}\1\d\d\1/.test(following);

/** A payload whose end is sought. */
interface Frame {
  segment: Segment;
  start: number;
  declared: number | undefined;
  cursor: Cursor;
  source: Source;
  punctuation: Punctuation;
  ends: KnownEnds;
}

/** Takes a payload by its count, from the cursor on, and leaves the cursor after the terminator. */
export function framePayload(
  segment: Segment,
  cursor: Cursor,
  source: Source,
  punctuation: Punctuation,
  ends: KnownEnds,
): Segment | Promise<Segment> {
  const count = elementOf(segment, segment.elements.length);
  const declared = /^\d{1,15}$/.test(count) ? Number(count) : undefined;
  const frame: Frame = { segment, start: cursor.offset, declared, cursor, source, punctuation, ends };
  if (declared === undefined || frame.start + declared >= source.size) return mend(frame, '');
  return cursor.skip(declared, LOOKAHEAD_BYTES)?.then(() => take(frame)) ?? take(frame);
}

/** Takes the payload whose count has brought the cursor here, if this is its end. */
function take(frame: Frame): Segment | Promise<Segment> {
  const { segment, start, cursor } = frame;
  const { terminator, element } = frame.punctuation;
  const following = cursor.peek(LOOKAHEAD_BYTES);
  if (!following.startsWith(terminator) || !followsPayload(following.slice(terminator.length), element))
    return mend(frame, following);
  segment.payload = { source: cursor.slice(start, cursor.offset), filter: filterOf(segment) };
  cursor.at += terminator.length;
  return segment;
}

async function mend(frame: Frame, following: string): Promise<Segment> {
  await findEnd(frame, following);
  return frame.segment;
}

/**
 * The terminator's byte may be part of the data, and a wrong count may land on a later segment's terminator.
 * So the sure sign of the end is that one of the two segments which follow a payload comes next.
 */
function followsPayload(text: string, separator: string): boolean {
  return /^\s*(?:SE|LX)(.)\d/s.exec(text)?.[1] === separator;
}

function filterOf({ elements }: Segment): string | undefined {
  return elements.length > 1 ? elements[0] : undefined;
}

/**
 * Finds the true end where the count is in doubt, to say how wrong it is, and so that the next segment can still be read.
 * `following` is the text at which the count ends.
 */
async function findEnd(
  { segment, start, declared, cursor, source, punctuation, ends }: Frame,
  following: string,
): Promise<void> {
  const { terminator, element } = punctuation;
  const countElement = segment.elements.length;
  const count = elementOf(segment, countElement);
  const filter = filterOf(segment);
  const counted = declared !== undefined && following.startsWith(terminator) ? start + declared : undefined;
  const next = following.slice(terminator.length);
  const isNext = (text: string): boolean => followsPayload(text, element);
  const key = element + terminator;
  if (!ends.has(key) || (ends.get(key) ?? start) < start)
    ends.set(key, await search(source, start, Buffer.from(terminator, 'latin1'), isNext));
  let end = ends.get(key);
  // A right count may also be followed by the wrong segment, which is that segment's fault.
  const startsSegment = /^\s*[A-Z][A-Z0-9]{1,2}([^A-Z0-9])/.exec(next)?.[1] === element;
  if (counted !== undefined && (end === undefined || (end > counted && startsSegment))) end = counted;

  const name = elementName(segment.id, countElement);
  const place = placeOf(segment, countElement);
  if (end === undefined) {
    const message = `${name} declares ${count} bytes, but the file ends ${source.size - start} bytes later, with no SE`;
    throw new Refusal('cut-off', message, place);
  }
  const interchange = end === counted ? undefined : await search(slice(source, 0, end), start, ISA, isIsa);
  if (interchange !== undefined) {
    const message = `${name} declares ${count} bytes, but another interchange starts ${interchange - start} bytes later`;
    segment.problem = error('cut-off', message, place);
    return cursor.seek(interchange);
  }
  await cursor.seek(end + terminator.length);
  const found = slice(source, start, end);
  if (declared === found.size) segment.payload = { source: found, filter };
  else if (declared === undefined) {
    const message = `${name} must be the count of bytes, ${found.size}, but is ${quote(count)}`;
    segment.problem = error('bad-character', message, place);
  } else {
    const code = found.size < declared ? 'payload-too-short' : 'payload-too-long';
    segment.problem = error(code, `${name} declares ${declared} bytes, but the data has ${found.size}`, place);
    if (await differsByLineEnds(found, declared)) segment.payload = { source: found, filter };
  }
}

/** Whether the count would be right with all line ends as LF, all as CRLF, or with none, with or without the last. */
async function differsByLineEnds(data: Source, declared: number): Promise<boolean> {
  let returns = 0;
  let feeds = 0;
  let last = '';
  for await (const chunk of data.open()) {
    for (let at = chunk.indexOf(0x0d); at !== -1; at = chunk.indexOf(0x0d, at + 1)) returns++;
    for (let at = chunk.indexOf(0x0a); at !== -1; at = chunk.indexOf(0x0a, at + 1)) feeds++;
    last = (last + chunk.toString('latin1', Math.max(chunk.length - 2, 0))).slice(-2);
  }
  const breaks = feeds || returns;
  const added = declared - (data.size - returns - feeds);
  const counts = /[\r\n]$/.test(last) ? [breaks, breaks - 1] : [breaks];
  return breaks > 0 && (added === 0 || counts.some((count) => added === count || added === count * 2));
}
