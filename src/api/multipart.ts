import { type Failure, refuse } from './failure.ts';

const HEADER_BYTES = 16 * 1024;
/** The most white space that may pad a boundary line. */
const PADDING_BYTES = 256;
const CR = 0x0d;
const LINE_END = Buffer.from('\r\n');
const BLANK_LINE = Buffer.from('\r\n\r\n');
const HEADER = /^([\w!#$%&'*+.^`|~-]+):([\t -~\x80-\xff]*)$/;

export function badMultipart(cause: string): Failure {
  return refuse(400, 'bad-multipart', `The multipart body cannot be read: ${cause}.`);
}

/**
 * Cuts a multipart body (RFC 2046) into parts as it arrives. Boundaries are found by the native byte search,
 * and data is passed on as views of the chunks that brought it.
 */
export class MultipartReader {
  readonly #chunks: AsyncIterator<Buffer>;
  readonly #delimiter: Buffer;
  /** What has arrived and is not yet given out. The first boundary needs no line end before it, so one is supplied. */
  #window: Buffer = LINE_END;
  /** While a part's data, or the preamble, is still to be read. */
  #inData = true;

  constructor(chunks: AsyncIterable<Buffer>, boundary: string) {
    this.#chunks = chunks[Symbol.asyncIterator]();
    this.#delimiter = Buffer.from(`\r\n--${boundary}`, 'latin1');
  }

  /** The next part's headers by lower-case name, as Latin-1 text. After the last part, it reads the body to its end. */
  async nextPart(): Promise<Map<string, string> | undefined> {
    if (this.#inData) for await (const _ of this.data());
    if (this.#window[0] !== CR) {
      while (!(await this.#chunks.next()).done);
      return undefined;
    }
    let end = this.#window.indexOf(BLANK_LINE);
    while (end === -1 && this.#window.length <= HEADER_BYTES) {
      await this.#load();
      end = this.#window.indexOf(BLANK_LINE);
    }
    if (end === -1 || end > HEADER_BYTES) throw badMultipart(`a part's headers are over ${HEADER_BYTES} bytes`);
    const headers = parseHeaders(this.#window.toString('latin1', 0, end));
    // In a part with no data, the blank line's end may also be the start of the delimiter.
    this.#window = this.#window.subarray(end + LINE_END.length);
    this.#inData = true;
    return headers;
  }

  /** The data of the part whose headers were given last. It can be read once, and must be read to its end. */
  async *data(): AsyncGenerator<Buffer> {
    // The window starts with a line end that is not data.
    let start = LINE_END.length;
    for (let from = 0; ; ) {
      const window = this.#window;
      const found = window.indexOf(this.#delimiter, from);
      const next = found === -1 ? 'unknown' : lineAfter(window, found + this.#delimiter.length);
      if (next === 'data') {
        from = found + 1;
        continue;
      }
      const end = found === -1 ? this.#undecidedFrom(window) : found;
      if (end > start) yield window.subarray(start, end);
      this.#window = window.subarray(next === 'unknown' ? end : next);
      if (next !== 'unknown') break;
      start = Math.max(start - end, 0);
      from = 0;
      await this.#load();
    }
    this.#inData = false;
  }

  /** Lets go of the body, read or not. */
  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  /** Where a delimiter may begin that the window cuts off. Its only CR is its first byte. */
  #undecidedFrom(window: Buffer): number {
    const earliest = Math.max(window.length - this.#delimiter.length + 1, 0);
    for (let at = window.length - 1; at >= earliest; at--) if (window[at] === CR) return at;
    return window.length;
  }

  async #load(): Promise<void> {
    const { done, value } = await this.#chunks.next();
    if (done) throw badMultipart('it ends before its closing boundary');
    this.#window = this.#window.length > 0 ? Buffer.concat([this.#window, value]) : value;
  }
}

/**
 * What follows a delimiter: the place of the line end that opens a part or of the two dashes that close the body,
 * `data` when the line only starts like a boundary, or `unknown` when the window ends too soon to tell.
 */
function lineAfter(window: Buffer, from: number): number | 'data' | 'unknown' {
  const rest = window.toString('latin1', from, from + PADDING_BYTES);
  if (rest.startsWith('--')) return from;
  const padding = /^[ \t]*(?=\r\n)/.exec(rest)?.[0];
  if (padding !== undefined) return from + padding.length;
  return rest.length < PADDING_BYTES && /^(-|[ \t]*\r?)$/.test(rest) ? 'unknown' : 'data';
}

/** Each header follows a line end, and may be folded. Of two with one name, the first holds. */
function parseHeaders(text: string): Map<string, string> {
  const headers = new Map<string, string>();
  for (const line of text.split(/\r\n(?![ \t])/).slice(1)) {
    const [, name, value = ''] = HEADER.exec(line.replaceAll('\r\n', '')) ?? [];
    if (!name) throw badMultipart('a part has a header line that is not "Name: value"');
    if (!headers.has(name.toLowerCase())) headers.set(name.toLowerCase(), value.trim());
  }
  return headers;
}
