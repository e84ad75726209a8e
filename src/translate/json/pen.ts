import { markAsUntransferable } from 'node:worker_threads';

const SHEET_BYTES = 64 * 1024;
const QUOTE = 0x22;
/** The characters that stand for themselves in a JSON string, in one byte. */
const IS_PLAIN = Uint8Array.from({ length: 128 }, (_, code) => Number(/[ !#-[\]-~]/.test(String.fromCharCode(code))));

/**
 * Writes the tokens of JSON as UTF-8, in runs that are taken one after another.
 * Runs share a sheet of memory, since a Buffer of its own costs more than a short run does.
 */
export class Pen {
  #sheet = Buffer.allocUnsafe(0);
  #start = 0;
  #at = 0;

  /** Drops whatever was written and not taken. */
  clear(): void {
    this.#at = this.#start;
  }

  /** What was written since the last call. It is never written over. */
  take(): Buffer {
    const run = this.#sheet.subarray(this.#start, this.#at);
    if (this.#sheet.length > SHEET_BYTES) {
      this.#sheet = Buffer.allocUnsafe(0);
      this.#at = 0;
    }
    this.#start = this.#at;
    return run;
  }

  byte(byte: number): void {
    this.#reserve(1)[this.#at++] = byte;
  }

  latin1(text: string): void {
    const written = this.#reserve(text.length).write(text, this.#at, 'latin1');
    this.#at += written;
  }

  text(text: string): void {
    const written = this.#reserve(Buffer.byteLength(text)).write(text, this.#at);
    this.#at += written;
  }

  /** Text as a JSON string. Plain ASCII is copied here, which is much faster than a call into Node. */
  quoted(text: string): void {
    const { length } = text;
    const sheet = this.#reserve(length + 2);
    let at = this.#at;
    sheet[at++] = QUOTE;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f || IS_PLAIN[code] === 0) {
        this.text(JSON.stringify(text));
        return;
      }
      sheet[at++] = code;
    }
    sheet[at++] = QUOTE;
    this.#at = at;
  }

  #reserve(count: number): Buffer {
    if (this.#at + count > this.#sheet.length) this.#turn(count);
    return this.#sheet;
  }

  /** Moves the run at hand to a new sheet, with room for `count` more. */
  #turn(count: number): void {
    // The first sheets are small, so that V8 has seen a turn before it optimises the writer.
    const usual = Math.min(this.#sheet.length * 2, SHEET_BYTES);
    const sheet = Buffer.allocUnsafe(Math.max(usual, (this.#at - this.#start + count) * 2));
    // Like Node's own pool: a caller that sends one run to a worker must not take the other runs with it.
    markAsUntransferable(sheet.buffer);
    this.#at = this.#sheet.copy(sheet, 0, this.#start, this.#at);
    this.#start = 0;
    this.#sheet = sheet;
  }
}
