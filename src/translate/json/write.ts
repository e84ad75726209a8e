import { concat, type Data } from '../bytes/data.ts';
import { stringify, Verbatim } from './verbatim.ts';

/** Bytes that go into the JSON as they are, streamed: a whole value, or the inside of a string that needs no escapes. */
export class JsonStream extends Verbatim {
  readonly data: Data;
  readonly quoted: boolean;

  constructor(data: Data, { quoted }: { quoted: boolean }) {
    super();
    this.data = data;
    this.quoted = quoted;
  }

  pieces(): (string | Data)[] {
    return this.quoted ? ['"', this.data, '"'] : [this.data];
  }
}

/** A value as one JSON document, ending in a line break. */
export function writeJson(value: unknown, { pretty }: { pretty: boolean }): Data {
  return concat([...stringify(value, pretty ? 2 : 0), '\n']);
}

/** A value that holds no stream, as compact JSON text with its numbers as written. */
export function jsonText(value: unknown): string {
  return stringify(value, 0).join('');
}
