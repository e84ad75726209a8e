import { latin1Source, type Source, slice } from './data.ts';

const TEXT_BYTES = 16 * 1024;
/** No longer than a segment may be by default, so that keeping a part costs no more than keeping a segment. */
const COPIED_BYTES = 8 * 1024;

/** A position in a source, with a window of the bytes just ahead of it. */
export class Cursor {
  /** The window. The cursor is at `bytes[at]`. */
  bytes: Buffer = Buffer.alloc(0);
  at = 0;
  readonly #source: Source;
  readonly #size: number;
  #base = 0;
  /** A stretch of the source as text, since each call into a Buffer costs more than a short segment does. */
  #text = '';
  #textOffset = 0;
  #chunks: AsyncIterator<Buffer> | undefined;

  constructor(source: Source) {
    this.#source = source;
    this.#size = source.size;
  }

  get offset(): number {
    return this.#base + this.at;
  }

  get atEnd(): boolean {
    return this.offset >= this.#size;
  }

  /** Whether the window holds the next `count` bytes, or all that are left. */
  holds(count: number): boolean {
    return this.bytes.length - this.at >= count || this.#base + this.bytes.length >= this.#size;
  }

  async load(count: number): Promise<void> {
    while (!this.holds(count)) {
      this.#chunks ??= this.#source.open(this.#base + this.bytes.length)[Symbol.asyncIterator]();
      const next = await this.#chunks.next();
      if (next.done) throw new Error('A source ended before its stated size');
      this.bytes = this.at < this.bytes.length ? Buffer.concat([this.bytes.subarray(this.at), next.value]) : next.value;
      this.#base += this.at;
      this.at = 0;
    }
  }

  /** Moves without reading what lies between. */
  async seek(offset: number): Promise<void> {
    if (offset >= this.#base && offset <= this.#base + this.bytes.length) {
      this.at = offset - this.#base;
      return;
    }
    await this.close();
    this.bytes = Buffer.alloc(0);
    this.at = 0;
    this.#base = offset;
  }

  /** Moves `distance` bytes on, and has the window hold `count` more. It gives a promise only when it must read. */
  skip(distance: number, count: number): Promise<void> | undefined {
    if (!this.holds(distance + count)) return this.seek(this.offset + distance).then(() => this.load(count));
    this.at += distance;
    return undefined;
  }

  /** A part of the source. A short one is cut from the text, which keeps that stretch alive but not the whole window. */
  slice(start: number, end: number): Source {
    const base = this.#base;
    if (end - start > COPIED_BYTES || start < base || end > base + this.bytes.length)
      return slice(this.#source, start, end);
    return latin1Source(this.textAt(start - base, end - base));
  }

  /** Up to `count` bytes of the window as Latin-1 text, in which one character is one byte. */
  peek(count: number): string {
    return this.textAt(this.at, Math.min(this.at + count, this.bytes.length));
  }

  /** As `peek`, between two indices of the window. */
  textAt(from: number, to: number): string {
    const offset = this.#base + from;
    if (offset < this.#textOffset || offset + to - from > this.#textOffset + this.#text.length) {
      this.#text = this.bytes.toString('latin1', from, Math.max(to, from + TEXT_BYTES));
      this.#textOffset = offset;
    }
    const start = offset - this.#textOffset;
    return this.#text.slice(start, start + to - from);
  }

  async close(): Promise<void> {
    await this.#chunks?.return?.();
    this.#chunks = undefined;
  }
}
