import { decodeBase64 } from '../bytes/base64.ts';
import { type Data, headText, measure, type Spool, slice } from '../bytes/data.ts';
import { looksLikeText } from '../bytes/text.ts';
import { SNIFF_BYTES, typeBySignature } from '../document.ts';
import type { ReadLimits } from '../limits.ts';
import { startsWithHeaders } from '../mime/headers.ts';
import { type Part, readMime } from '../mime/read.ts';
import type { PayloadForm } from '../options.ts';
import { problemOf, quote, Refusal } from '../problem.ts';
import type { Payload } from './segment.ts';

const FILTERS = ['B64', 'ASC', 'NOF', ''];
const SHORT_CHARACTERS = 24;

export interface Unwrapped {
  parts: Part[];
  /** It was decoded as base64 on no better evidence than that it could be. */
  guessed?: boolean;
}

/** Takes the documents out of a payload in any form. docs/x12.md gives the order of the tests. */
export async function unwrapPayload(
  { source, filter = 'ASC' }: Payload,
  form: PayloadForm | undefined,
  spool: Spool,
  limits: ReadLimits,
): Promise<Unwrapped> {
  const code = filter.toUpperCase();
  if (!FILTERS.includes(code)) {
    throw new Refusal('bad-code', `BDS01 is ${quote(filter)}, not B64 or ASC`, { element: 'BDS01' });
  }
  const filtered = code === 'B64';
  const outer: Layer = filtered ? decoded(source) : source;
  const asItIs = async (layer: Layer): Promise<Unwrapped> => ({
    parts: [{ content: await measure(() => layer.open()), armoured: layer !== source }],
  });
  const asEncodedMime = async (layer: Layer): Promise<Unwrapped> => ({
    parts: (await readMime(await spool(layer.open()), limits)).map((part) => ({ ...part, armoured: true })),
  });

  if (form === 'raw') return asItIs(outer);
  if (form === 'base64') return asItIs(filtered ? outer : decoded(source));
  const text = await headText(outer, SNIFF_BYTES);
  if (startsWithHeaders(text)) return filtered ? asEncodedMime(outer) : { parts: await readMime(source, limits) };
  if (typeBySignature(text)) return asItIs(outer);
  if (/^data:[^,\s]*;base64,/.test(text)) {
    throw new Refusal('bad-base64', 'The payload is a data: URL. Send only the base64 that follows its comma');
  }

  // Spaces may stand around base64 and its lines, but words are not base64.
  const marked = !filtered && text.startsWith('\xef\xbb\xbf');
  const encoded = marked ? slice(source, 3) : outer;
  const run =
    /^(?:\xef\xbb\xbf)?\s*[A-Za-z0-9+/]+(?:(?:[ \t]*[\r\n]\s*|(?<=\S{60}) )[A-Za-z0-9+/]+)*=*\s*/.exec(text)?.[0] ?? '';
  const inner = Buffer.from(run.slice(marked ? 3 : 0), 'base64').toString('latin1');
  if (!filtered && startsWithHeaders(inner)) return asEncodedMime(decoded(encoded));
  // With a known signature inside, or after this much, a stray character is damage and not a sign of plain text.
  const known = typeBySignature(inner) !== undefined;
  const sure = known || run.length === SNIFF_BYTES;
  if (!sure && (inner.length === 0 || run.length < text.length)) return asItIs(outer);

  const guessed = !known && !looksLikeText(inner);
  // One short word, such as "Negative", is base64 by chance. So it takes more evidence once a filter is undone.
  const isShort = run.length < SHORT_CHARACTERS;
  if (filtered && !sure && isShort) return asItIs(outer);
  try {
    return { ...(await asItIs(decoded(encoded, { padded: !sure && (guessed || isShort) }))), guessed };
  } catch (thrown) {
    if (sure) throw thrown;
    problemOf(thrown);
    return asItIs(outer);
  }
}

type Layer = Pick<Data, 'open'>;

function decoded(layer: Layer, options?: { padded: boolean }): Layer {
  return { open: () => decodeBase64(layer.open(), options) };
}
