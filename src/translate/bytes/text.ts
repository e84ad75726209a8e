import { isUtf8 } from 'node:buffer';
import { Refusal } from '../problem.ts';
import { type Chunks, head, type Source, type Spool } from './data.ts';

/** Windows-1252 where it departs from Latin-1. Some releases of Node decode the one as the other. */
const FROM_0X80 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function decodeWindows1252(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (c) => FROM_0X80.charAt(c.charCodeAt(0) - 0x80));
}

/** UTF-16, told by its byte-order mark or by the zero bytes of an ASCII start. */
export function utf16Of(start: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const [a, b, c, d] = start;
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return 'utf-16be';
  return undefined;
}

/** Text as people save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. */
export function decodeText(bytes: Buffer): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  return isUtf8(bytes) ? bytes.toString().replace(/^\uFEFF/, '') : decodeWindows1252(bytes);
}

/** The source itself, or its UTF-8 form when it is UTF-16. */
export async function withoutUtf16(source: Source, spool: Spool): Promise<Source> {
  const utf16 = utf16Of(await head(source, 4));
  if (!utf16) return source;
  const decoder = new TextDecoder(utf16);
  return spool(transcode(source.open(), (chunk) => decoder.decode(chunk, { stream: true })));
}

/** The source itself when it is valid UTF-8, or else its UTF-8 form, read as Windows-1252. Refuses what is neither. */
export async function asUtf8(source: Source, spool: Spool): Promise<Source> {
  if (await isAllUtf8(source.open())) return source;
  await refuseMisreading(source.open());
  return spool(transcode(source.open(), decodeWindows1252));
}

/** As `decodeText`, for a sender's fields: it refuses what it would garble. */
export async function decodeFields(bytes: Buffer): Promise<string> {
  if (!utf16Of(bytes) && !isUtf8(bytes)) await refuseMisreading([bytes]);
  return decodeText(bytes);
}

/** A UTF-8 character of several bytes (RFC 3629), as Latin-1 text. C9 92 is far more often the É’ of JOSÉ’S. */
const MULTIBYTE =
  /(?!\xc9\x92)(?:[\xc2-\xdf]|\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|(?:[\xe1-\xec\xee\xef]|\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]/g;
/** No Western word has this many accented letters in a row. Cyrillic, Greek, Hebrew and Arabic code pages give them. */
const NOT_WESTERN = /[\xc0-\xff]{5}/;

/** Any bytes can be read as Windows-1252, so text that is not UTF-8 must show no sign of being something else. */
async function refuseMisreading(chunks: Chunks): Promise<void> {
  let start = 0;
  let offset: number | undefined;
  let isOther = false;
  for await (const bytes of wholeCharacters(chunks)) {
    const text = bytes.toString('latin1');
    isOther ||= text.search(MULTIBYTE) !== -1 || NOT_WESTERN.test(text);
    if (offset === undefined && !isUtf8(bytes)) {
      offset = start + text.replace(MULTIBYTE, (character) => ' '.repeat(character.length)).search(/[\x80-\xff]/);
    }
    if (isOther && offset !== undefined) {
      const message = `Byte ${offset} is not UTF-8, and the text is not Windows-1252 either. Save all of it as UTF-8`;
      throw new Refusal('bad-charset', message, { offset });
    }
    start += bytes.length;
  }
}

async function* transcode(chunks: Chunks, decode: (chunk: Buffer) => string): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(decode(chunk));
}

export async function isAllUtf8(chunks: Chunks): Promise<boolean> {
  for await (const bytes of wholeCharacters(chunks)) if (!isUtf8(bytes)) return false;
  return true;
}

/** The same bytes, in chunks that split no UTF-8 character. */
async function* wholeCharacters(chunks: Chunks): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
    // The last character may go on in the next chunk, so it waits.
    let cut = bytes.length;
    while (cut > 0 && bytes.length - cut < 4 && (bytes[cut - 1] as number) >= 0x80) {
      if ((bytes[--cut] as number) >= 0xc0) break;
    }
    yield bytes.subarray(0, cut);
    rest = bytes.subarray(cut);
  }
  yield rest;
}

/** Whether the start of a document, given as Latin-1, is text in some encoding that people use. */
export function looksLikeText(latin1: string): boolean {
  if (/^[\t\n\r -~]+$/.test(latin1)) return true;
  const start = Buffer.from(latin1, 'latin1');
  const marked = start[0] === 0xff || start[0] === 0xfe;
  const text = marked ? decodeText(start) : latin1;
  // biome-ignore lint/suspicious/noControlCharactersInRegex: control characters are what it looks for
  if (text === '' || /[\x00-\x08\x0e-\x19\x1c-\x1f\x7f]/.test(text)) return false;
  // Only the last character may be cut off.
  if ((marked && utf16Of(start)) || !/\uFFFD./s.test(start.toString())) return true;
  // Western text in a legacy code page is mostly ASCII. Random bytes are not.
  return text.replace(/[^\x80-\xff]/g, '').length * 4 <= text.length;
}
