import { quote, Refusal } from '../problem.ts';
import { bufferContent, type Chunks, type Content, type Data, inMemory, isAtHand, measure } from './data.ts';

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
const [INVALID, SPACE, PAD] = [-1, -2, -3];
const SPACES = [' ', '\t', '\r', '\n'];
const SEXTETS = new Int32Array(256).fill(INVALID);
for (const [value, character] of [...ALPHABET].entries()) SEXTETS[character.charCodeAt(0)] = value;
for (const character of SPACES) SEXTETS[character.charCodeAt(0)] = SPACE;
SEXTETS['='.charCodeAt(0)] = PAD;

/** V8 maps fresh memory for each string over 128 kB, which takes far longer than decoding it. */
const TEXT_BYTES = 32 * 1024;

/** `Buffer.from` skips what it cannot decode and says nothing. This refuses it, and says where it is. */
class Decoder {
  #bits = 0;
  #sextets = 0;
  #padsDue = 0;
  #offset = 0;

  get #inGroup(): boolean {
    return this.#sextets > 0 || this.#padsDue > 0;
  }

  push(input: Buffer): Buffer {
    const output = Buffer.allocUnsafe((input.length >>> 2) * 3 + 6);
    let size = 0;
    for (let at = 0; at < input.length; ) {
      const end = Math.min(at + TEXT_BYTES, input.length);
      for (; at < end && this.#inGroup; at++) size = this.#take(input[at] as number, at, output, size);
      const groups = decodeGroups(input.toString('latin1', at, end), output, size);
      size += groups.bytes;
      for (at += groups.characters; at < end; at++) size = this.#take(input[at] as number, at, output, size);
    }
    this.#offset += input.length;
    return output.subarray(0, size);
  }

  /** The bytes of a last group that lacks its padding, if there is one. */
  end(padded: boolean): Buffer | undefined {
    if (padded && this.#inGroup) throw new Refusal('bad-base64', 'The base64 data lacks its padding');
    if (this.#sextets === 1) throw new Refusal('bad-base64', 'The base64 data is cut off: it ends in a lone character');
    if (this.#sextets === 0) return undefined;
    const output = Buffer.alloc(3);
    return output.subarray(0, this.#flush(output, 0));
  }

  #take(byte: number, at: number, output: Buffer, size: number): number {
    const sextet = SEXTETS[byte] as number;
    if (sextet === SPACE) return size;
    if (sextet >= 0 && this.#padsDue === 0) {
      this.#bits = (this.#bits << 6) | sextet;
      return ++this.#sextets === 4 ? this.#flush(output, size) : size;
    }
    if (sextet === PAD && this.#sextets + this.#padsDue * 2 >= 2) {
      this.#padsDue = this.#sextets === 2 ? 1 : 0;
      return this.#flush(output, size);
    }
    const cause = sextet === INVALID ? 'which is not a base64 character' : 'where the padding does not allow it';
    const character = quote(String.fromCharCode(byte));
    throw new Refusal('bad-base64', `Character ${this.#offset + at + 1} of the data is ${character}, ${cause}`);
  }

  #flush(output: Buffer, size: number): number {
    const bytes = Math.max(this.#sextets - 1, 0);
    const group = this.#bits << (6 * (4 - this.#sextets));
    output[size] = group >> 16;
    output[size + 1] = group >> 8;
    output[size + 2] = group;
    this.#bits = 0;
    this.#sextets = 0;
    return size + bytes;
  }
}

/**
 * Has Node decode the whole groups of four that come before any padding, which is ten times as fast.
 * A character that Node skips leaves the output short, and then nothing is taken.
 */
function decodeGroups(text: string, output: Buffer, offset: number): { characters: number; bytes: number } {
  const pad = text.indexOf('=');
  const run = pad === -1 ? text : text.slice(0, pad);
  let sextets = run.length;
  for (const space of SPACES) for (let at = run.indexOf(space); at !== -1; at = run.indexOf(space, at + 1)) sextets--;
  let characters = run.length;
  while (sextets % 4 > 0) if (SEXTETS[run.charCodeAt(--characters)] !== SPACE) sextets--;

  const bytes = (sextets / 4) * 3;
  // Node also takes the two characters of the URL alphabet.
  const isSound =
    !run.includes('-') && !run.includes('_') && output.write(run.slice(0, characters), offset, 'base64') === bytes;
  return isSound ? { characters, bytes } : { characters: 0, bytes: 0 };
}

/** Decodes base64 with any white space. The last group may lack its padding, unless `padded` demands it. */
export async function* decodeBase64(chunks: Chunks, { padded = false } = {}): AsyncGenerator<Buffer> {
  const decoder = new Decoder();
  for await (const chunk of chunks) yield decoder.push(chunk);
  const rest = decoder.end(padded);
  if (rest) yield rest;
}

/** The content that base64 data stands for. */
export async function measureBase64(data: Pick<Data, 'open'>): Promise<Content> {
  if (isAtHand(data)) {
    const text = data.text();
    const whole = Buffer.from(text, 'base64');
    // What Node would encode in just this way is sound, and that is nearly all base64.
    if (whole.toString('base64') === text.replace(/[\r\n]+/g, '')) return bufferContent(whole);
  }
  return measure(() => decodeBase64(data.open()));
}

const LINE_CHARACTERS = 76;
const LINE_BYTES = 57;
const STEP_BYTES = LINE_BYTES * 1024;

/** Data as base64: in one run, or in MIME's lines of 76 characters, each ending in CRLF. */
export function encodeBase64(data: Data, { lines = false } = {}): Data {
  const encode = lines ? encodeLines : encodeRun;
  const size = Math.ceil(data.size / 3) * 4 + (lines ? Math.ceil(data.size / LINE_BYTES) * 2 : 0);
  if (isAtHand(data))
    return inMemory(size, () => (lines ? encodeLines(data.bytes()) : data.bytes().toString('base64')));
  return {
    size,
    async *open() {
      const step = Buffer.allocUnsafe(Math.max(1, Math.min(STEP_BYTES, data.size)));
      let filled = 0;
      let total = 0;
      for await (const chunk of data.open()) {
        total += chunk.length;
        for (let at = 0; at < chunk.length; ) {
          const copied = chunk.copy(step, filled, at);
          at += copied;
          filled += copied;
          if (filled < step.length) break;
          yield encode(step);
          filled = 0;
        }
      }
      // The size is already written, in BIN01 or Content-Length.
      if (total !== data.size) throw new Error('A document changed its size while it was being written');
      if (filled > 0) yield encode(step.subarray(0, filled));
    },
  };
}

function encodeRun(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString('base64'), 'latin1');
}

function encodeLines(bytes: Buffer): Buffer {
  const text = bytes.toString('base64');
  const breaks = Math.ceil(text.length / LINE_CHARACTERS) * 2;
  const output = Buffer.allocUnsafe(text.length + breaks);
  // The text starts at the far end, and each line moves forward into its place.
  output.write(text, breaks, 'latin1');
  for (let from = breaks, to = 0; from < output.length; from += LINE_CHARACTERS) {
    const length = Math.min(LINE_CHARACTERS, output.length - from);
    output.copyWithin(to, from, from + length);
    to += length;
    output[to++] = 0x0d;
    output[to++] = 0x0a;
  }
  return output;
}
