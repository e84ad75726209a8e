import { measureBase64 } from '../bytes/base64.ts';
import { type Content, collect, headText, measure, type Source, slice } from '../bytes/data.ts';
import { decodeQuotedPrintable } from '../bytes/quoted-printable.ts';
import { search } from '../bytes/search.ts';
import { type Label, typeBySignature } from '../document.ts';
import { limitRefusal, type ReadLimits } from '../limits.ts';
import { quote, Refusal } from '../problem.ts';
import { HEADER_BYTES, parameterOf, parseHeaders } from './headers.ts';

export interface Part extends Label {
  content: Content;
  /** Whether it travelled as base64, which a change of line ends cannot harm. */
  armoured: boolean;
}

/** Parts are counted across every level, with the empty ones, so that nesting cannot multiply the work. */
interface Tally {
  parts: number;
}

/** The documents of a MIME entity: itself, or all the parts inside it. */
export async function readMime(
  source: Source,
  limits: ReadLimits,
  depth = 0,
  tally: Tally = { parts: 0 },
): Promise<Part[]> {
  const start = await headText(source, HEADER_BYTES);
  const { values, length } = parseHeaders(start, start.length === source.size);
  const mediaType = values.get('content-type');
  const body = slice(source, length);
  if (mediaType && /^multipart\//i.test(mediaType))
    return readParts(body, parameterOf(mediaType, 'boundary'), limits, depth, tally);

  const name = parameterOf(values.get('content-disposition'), 'filename') ?? parameterOf(mediaType, 'name');
  const stated = values.get('content-transfer-encoding')?.toLowerCase().replace(/"/g, '');
  const encoding = stated || (isEncodedFile(start.slice(length), mediaType) ? 'base64' : 'binary');
  return [{ name, mediaType, content: await decode(encoding, body), armoured: encoding === 'base64' }];
}

/** Base64 whose header was forgotten gives itself away by the signature inside it. */
function isEncodedFile(start: string, mediaType = ''): boolean {
  const run = /^[A-Za-z0-9+/\r\n]{0,512}/.exec(start)?.[0] ?? '';
  return (
    !mediaType.startsWith('text/plain') && typeBySignature(Buffer.from(run, 'base64').toString('latin1')) !== undefined
  );
}

function decode(encoding: string, body: Source): Promise<Content> {
  if (encoding === 'base64') return measureBase64(body);
  if (encoding === 'quoted-printable') return measure(() => decodeQuotedPrintable(body.open()));
  if (['binary', '8bit', '7bit'].includes(encoding)) return measure(() => body.open());
  throw new Refusal('bad-mime', `The Content-Transfer-Encoding ${quote(encoding)} is not one that MIME defines`);
}

async function readParts(
  body: Source,
  boundary: string | undefined,
  limits: ReadLimits,
  depth: number,
  tally: Tally,
): Promise<Part[]> {
  if (!boundary) throw new Refusal('bad-mime', 'The multipart Content-Type has no boundary');
  if (depth >= limits.mimeDepth) throw limitRefusal('mimeDepth', `The MIME parts are nested more than ${depth} deep`);
  const entities: Source[] = [];
  let line = await findBoundary(body, 0, `--${boundary}`);
  while (!line.closes) {
    // A document may come with an empty text part.
    if (++tally.parts > limits.documents * 2)
      throw limitRefusal('documents', `The payload has MIME parts for more than ${limits.documents} documents`);
    // The line end before a boundary belongs to the boundary.
    const next = await findBoundary(body, line.end - 1, `\n--${boundary}`);
    const returned = line.crlf && (await collect(body.open(next.start - 1, next.start)))[0] === 0x0d;
    const end = next.start - Number(returned);
    if (end > line.end) entities.push(slice(body, line.end, end));
    line = next;
  }
  // They are counted first, so that too many are refused before any is decoded.
  const parts: Part[] = [];
  for (const entity of entities) parts.push(...(await readMime(entity, limits, depth + 1, tally)));
  // Mail software adds an empty text part, which is no document.
  return parts.filter(({ name, content }) => name !== undefined || content.size > 0);
}

interface BoundaryLine {
  start: number;
  end: number;
  closes: boolean;
  crlf: boolean;
}

async function findBoundary(body: Source, from: number, marker: string): Promise<BoundaryLine> {
  const needle = Buffer.from(marker);
  let rest = '';
  const start = await search(body, from, needle, (following) => {
    rest = /^(--(?=\s|$)|[ \t]*\r*\n)/.exec(following)?.[0] ?? '';
    return rest !== '';
  });
  if (start === undefined)
    throw new Refusal('bad-mime', 'The multipart payload is cut off: its closing boundary is missing');
  return { start, end: start + needle.length + rest.length, closes: rest === '--', crlf: rest.endsWith('\r\n') };
}
