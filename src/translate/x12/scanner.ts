import { Cursor } from '../bytes/cursor.ts';
import type { Source } from '../bytes/data.ts';
import { limitRefusal } from '../limits.ts';
import { quote, Refusal, warning } from '../problem.ts';
import { ISA_REACH, type Punctuation, parseIsa } from './isa.ts';
import { COUNT_ELEMENT, framePayload, type KnownEnds } from './payload-frame.ts';
import { placeOf, type Segment } from './segment.ts';
import { clean, decode, idUpTo, splitElements } from './split-elements.ts';

const ISA_BYTES = 105;
/** How far into a BIN or BDS segment its data may start. */
const HEADER_BYTES = 64;
/** What may stand between segments: white space, NUL padding, Ctrl-Z, and the bytes of a byte-order mark. */
const BETWEEN = new Uint8Array(256);
for (const byte of [0x00, 0x09, 0x0a, 0x0d, 0x1a, 0x20, 0xef, 0xbb, 0xbf]) BETWEEN[byte] = 1;

const [LETTER_B, LETTER_I] = [0x42, 0x49];

/** Cuts an X12 file into segments. It knows bytes and delimiters, and nothing of what the segments mean. */
export class Scanner {
  readonly #source: Source;
  readonly #cursor: Cursor;
  readonly #ends: KnownEnds = new Map();
  readonly #segmentBytes: number;
  #punctuation: Punctuation | undefined;
  /** The last byte of the terminator. */
  #terminator = -1;
  #separator = -1;

  constructor(source: Source, segmentBytes: number) {
    this.#segmentBytes = segmentBytes;
    this.#source = source;
    this.#cursor = new Cursor(source);
  }

  /**
   * The next segment, or undefined at the end. A payload is passed over unread, and so is a segment that is too long.
   * It gives a promise only where it may have to read, since a wait costs more than a segment does.
   */
  next(): Segment | undefined | Promise<Segment | undefined> {
    const cursor = this.#cursor;
    const punctuation = this.#punctuation;
    const reach = Math.max(this.#segmentBytes + 1, ISA_REACH);
    let byte: number;
    for (; ; cursor.at++) {
      if (!cursor.holds(reach)) return this.#nextAfter(cursor.load(reach));
      if (cursor.atEnd) return undefined;
      byte = cursor.bytes[cursor.at] as number;
      if (!BETWEEN[byte] && byte !== this.#terminator) break;
    }

    if (byte === LETTER_I && /^ISA[^a-zA-Z0-9 ]/.test(cursor.peek(4))) return this.#readIsa();
    if (!punctuation) {
      throw new Refusal('bad-envelope', `An interchange starts with ISA, not ${quote(cursor.peek(4))}`, {
        offset: cursor.offset,
      });
    }
    return (byte === LETTER_B && this.#readCounted(punctuation)) || this.#readText();
  }

  /** Passes over plain segments in the window until one is `wanted`, and counts them. It leaves any doubt to `next`. */
  passOver(wanted: ReadonlySet<string>): number {
    const cursor = this.#cursor;
    const { bytes } = cursor;
    for (let count = 0; ; count++) {
      let { at } = cursor;
      while (at < bytes.length && BETWEEN[bytes[at] as number]) at++;
      cursor.at = at;
      if (at === bytes.length || bytes[at] === LETTER_I) return count;
      const stop = indexIn(bytes, this.#terminator, at, bytes.length);
      if (stop === at || stop === bytes.length || stop - at > this.#segmentBytes) return count;
      const id = idUpTo(cursor, indexIn(bytes, this.#separator, at, stop));
      if (wanted.has(id) || (bytes[at] === LETTER_B && COUNT_ELEMENT.has(id))) return count;
      cursor.at = stop + 1;
    }
  }

  close(): Promise<void> {
    return this.#cursor.close();
  }

  async #nextAfter(loading: Promise<void>): Promise<Segment | undefined> {
    await loading;
    return this.next();
  }

  #readIsa(): Segment {
    const { offset } = this.#cursor;
    const { elements, length, ...punctuation } = parseIsa(this.#cursor.peek(ISA_REACH), offset);
    this.#punctuation = punctuation;
    this.#terminator = punctuation.terminator.charCodeAt(punctuation.terminator.length - 1);
    this.#separator = punctuation.element.charCodeAt(0);
    this.#cursor.at += length;
    const segment: Segment = {
      id: 'ISA',
      elements: [...elements.slice(0, -1).map(clean), decode(punctuation.component)],
      offset,
    };
    if (length - punctuation.terminator.length !== ISA_BYTES) {
      const message = `ISA is ${length - punctuation.terminator.length + 1} bytes long, not 106: its padding has changed`;
      segment.problem = warning('isa-padding', message, placeOf(segment));
    }
    return segment;
  }

  #readText(): Segment | Promise<never> {
    const cursor = this.#cursor;
    const { bytes, at } = cursor;
    const stop = indexIn(bytes, this.#terminator, at, bytes.length);
    if (stop - at > this.#segmentBytes) return this.#refuseLong();
    // The file's last segment may lack its terminator.
    const isClosed = stop < bytes.length;
    // biome-ignore lint/suspicious/noControlCharactersInRegex: NUL and Ctrl-Z close files from some systems
    const end = isClosed ? stop : at + cursor.peek(stop - at).search(/[\x00\x1a]|$/);
    const segment = this.#segmentUpTo(end);
    cursor.at = isClosed ? stop + 1 : stop;
    return segment;
  }

  #segmentUpTo(end: number): Segment {
    const cursor = this.#cursor;
    const idEnd = indexIn(cursor.bytes, this.#separator, cursor.at, end);
    const id = idUpTo(cursor, idEnd);
    return { id, elements: splitElements(cursor, idEnd + 1, end, this.#separator), offset: cursor.offset };
  }

  /** Leaves the cursor at the next segment, so that the rest of the file can still be read. */
  async #refuseLong(): Promise<never> {
    const cursor = this.#cursor;
    const cause = `The segment that starts ${quote(cursor.peek(4))} is over ${this.#segmentBytes} bytes`;
    const refusal = limitRefusal('segmentBytes', cause, { offset: cursor.offset });
    while (!cursor.atEnd) {
      const found = cursor.bytes.indexOf(this.#terminator, cursor.at);
      cursor.at = found === -1 ? cursor.bytes.length : found;
      if (found !== -1) break;
      await cursor.load(1);
    }
    throw refusal;
  }

  /** The segment with its payload, if it is one that holds counted data. */
  #readCounted(punctuation: Punctuation): Segment | Promise<Segment> | undefined {
    const cursor = this.#cursor;
    const { element, terminator } = punctuation;
    const start = cursor.peek(HEADER_BYTES);
    const countElement = start.charAt(3) === element && COUNT_ELEMENT.get(idUpTo(cursor, cursor.at + 3));
    if (!countElement) return undefined;
    let length = 3;
    for (let number = 0; number < countElement && length !== -1; number++) length = start.indexOf(element, length + 1);
    if (length === -1 || start.slice(0, length).replaceAll(element, '').includes(terminator)) return undefined;

    const segment = this.#segmentUpTo(cursor.at + length);
    cursor.at += length + 1;
    return framePayload(segment, cursor, this.#source, punctuation, this.#ends);
  }
}

/** Where a byte first comes, or else `end`. Over a short way, this is faster than a call into the Buffer. */
function indexIn(bytes: Buffer, byte: number, from: number, end: number): number {
  let at = from;
  while (at < end && bytes[at] !== byte) at++;
  return at;
}
