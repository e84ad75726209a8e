import type { DocumentReference } from 'fhir/r4.js';
import { encodeBase64 } from '../bytes/base64.ts';
import { type Chunks, measure } from '../bytes/data.ts';
import { contentTypeOf, FHIR_JSON, resourceTypeOf } from '../document.ts';
import { parseJson } from '../json/read.ts';
import { isObject } from '../json/value.ts';
import { JsonStream } from '../json/write.ts';
import type { Fields } from '../mapping/fields.ts';
import { getAt } from '../mapping/path.ts';
import type { Document } from '../model.ts';
import type { WriteOptions } from '../options.ts';
import { describeDocument } from './document-reference.ts';

/** Whether the document may go into a `Content` part as it is. Then `asResource` tells for sure. */
export function mayBeResource({ mediaType, fhirWrapper }: Document): boolean {
  return mediaType === FHIR_JSON && !(fhirWrapper && isObject(parseJson(fhirWrapper)));
}

/** Only checked JSON may be spliced in. A DocumentReference or Binary is not, since a reader would open it. */
export async function asResource(
  { content }: Document,
  { layout = 'line' }: WriteOptions,
): Promise<JsonStream | undefined> {
  const resourceType = await resourceTypeOf(content);
  if (!resourceType || resourceType === 'DocumentReference' || resourceType === 'Binary') return undefined;
  return new JsonStream(await measure(() => spliceable(content.open(), layout === 'line')), { quoted: false });
}

/** A resource around the document: the one that it came in, or else a DocumentReference. */
export function wrapContent(document: Document, fields: Fields, index: number): object {
  const { name, content, fhirWrapper } = document;
  const contentType = contentTypeOf(document);
  const data = new JsonStream(encodeBase64(content), { quoted: true });

  const wrapper = fhirWrapper && parseJson(fhirWrapper);
  if (isObject(wrapper)) {
    Object.assign(getAt(wrapper, ['content', 0, 'attachment']) ?? wrapper, { contentType, data });
    return wrapper;
  }
  const resource: Partial<Record<keyof DocumentReference, unknown>> = describeDocument(fields, index);
  resource.content = [{ attachment: { contentType, title: name, size: content.size, hash: content.sha1, data } }];
  return resource;
}

/** Valid JSON without what precedes its brace, and if asked without its line breaks, which cannot be inside a string. */
async function* spliceable(chunks: Chunks, oneLine: boolean): AsyncGenerator<Buffer> {
  let started = false;
  for await (const chunk of chunks) {
    const start: number = started ? 0 : chunk.indexOf('{');
    if (start === -1) continue;
    started = true;
    const bytes = chunk.subarray(start);
    yield oneLine ? Buffer.from(bytes.toString('latin1').replace(/[\r\n]+/g, ''), 'latin1') : bytes;
  }
}
