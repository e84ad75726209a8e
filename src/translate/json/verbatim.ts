import type { Data } from '../bytes/data.ts';

/** Set for the length of one call to `JSON.stringify`, which has no way to pass anything to `toJSON`. */
let writing: { marker: string; found: Verbatim[] } | undefined;

/** A value that `JSON.stringify` cannot write. It leaves a marker in the text, and is spliced in there. */
export abstract class Verbatim {
  abstract pieces(): (string | Data)[];

  toJSON(): unknown {
    writing?.found.push(this);
    return writing?.marker ?? this;
  }
}

/** A value as JSON, in pieces of text and of data. */
export function stringify(value: unknown, indent: number, marker = 'verbatim:0:'): (string | Data)[] {
  const found: Verbatim[] = [];
  let text: string;
  writing = { marker, found };
  try {
    text = JSON.stringify(value, undefined, indent);
  } finally {
    writing = undefined;
  }
  if (found.length === 0) return [text];

  const between = text.split(`"${marker}"`);
  // One place too many means that a sender's text holds the marker.
  if (between.length > found.length + 1) return stringify(value, indent, unusedMarker(text));
  const pieces: (string | Data)[] = [between[0] as string];
  for (const [index, one] of found.entries()) pieces.push(...one.pieces(), between[index + 1] as string);
  return pieces;
}

function unusedMarker(text: string): string {
  const used = new Set(text.match(/verbatim:\d+:/g));
  let number = 0;
  while (used.has(`verbatim:${number}:`)) number++;
  return `verbatim:${number}:`;
}
