import { createHash, hash } from 'node:crypto';

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Bytes of a known size that can be streamed any number of times. */
export interface Data {
  readonly size: number;
  open(): AsyncIterable<Buffer>;
}

/** Data that can also be read in part, from `start` up to but not including `end`. */
export interface Source extends Data {
  open(start?: number, end?: number): AsyncIterable<Buffer>;
}

/** A document's bytes. */
export interface Content extends Data {
  /** SHA-1 in base64, as FHIR's `Attachment.hash` has it. */
  readonly sha1: string;
}

/** Keeps a stream where it can be read again: in memory, or on disk when the caller has one. */
export type Spool = (chunks: Chunks) => Promise<Source>;

const CHUNK_BYTES = 64 * 1024;

/** Bytes, or Latin-1 text that stands for them. A call into a Buffer costs more than the work on a short text. */
type Held = Buffer | string;

/** Bytes that can be had without waiting. For a small document, a stream costs far more than the work on its bytes. */
class InMemory implements Source {
  readonly size: number;
  /** An own property that needs no `this`: callers pass it on alone, and spread it into objects of their own. */
  readonly open: Source['open'];
  readonly #open: Source['open'];
  readonly #held: Held | (() => Held);

  constructor(size: number, held: Held | (() => Held)) {
    this.size = size;
    this.#open = (start = 0, end = size) => inChunks(this, start, Math.min(end, size));
    this.open = this.#open;
    this.#held = held;
  }

  /** Unlike `instanceof`, this says no to a caller's clone or proxy, and to data whose `open` was replaced. */
  static is(data: Pick<Data, 'open'>): data is InMemory {
    return #open in data && data.open === data.#open;
  }

  bytes(): Buffer {
    const held = this.#get();
    return typeof held === 'string' ? Buffer.from(held, 'latin1') : held;
  }

  /** Up to `count` bytes as Latin-1 text. */
  text(count = this.size): string {
    const held = this.#get();
    return typeof held === 'string' ? held.slice(0, count) : held.toString('latin1', 0, count);
  }

  part(from: number, to: number): Source {
    const held = this.#get();
    return typeof held === 'string' ? latin1Source(held.slice(from, to)) : bufferSource(held.subarray(from, to));
  }

  #get(): Held {
    const held = typeof this.#held === 'function' ? this.#held() : this.#held;
    // A caller can transfer or shrink its buffer, and `joined` would then give out memory that was never filled.
    if (held.length !== this.size) throw new Error('A document changed its size while it was in use');
    return held;
  }
}

async function* inChunks(data: InMemory, start: number, end: number): AsyncGenerator<Buffer> {
  const buffer = data.bytes();
  for (let at = start; at < end; at += CHUNK_BYTES) yield buffer.subarray(at, Math.min(at + CHUNK_BYTES, end));
}

/** Data whose bytes are made in one piece, each time that they are wanted. */
export function inMemory(size: number, make: () => Held): Source {
  return new InMemory(size, make);
}

/** A source of one byte for each character. */
export function latin1Source(text: string): Source {
  return new InMemory(text.length, text);
}

/** Whether data is in memory, and small enough to be worked on in one piece. Any other data streams. */
export function isAtHand(data: Pick<Data, 'open'>): data is InMemory {
  return InMemory.is(data) && data.size <= CHUNK_BYTES;
}

export function bufferSource(bytes: Uint8Array | string): Source {
  const buffer = asBuffer(bytes);
  return new InMemory(buffer.length, buffer);
}

function asBuffer(bytes: Uint8Array | string): Buffer {
  if (typeof bytes === 'string') return Buffer.from(bytes);
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export const memorySpool: Spool = async (chunks) => bufferSource(await collect(chunks));

export function slice(source: Source, from: number, to = source.size): Source {
  if (InMemory.is(source)) return source.part(from, to);
  return {
    size: to - from,
    open: (start = 0, end = to - from) => source.open(from + start, Math.min(from + end, to)),
  };
}

/** Part of data that can be read only from its start. */
export async function* range(data: Data, start: number, end: number): AsyncGenerator<Buffer> {
  let offset = 0;
  for await (const chunk of data.open()) {
    if (offset + chunk.length > start) yield chunk.subarray(Math.max(start - offset, 0), Math.max(end - offset, 0));
    offset += chunk.length;
    if (offset >= end) return;
  }
}

/** Text and data, end to end. */
export function concat(all: readonly (string | Data)[]): Data {
  const pieces: (string | Data)[] = [];
  for (const piece of all) {
    const last = pieces.at(-1);
    if (typeof piece === 'string' && typeof last === 'string') pieces[pieces.length - 1] = last + piece;
    else pieces.push(piece);
  }
  let size = 0;
  for (const piece of pieces) size += typeof piece === 'string' ? Buffer.byteLength(piece) : piece.size;
  if (size <= CHUNK_BYTES && pieces.every((piece) => typeof piece === 'string' || isAtHand(piece)))
    return new InMemory(size, () => joined(pieces, size));
  return {
    size,
    async *open() {
      for (const piece of pieces) {
        if (typeof piece === 'string') yield Buffer.from(piece);
        else yield* piece.open();
      }
    },
  };
}

function joined(pieces: readonly (string | InMemory)[], size: number): Buffer {
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  for (const piece of pieces) at += typeof piece === 'string' ? bytes.write(piece, at) : piece.bytes().copy(bytes, at);
  return bytes;
}

/** All the bytes at once: for what is known to be small. */
export async function collect(chunks: Chunks): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return all.length === 1 ? (all[0] as Buffer) : (spanOf(all) ?? Buffer.concat(all));
}

/** Chunks that were cut from one buffer need no copy to be one again. */
function spanOf([first, ...rest]: readonly Buffer[]): Buffer | undefined {
  if (!first) return undefined;
  let size = first.length;
  for (const { buffer, byteOffset, length } of rest) {
    if (buffer !== first.buffer || byteOffset !== first.byteOffset + size) return undefined;
    size += length;
  }
  return Buffer.from(first.buffer, first.byteOffset, size);
}

/** The first `count` bytes, or all of them when there are fewer. */
export async function head(data: Pick<Data, 'open'>, count: number): Promise<Buffer> {
  if (InMemory.is(data)) return data.size > count ? data.bytes().subarray(0, count) : data.bytes();
  const all: Buffer[] = [];
  let size = 0;
  for await (const chunk of data.open()) {
    all.push(chunk);
    size += chunk.length;
    if (size >= count) break;
  }
  return (await collect(all)).subarray(0, count);
}

/** As `head`, but as Latin-1 text. It gives a promise only when it must read. */
export function headText(data: Pick<Data, 'open'>, count: number): string | Promise<string> {
  return InMemory.is(data) ? data.text(count) : head(data, count).then((bytes) => bytes.toString('latin1'));
}

/**
 * Reads a stream through once, for its size and hash. The content then streams it anew on each `open`,
 * so a decoded document needs no copy in memory or on disk. Only one that fits in a chunk is kept.
 */
export async function measure(open: () => AsyncIterable<Buffer>): Promise<Content> {
  const digest = createHash('sha1');
  const small: Buffer[] = [];
  let size = 0;
  for await (const chunk of open()) {
    digest.update(chunk);
    size += chunk.length;
    if (size <= CHUNK_BYTES) small.push(chunk);
  }
  const sha1 = digest.digest('base64');
  return size <= CHUNK_BYTES ? Object.assign(bufferSource(await collect(small)), { sha1 }) : { size, sha1, open };
}

/** As `measure`, for bytes that are already in memory. */
export function bufferContent(bytes: Buffer): Content {
  const content: Source & { sha1?: string } = bufferSource(bytes);
  content.sha1 = hash('sha1', bytes, 'base64');
  return content as Content;
}

/** The same bytes in chunks that are worth a system call each. */
export async function* batched(chunks: Chunks): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    held.push(chunk);
    size += chunk.length;
    if (size < CHUNK_BYTES) continue;
    yield await collect(held);
    held = [];
    size = 0;
  }
  if (size > 0) yield await collect(held);
}
