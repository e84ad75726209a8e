import type { Cursor } from '../bytes/cursor.ts';
import { decodeText } from '../bytes/text.ts';
import { interned } from '../mapping/interned.ts';

const [SPACE, TILDE] = [0x20, 0x7e];

/** Ids by their bytes. A string that is used again is looked up much faster than a new one. */
const knownIds = new Map<number, string>();
const MOST_IDS = 1000;

/** The segment id that runs from the cursor to `end`. */
export function idUpTo(cursor: Cursor, end: number): string {
  const { bytes, at } = cursor;
  if (end - at > 3) return clean(cursor.textAt(at, end));
  let key = 1;
  for (let index = at; index < end; index++) key = (key << 8) | (bytes[index] as number);
  let id = knownIds.get(key);
  if (id === undefined) {
    id = interned(clean(cursor.textAt(at, end)));
    if (knownIds.size < MOST_IDS) knownIds.set(key, id);
  }
  return id;
}

/** The elements from one index of the cursor's window to another. There are none if `from` lies beyond `end`. */
export function splitElements(cursor: Cursor, from: number, end: number, separator: number): string[] {
  const { bytes } = cursor;
  const elements: string[] = [];
  for (let start = from, at = from; start <= end; start = ++at) {
    let isPlain = true;
    for (; at < end && bytes[at] !== separator; at++) {
      const byte = bytes[at] as number;
      if (byte < SPACE || byte > TILDE) isPlain = false;
    }
    const text = at === start ? '' : cursor.textAt(start, at);
    const isClean = at === start || (isPlain && bytes[start] !== SPACE && bytes[at - 1] !== SPACE);
    elements.push(isClean ? text : clean(text));
  }
  return elements;
}

/** An element's Latin-1 bytes as text, without padding or the line breaks of a wrapped file. */
export function clean(bytes: string): string {
  return (/[^ -~]/.test(bytes) ? decode(bytes.replace(/[\r\n]/g, '')) : bytes).trim();
}

export function decode(bytes: string): string {
  return decodeText(Buffer.from(bytes, 'latin1'));
}
