import { decodeText } from '../bytes/text.ts';
import { Refusal } from '../problem.ts';

export interface Headers {
  /** By lower-case name. */
  values: Map<string, string>;
  /** Where the body starts. */
  length: number;
}

export const HEADER_BYTES = 16 * 1024;

const NAME =
  '(?:MIME-Version|Message-ID|X-[\\w-]+|Content-(?:Type|Transfer-Encoding|Disposition|Description|ID|Length|MD5|Location|Language))';
const LEAD = /^(?:\xef\xbb\xbf)?\s*/;
// A look-behind starts each match at the head of a run. Trying every place in a long run takes quadratic time.
const NEXT_NAME = new RegExp(`(?<![ \\t])[ \\t]+(?=${NAME}:)`, 'i');
/** Any header may come first, but one of MIME's own must be among them. */
const HEADERS = new RegExp(
  `^(?:${NAME}:[^\\r\\n]{0,200}? |(?:[\\w-]+:.*\\r*\\n(?:[ \\t].*\\r*\\n)*){0,20})(?:MIME-Version|Content-(?:Type|Transfer-Encoding|Disposition)):`,
  'i',
);
/** A word too long for a header, which is neither a parameter nor the end of a file name. */
const LONG_WORD = /(?<![ \t])[ \t]+(?=\S{40})(?![\w*-]{1,30}=[^\s=])(?!\S{0,255}\.\w{1,5}"?;?(?:\s|$))/;
/** A value and its parameters, each of one word or in quotes. */
const PLAIN_VALUE = /^[^:]+:\s*[^\s;]+(?:[;\s]+[\w*-]+=(?:"[^"]*"|[^\s;]+))*;?\s?/;
const PARAMETER = /[;\s]([\w-]+)(?:\*(\d+))?(\*)?\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^;]*?)(?=;|$|\s[\w-]+=))/g;

/** Whether Latin-1 text starts with MIME headers, or with a boundary and then headers. */
export function startsWithHeaders(text: string): boolean {
  return HEADERS.test(text.replace(LEAD, '').replace(/^--\S+\r*\n/, ''));
}

/** Reads the headers at the start of Latin-1 text: a line each, or all run together on one line with the body. */
export function parseHeaders(whole: string, isWhole: boolean): Headers {
  const trimmed = whole.replace(LEAD, '');
  const text = trimmed.length < whole.length && startsWithHeaders(whole) ? trimmed : whole;
  const lead = whole.length - text.length;
  const firstLine = text.slice(0, text.search(/[\r\n]|$/));
  // Senders that cut the outer headers off leave the parts, and so the boundary.
  if (firstLine.startsWith('--')) {
    return { values: toValues([`Content-Type: multipart/mixed; boundary="${firstLine.slice(2)}"`]), length: lead };
  }
  if (unquoted(firstLine).search(NEXT_NAME) > 0) {
    const lines = firstLine.split(NEXT_NAME);
    const last = lines.pop() ?? '';
    const gap = /^\s*/.exec(text.slice(firstLine.length))?.[0] ?? '';
    const bodyFollows = firstLine.length + gap.length < text.length;
    const end = endOfLastHeader(last, /Encoding:\s*base64/i.test(firstLine), bodyFollows);
    const length = lead + firstLine.length - last.length + (end ?? last.length + gap.length);
    return { values: toValues([...lines, last.slice(0, end)]), length };
  }
  // A part with no body ends with its last header.
  const blank = /(^|(?<!\r)\r*\n)\r*\n|\r\r(?![\r\n])/.exec(text) ?? (isWhole ? /(?<!\r)\r*\n$/.exec(text) : null);
  if (!blank) {
    throw new Refusal('bad-mime', `The MIME headers do not end in a blank line within ${HEADER_BYTES} bytes`);
  }
  const lines = text.slice(0, blank.index).split(/(?:(?<!\r)\r*\n|\r(?![\r\n]))(?![ \t])/);
  return { values: toValues(lines), length: lead + blank.index + blank[0].length };
}

/**
 * Where the body starts within the last of the run-together headers, if it starts on that line.
 * A bare file name may hold spaces, so base64 is told by its length, or else by being the last word.
 */
function endOfLastHeader(line: string, isBase64: boolean, bodyFollows: boolean): number | undefined {
  const long = isBase64 ? unquoted(line).search(LONG_WORD) : -1;
  if (long !== -1 || bodyFollows) return long === -1 ? undefined : long;
  return isBase64 ? line.trimEnd().lastIndexOf(' ') + 1 : PLAIN_VALUE.exec(line)?.[0].length;
}

/** The text with its quoted strings blanked out, at the same length. */
function unquoted(text: string): string {
  return text.replace(/"[^"]*"/g, (quoted) => '"'.repeat(quoted.length));
}

function toValues(lines: string[]): Map<string, string> {
  const values = new Map<string, string>();
  for (const line of lines) {
    const colon = line.indexOf(':');
    const bytes = line.slice(colon + 1);
    const value = /[^ -~]/.test(bytes) ? decodeText(Buffer.from(bytes.replace(/[\r\n]/g, ''), 'latin1')) : bytes;
    values.set(line.slice(0, colon).trim().toLowerCase(), value.trim());
  }
  return values;
}

/** A header's parameter, in any of its spellings: bare, quoted, RFC 2231 and RFC 2047. */
export function parameterOf(header: string | undefined, name: string): string | undefined {
  if (!header) return undefined;
  const found: RegExpExecArray[] = [];
  for (let match = PARAMETER.exec(header); match; match = PARAMETER.exec(header))
    if (match[1]?.toLowerCase() === name) found.push(match);
  const extended = found.filter((match) => match[2] ?? match[3]);
  const text = (match: RegExpExecArray): string => match[4]?.replace(/\\(["\\])/g, '$1') ?? match[5]?.trim() ?? '';
  if (extended.length === 0) return found[0] && decodeWords(text(found[0]));

  extended.sort((one, other) => Number(one[2] ?? 0) - Number(other[2] ?? 0));
  const joined = extended.map(text).join('');
  return extended.some((match) => match[3])
    ? decodeText(unescapeBytes(joined.replace(/^[\w-]*'[\w-]*'/, ''), '%'))
    : joined;
}

function decodeWords(text: string): string {
  if (!text.includes('=?')) return text;
  return text.replace(/=\?[\w-]+\?([BQ])\?([^?]*)\?=(?:\s+(?==\?))?/gi, (_, encoding: string, word: string) =>
    decodeText(/b/i.test(encoding) ? Buffer.from(word, 'base64') : unescapeBytes(word.replaceAll('_', ' '), '=')),
  );
}

function unescapeBytes(text: string, mark: '%' | '='): Buffer {
  const byte = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  const bytes = Buffer.from(text).toString('latin1');
  return Buffer.from(bytes.replace(new RegExp(`${mark}([0-9a-f]{2})`, 'gi'), byte), 'latin1');
}
