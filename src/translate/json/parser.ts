import { DEFAULT_READ_LIMITS, limitRefusal, type ReadLimits } from '../limits.ts';
import { quote, Refusal } from '../problem.ts';
import { JsonNumber, type JsonObject, JsonSpan, type JsonValue, SPAN } from './value.ts';

/** Says which members are checked but not built. Each becomes a span, so its size costs no memory. */
export type Skip = (key: string, parent: JsonObject) => boolean;

type Expecting = 'value' | 'value or ]' | 'a key' | 'a key or }' | ':' | ', or the closing bracket';

interface Frame {
  start: number;
  isArray: boolean;
  /** Absent inside a skipped value. */
  built?: JsonObject | JsonValue[];
  key: string;
}

interface Token {
  isString: boolean;
  start: number;
  /** What earlier chunks held of it. Absent when the token is skipped. */
  pieces?: Buffer[];
}

const [QUOTE, BACKSLASH] = [0x22, 0x5c];
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
const WORDS = new Map<string, JsonValue>([
  ['true', true],
  ['false', false],
  ['null', null],
]);
const byteSet = (pattern: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, byte) => Number(pattern.test(String.fromCharCode(byte))));
const IN_WORD = byteSet(/[\w.+-]/);
const IS_SPACE = byteSet(/[ \t\r\n]/);
const IS_HEX = byteSet(/[0-9a-f]/i);
const IS_ESCAPE = byteSet(/["\\/bfnrtu]/);

/** A strict JSON parser that is fed UTF-8 in chunks, and takes any number of documents in a row. */
export class JsonParser {
  readonly #skip: Skip;
  readonly #inList: boolean;
  readonly #limits: ReadLimits;
  readonly #stack: Frame[] = [];
  #documents: JsonValue[] = [];
  #expecting: Expecting = 'value';
  #token: Token | undefined;
  /** In a string: -1 just after a backslash, or how many hex digits are still due. */
  #escape = 0;
  #skipping = false;
  #offset: number;
  #values = 0;

  /** With `inList`, it is fed the inside of a list that is known to be valid, and takes each item as a document. */
  constructor(skip: Skip, offset = 0, { inList = false, limits = DEFAULT_READ_LIMITS } = {}) {
    this.#limits = limits;
    this.#inList = inList;
    this.#skip = skip;
    this.#offset = offset;
  }

  /** The documents completed since the last call. */
  take(): JsonValue[] {
    const documents = this.#documents;
    this.#documents = [];
    return documents;
  }

  push(chunk: Buffer): void {
    const words = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
    for (let at = 0; at < chunk.length; ) {
      if (this.#token) at = this.#continueToken(this.#token, chunk, words, at);
      else if (IS_SPACE[chunk[at] as number]) at++;
      else at += this.#begin(chunk[at] as number, this.#offset + at);
    }
    this.#offset += chunk.length;
  }

  end(): void {
    if (this.#stack.length > 0 || this.#token?.isString) this.#fail('it is cut off', this.#offset);
    if (this.#token) this.#finishToken(this.#token, Buffer.concat(this.#token.pieces ?? []).toString(), this.#offset);
  }

  get #wantsKey(): boolean {
    return this.#expecting === 'a key' || this.#expecting === 'a key or }';
  }

  /** Acts on the first byte of a token, and says whether that byte is used up. */
  #begin(byte: number, offset: number): 0 | 1 {
    const character = String.fromCharCode(byte);
    const expecting = this.#expecting;
    const frame = this.#stack.at(-1);
    const wantsValue = expecting === 'value' || expecting === 'value or ]';
    const wantsComma = expecting === ', or the closing bracket';
    const mayClose = wantsComma || expecting === 'value or ]' || expecting === 'a key or }';

    if (byte === QUOTE && (wantsValue || this.#wantsKey)) {
      const built = wantsValue ? !this.#skipping : frame?.built !== undefined;
      this.#token = { isString: true, start: offset, pieces: built ? [] : undefined };
    } else if (wantsValue && (character === '{' || character === '[')) this.#open(character === '[', offset);
    else if (wantsValue && IN_WORD[byte]) {
      this.#token = { isString: false, start: offset, pieces: [] };
      return 0;
    } else if (frame && mayClose && character === (frame.isArray ? ']' : '}')) this.#close(frame, offset + 1);
    else if (character === ':' && expecting === ':') this.#expecting = 'value';
    else if (character === ',' && wantsComma) this.#expecting = frame?.isArray ? 'value' : 'a key';
    else if (character === ',' && !frame && this.#inList) return 1;
    else this.#fail(`expected ${wantsValue ? `a ${expecting}` : expecting}, but found ${quote(character)}`, offset);
    return 1;
  }

  #open(isArray: boolean, start: number): void {
    const { jsonDepth } = this.#limits;
    if (this.#stack.length >= jsonDepth) this.#exceed('jsonDepth', `is nested more than ${jsonDepth} deep`, start);
    const empty: JsonObject | JsonValue[] = isArray ? [] : Object.create(null);
    this.#stack.push({ start, isArray, built: this.#skipping ? undefined : empty, key: '' });
    this.#expecting = isArray ? 'value or ]' : 'a key or }';
  }

  #close({ start, built }: Frame, end: number): void {
    this.#stack.pop();
    const span = new JsonSpan(start, end, false);
    if (built && !Array.isArray(built)) built[SPAN] = span;
    this.#complete(built ?? span, end);
  }

  #continueToken(token: Token, chunk: Buffer, words: DataView, from: number): number {
    let at = from;
    if (token.isString) at = this.#endOfString(chunk, words, at);
    else while (at < chunk.length && IN_WORD[chunk[at] as number]) at++;

    if (token.pieces) {
      const size = this.#offset + at - token.start;
      const { valueBytes } = this.#limits;
      if (size > valueBytes) this.#exceed('valueBytes', `has a value over ${valueBytes} bytes`, token.start);
    }
    if (at === chunk.length) {
      token.pieces?.push(chunk.subarray(from));
      return at;
    }
    const end = token.isString ? at + 1 : at;
    this.#finishToken(token, token.pieces && textOf(token.pieces, chunk, from, at), this.#offset + end);
    return end;
  }

  /** The index of the closing quote, or the chunk's length. */
  #endOfString(chunk: Buffer, words: DataView, from: number): number {
    for (let at = from; at < chunk.length; at++) {
      if (this.#escape === 0) at = skipPlainWords(words, at);
      const byte = chunk[at] as number;
      if (this.#escape !== 0) {
        if (!(this.#escape < 0 ? IS_ESCAPE : IS_HEX)[byte]) this.#fail('a string has a bad escape', this.#offset + at);
        this.#escape = this.#escape > 0 ? this.#escape - 1 : byte === 0x75 ? 4 : 0;
      } else if (byte === QUOTE) return at;
      else if (byte === BACKSLASH) this.#escape = -1;
      else if (byte < 0x20) this.#fail('a string holds a line break or control character unescaped', this.#offset + at);
    }
    return chunk.length;
  }

  #finishToken({ isString, start }: Token, raw: string | undefined, end: number): void {
    this.#token = undefined;
    if (!isString) {
      const word = raw ?? '';
      if (!WORDS.has(word) && !NUMBER.test(word)) this.#fail(`expected a value, but found ${quote(word)}`, start);
      this.#complete(WORDS.has(word) ? (WORDS.get(word) as JsonValue) : new JsonNumber(word), end);
      return;
    }
    const text: string | undefined = raw?.includes('\\') ? JSON.parse(`"${raw}"`) : raw;
    if (this.#wantsKey) this.#name(text, start);
    else this.#complete(text ?? new JsonSpan(start, end, true), end);
  }

  #name(key: string | undefined, offset: number): void {
    this.#expecting = ':';
    const frame = this.#stack.at(-1);
    if (key === undefined || !frame?.built || Array.isArray(frame.built)) return;
    // `JSON.parse` would keep the last and drop the first, which could be a document.
    if (key in frame.built) this.#fail(`the key ${quote(key)} appears twice in one object`, offset);
    frame.key = key;
    this.#skipping = this.#skip(key, frame.built);
  }

  #complete(value: JsonValue, offset: number): void {
    const frame = this.#stack.at(-1);
    this.#expecting = frame ? ', or the closing bracket' : 'value';
    if (frame && !frame.built) return;
    this.#skipping = false;
    const { jsonValues } = this.#limits;
    if (++this.#values > jsonValues) this.#exceed('jsonValues', `has more than ${jsonValues} values`, offset);
    if (!frame?.built) {
      this.#documents.push(value);
      this.#values = 0;
    } else if (Array.isArray(frame.built)) frame.built.push(value);
    else frame.built[frame.key] = value;
  }

  #fail(cause: string, offset: number): never {
    throw new Refusal('bad-json', `The JSON is not valid: ${cause}`, { offset, ...this.#path() });
  }

  #exceed(limit: keyof ReadLimits, cause: string, offset: number): never {
    throw limitRefusal(limit, `The JSON ${cause}`, { offset });
  }

  #path(): { path?: string } {
    const steps = this.#stack.map(({ built, key }) => (Array.isArray(built) ? `[${built.length}]` : key && `.${key}`));
    const path = steps.join('').replace(/^\./, '');
    return path && path.length <= 200 ? { path } : {};
  }
}

function textOf(earlier: Buffer[], chunk: Buffer, from: number, to: number): string {
  if (earlier.length === 0) return chunk.toString(undefined, from, to);
  return Buffer.concat([...earlier, chunk.subarray(from, to)]).toString();
}

/** Moves on by four bytes while none of them is a quote, a backslash or a control character. It leaves at least one. */
function skipPlainWords(words: DataView, from: number): number {
  let at = from;
  for (const last = words.byteLength - 5; at <= last; at += 4) {
    const word = words.getInt32(at, true);
    const quotes = word ^ 0x22222222;
    const backslashes = word ^ 0x5c5c5c5c;
    // Subtracting borrows into a byte's top bit just when that byte is below the amount.
    const borrows =
      ((word - 0x20202020) & ~word) | ((quotes - 0x01010101) & ~quotes) | ((backslashes - 0x01010101) & ~backslashes);
    if (borrows & 0x80808080) break;
  }
  return at;
}
