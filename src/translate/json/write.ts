import { bufferSource, concat, type Data, isAtHand } from '../bytes/data.ts';
import { Pen } from './pen.ts';
import { JsonNumber } from './value.ts';

/** Bytes that go into the JSON as they are, streamed: a whole value, or the inside of a string that needs no escapes. */
export class JsonStream {
  readonly data: Data;
  readonly quoted: boolean;

  constructor(data: Data, { quoted }: { quoted: boolean }) {
    this.data = data;
    this.quoted = quoted;
  }
}

/** A stream in memory of up to this size is copied in. A longer one is left unread until the JSON is opened. */
const COPIED_BYTES = 4096;
const [LINE_FEED, SPACE, QUOTE, COMMA, COLON] = [0x0a, 0x20, 0x22, 0x2c, 0x3a];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

/** Writing never waits, so one pen serves every document. */
const pen = new Pen();

/** A value as one JSON document, ending in a line break. What is undefined is left out, even from a list. */
export function writeJson(value: unknown, { pretty }: { pretty: boolean }): Data {
  const pieces: Data[] = [];
  pen.clear();
  writeValue(value, pretty ? '\n' : '', pieces);
  pen.byte(LINE_FEED);
  const last = bufferSource(pen.take());
  return pieces.length === 0 ? last : concat([...pieces, last]);
}

/** A value that holds no stream, as compact JSON text with its numbers as written. */
export function jsonText(value: unknown): string {
  pen.clear();
  writeValue(value, '', []);
  return pen.take().toString();
}

/** `indent` starts each line at this depth, and is empty in compact JSON. `pieces` gets all up to the last stream. */
function writeValue(value: unknown, indent: string, pieces: Data[]): void {
  if (typeof value === 'string') pen.quoted(value);
  else if (typeof value !== 'object' || value === null) pen.text(`${JSON.stringify(value)}`);
  else if (Array.isArray(value)) writeList(value, indent, pieces);
  else if (value instanceof JsonStream) writeStream(value, pieces);
  else if (value instanceof JsonNumber) pen.text(value.text);
  else writeObject(value as Record<string, unknown>, indent, pieces);
}

function writeList(list: unknown[], indent: string, pieces: Data[]): void {
  const inner = indent && `${indent}  `;
  let count = 0;
  pen.byte(OPEN_LIST);
  for (let index = 0; index < list.length; index++) {
    const item = list[index];
    if (item === undefined) continue;
    if (count++ > 0) pen.byte(COMMA);
    if (inner) pen.text(inner);
    writeValue(item, inner, pieces);
  }
  if (indent && count > 0) pen.text(indent);
  pen.byte(CLOSE_LIST);
}

function writeObject(object: Record<string, unknown>, indent: string, pieces: Data[]): void {
  const inner = indent && `${indent}  `;
  let count = 0;
  pen.byte(OPEN_OBJECT);
  for (const key in object) {
    const member = object[key];
    if (member === undefined) continue;
    if (count++ > 0) pen.byte(COMMA);
    if (inner) pen.text(inner);
    pen.quoted(key);
    pen.byte(COLON);
    if (inner) pen.byte(SPACE);
    if (typeof member === 'string') pen.quoted(member);
    else writeValue(member, inner, pieces);
  }
  if (indent && count > 0) pen.text(indent);
  pen.byte(CLOSE_OBJECT);
}

function writeStream({ data, quoted }: JsonStream, pieces: Data[]): void {
  if (quoted) pen.byte(QUOTE);
  if (data.size <= COPIED_BYTES && isAtHand(data)) pen.latin1(data.text());
  else pieces.push(bufferSource(pen.take()), data);
  if (quoted) pen.byte(QUOTE);
}
