import { parseJson } from '../json/read.ts';
import { isObject } from '../json/value.ts';
import { jsonText } from '../json/write.ts';
import type { Document } from '../model.ts';
import { getAt } from './path.ts';

/** The sender's DocumentReference, with what it said of the old bytes now said of the new. */
export function relabel(fhirWrapper: string, { name, content }: Document): string {
  const wrapper = parseJson(fhirWrapper);
  const entry = getAt(wrapper, ['content', 0]);
  if (isObject(entry) && isObject(entry.attachment)) {
    Object.assign(entry.attachment, { title: name, size: content.size, hash: content.sha1, url: undefined });
    entry.format = undefined;
  }
  return jsonText(wrapper);
}
