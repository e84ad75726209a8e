import { Cursor } from '../bytes/cursor.ts';
import type { Source } from '../bytes/data.ts';
import { decodeText } from '../bytes/text.ts';
import { limitRefusal } from '../limits.ts';
import { quote, Refusal, warning } from '../problem.ts';
import { ISA_REACH, type Punctuation, parseIsa } from './isa.ts';
import { COUNT_ELEMENT, framePayload, type KnownEnds } from './payload-frame.ts';
import { placeOf, type Segment } from './segment.ts';

const ISA_BYTES = 105;
/** How far into a BIN or BDS segment its data may start. */
const HEADER_BYTES = 64;
/** What may stand between segments: white space, NUL padding, Ctrl-Z, and the bytes of a byte-order mark. */
const BETWEEN = new Uint8Array(256);
for (const byte of [0x00, 0x09, 0x0a, 0x0d, 0x1a, 0x20, 0xef, 0xbb, 0xbf]) BETWEEN[byte] = 1;

const [SPACE, TILDE, LETTER_B, LETTER_I] = [0x20, 0x7e, 0x42, 0x49];

/** Cuts an X12 file into segments. It knows bytes and delimiters, and nothing of what the segments mean. */
export class Scanner {
  readonly #source: Source;
  readonly #cursor: Cursor;
  readonly #ends: KnownEnds = new Map();
  readonly #segmentBytes: number;
  readonly #wanted: ReadonlySet<string> | undefined;
  #punctuation: Punctuation | undefined;

  /** With `wanted`, segments with other ids may come without their elements. */
  constructor(source: Source, segmentBytes: number, wanted?: ReadonlySet<string>) {
    this.#segmentBytes = segmentBytes;
    this.#source = source;
    this.#cursor = new Cursor(source);
    this.#wanted = wanted;
  }

  /**
   * The next segment, or undefined at the end. A payload is passed over unread, and so is a segment that is too long.
   * It gives a promise only where it may have to read, since a wait costs more than a segment does.
   */
  next(): Segment | undefined | Promise<Segment | undefined> {
    const cursor = this.#cursor;
    const punctuation = this.#punctuation;
    const terminatorByte = punctuation?.terminator.charCodeAt(punctuation.terminator.length - 1);
    const reach = Math.max(this.#segmentBytes + 1, ISA_REACH);
    let byte: number;
    for (; ; cursor.at++) {
      if (!cursor.holds(reach)) return cursor.load(reach).then(() => this.next());
      if (cursor.atEnd) return undefined;
      byte = cursor.bytes[cursor.at] as number;
      if (!BETWEEN[byte] && byte !== terminatorByte) break;
    }

    if (byte === LETTER_I && /^ISA[^a-zA-Z0-9 ]/.test(cursor.peek(4))) return this.#readIsa();
    if (!punctuation || terminatorByte === undefined) {
      throw new Refusal('bad-envelope', `An interchange starts with ISA, not ${quote(cursor.peek(4))}`, {
        offset: cursor.offset,
      });
    }
    return (byte === LETTER_B && this.#readCounted(punctuation)) || this.#readText(terminatorByte, punctuation);
  }

  close(): Promise<void> {
    return this.#cursor.close();
  }

  #readIsa(): Segment {
    const { offset } = this.#cursor;
    const { elements, length, ...punctuation } = parseIsa(this.#cursor.peek(ISA_REACH), offset);
    this.#punctuation = punctuation;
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

  #readText(terminatorByte: number, { element }: Punctuation): Segment | Promise<never> {
    const cursor = this.#cursor;
    const { offset, bytes } = cursor;
    let stop = cursor.at;
    while (stop < bytes.length && bytes[stop] !== terminatorByte) stop++;
    const length = stop - cursor.at;
    if (length > this.#segmentBytes) return this.#refuseLong(terminatorByte);
    // The file's last segment may lack its terminator.
    const isClosed = stop < bytes.length;
    // biome-ignore lint/suspicious/noControlCharactersInRegex: NUL and Ctrl-Z close files from some systems
    const end = isClosed ? stop : cursor.at + cursor.peek(length).search(/[\x00\x1a]|$/);
    const separator = element.charCodeAt(0);
    const id = takeElement(cursor, separator, end);
    const elements: string[] = [];
    if (this.#wanted?.has(id) ?? true) while (cursor.at <= end) elements.push(takeElement(cursor, separator, end));
    cursor.at = isClosed ? stop + 1 : stop;
    return { id, elements, offset };
  }

  /** Leaves the cursor at the next segment, so that the rest of the file can still be read. */
  async #refuseLong(terminatorByte: number): Promise<never> {
    const cursor = this.#cursor;
    const cause = `The segment that starts ${quote(cursor.peek(4))} is over ${this.#segmentBytes} bytes`;
    const refusal = limitRefusal('segmentBytes', cause, { offset: cursor.offset });
    while (!cursor.atEnd) {
      const found = cursor.bytes.indexOf(terminatorByte, cursor.at);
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
    const countElement = COUNT_ELEMENT.get(cursor.peek(3));
    const start = countElement ? cursor.peek(HEADER_BYTES) : '';
    if (!countElement || start.charAt(3) !== element) return undefined;
    let length = 3;
    for (let number = 0; number < countElement && length !== -1; number++) length = start.indexOf(element, length + 1);
    if (length === -1 || cursor.peek(length).replaceAll(element, '').includes(terminator)) return undefined;

    const { offset } = cursor;
    const end = cursor.at + length;
    const separator = element.charCodeAt(0);
    const segment: Segment = { id: takeElement(cursor, separator, end), elements: [], offset };
    while (cursor.at <= end) segment.elements.push(takeElement(cursor, separator, end));
    return framePayload(segment, cursor, this.#source, punctuation, this.#ends);
  }
}

/** The element at the cursor, which ends at a separator or else at `end`. The cursor moves to one byte beyond. */
function takeElement(cursor: Cursor, separator: number, end: number): string {
  const { bytes, at: start } = cursor;
  let isPlain = true;
  let at = start;
  for (; at < end && bytes[at] !== separator; at++) {
    const byte = bytes[at] as number;
    if (byte < SPACE || byte > TILDE) isPlain = false;
  }
  const text = cursor.peek(at - start);
  cursor.at = at + 1;
  return isPlain && (at === start || (bytes[start] !== SPACE && bytes[at - 1] !== SPACE)) ? text : clean(text);
}

/** An element's Latin-1 bytes as text, without padding or the line breaks of a wrapped file. */
function clean(bytes: string): string {
  return (/[^ -~]/.test(bytes) ? decode(bytes.replace(/[\r\n]/g, '')) : bytes).trim();
}

function decode(bytes: string): string {
  return decodeText(Buffer.from(bytes, 'latin1'));
}
