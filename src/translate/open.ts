import { head, memorySpool, type Source, type Spool } from './bytes/data.ts';
import { asUtf8, withoutUtf16 } from './bytes/text.ts';
import { typeBySignature } from './document.ts';
import { skipContent, type XmlBorn } from './fhir/read-content.ts';
import { FHIR_NAMESPACE } from './fhir/terms.ts';
import { openString, readJson } from './json/read.ts';
import { isObject, type JsonObject, JsonSpan, textOf } from './json/value.ts';
import { limitRefusal, limitsOf, type ReadLimits } from './limits.ts';
import type { Format, ReadOptions } from './options.ts';
import { error, type Problem, problemOf, quote } from './problem.ts';

/** One thing in an input: an X12 file, a JSON document, or the fault that ended the reading. */
export type Item =
  | { format: 'x12'; source: Source }
  | { format: 'fhir' | 'json'; source: Source; value: JsonObject }
  | { format?: undefined; problem: Problem };

const START_BYTES = 4096;
const NAMES: Record<Format, string> = { x12: 'X12', fhir: 'a FHIR resource', json: 'a clearinghouse JSON request' };

/** Works out an input's encoding and format, and gives what it holds. There is always at least one item. */
export async function* openInput(input: Source, options: ReadOptions): AsyncGenerator<Item> {
  const { from, spool = memorySpool } = options;
  const limits = limitsOf(options);
  const source = await withoutUtf16(input, spool);
  const start = await head(source, START_BYTES);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: NUL pads files from some systems
  const text = start.toString('latin1').replace(/^(\xef\xbb\xbf|[\s\x00])+/, '');
  const checked = (item: Item): Item =>
    from && item.format && item.format !== from
      ? { problem: error('wrong-format', `This is ${NAMES[item.format]}, where ${NAMES[from]} is due`) }
      : item;

  if (text.startsWith('ISA')) yield checked({ format: 'x12', source });
  else if (isFhirXml(text, from)) yield checked(await openFhirXml(source, spool, limits));
  else if (!/^[{[]/.test(text)) yield { problem: unknownFormat(start, text, from) };
  else {
    let count = 0;
    try {
      const json = await asUtf8(source, spool);
      for await (const document of readJson(json, (key, parent) => key === 'x12' || skipContent(key, parent), limits)) {
        const values = Array.isArray(document) && document.length > 0 ? document : [document];
        for (const value of values) {
          if (++count > limits.transactions)
            throw limitRefusal('transactions', `The input has more than ${limits.transactions} JSON objects`);
          if (!isObject(value)) yield { problem: error('wrong-type', 'The JSON must be an object') };
          else if (value.x12 instanceof JsonSpan && value.x12.isString) {
            yield* openInput(await spool(openString(json, value.x12)), { from: from ?? 'x12', spool, limits });
          } else if (from === 'x12' && !value.resourceType) {
            yield { problem: error('missing-field', 'x12 is required: the interchange, as a string', { path: 'x12' }) };
          } else
            yield checked({
              format: textOf(value.resourceType) || value.parameter || from === 'fhir' ? 'fhir' : 'json',
              source: json,
              value,
            });
        }
      }
    } catch (thrown) {
      yield { problem: problemOf(thrown) };
    }
  }
}

/** Other XML, such as a CDA sent by mistake, is left to be named for what it is. */
function isFhirXml(text: string, from: Format | undefined): boolean {
  if (!text.startsWith('<')) return false;
  const declared = ['"', "'"].some((mark) => text.includes(mark + FHIR_NAMESPACE + mark));
  return from === 'fhir' || declared || /<(!DOCTYPE\s+)?Parameters[\s>]/.test(text);
}

/** FHIR XML is read by way of its JSON form. */
async function openFhirXml(xml: Source, spool: Spool, limits: ReadLimits): Promise<Item> {
  const { spoolAsJson } = await import('./fhir/from-xml.ts');
  const converted = await asUtf8(xml, spool).then(
    (utf8) => spoolAsJson(utf8, spool, limits),
    (thrown: unknown) => ({ problem: problemOf(thrown) }),
  );
  if ('problem' in converted) return converted;
  const { json } = converted;
  const source: XmlBorn = { size: json.size, open: (start, end) => json.open(start, end), fromXml: true };
  try {
    for await (const value of readJson(source, skipContent, limits))
      if (isObject(value)) return { format: 'fhir', source, value };
  } catch (thrown) {
    // Only a limit can fail here, at an offset in JSON that the sender has never seen.
    return { problem: { ...problemOf(thrown), place: {} } };
  }
  throw new Error('FHIR XML gave no resource');
}

function unknownFormat(start: Buffer, text: string, from: Format | undefined): Problem {
  if (text === '') return error('unknown-format', 'The input is empty', { offset: 0 });
  const due = from ? NAMES[from] : 'X12 (which starts with ISA), FHIR JSON or XML, or a clearinghouse JSON request';
  const type = typeBySignature(start.toString('latin1'))?.type;
  const found = type ? `is ${type}` : `starts ${quote(text.slice(0, 12))}`;
  return error('unknown-format', `The input ${found}, and is not ${due}`, {
    offset: 0,
    ...(from === 'x12' && { segment: 'ISA' }),
  });
}
