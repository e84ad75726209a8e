import { detailsOf, detailUrl, standardElements } from '../fhir/document-reference.ts';
import { isObject, type JsonObject, objectsIn, textOf } from '../json/value.ts';
import type { Fields } from '../mapping/fields.ts';
import { bind, getAt, indicesOf, type Step } from '../mapping/path.ts';
import { table } from '../mapping/tables.ts';
import { childrenOf, join, type Marks } from './list-json.ts';

type Mark = (path: string, field: string) => void;
/** A parameter or a part, with its path. */
type Located = [path: string, value: JsonObject];

/** Where a Parameters resource carries each field. `attachments` are the submission's that it holds, by index. */
export function markParameters(resource: JsonObject, fields: Fields, attachments: readonly number[]): Marks {
  const marks: Marks = new Map();
  const mark: Mark = (path, field) => void marks.set(path, [...new Set(marks.get(path)).add(field)]);
  const parameters = located(resource, '', 'parameter');
  const held = parameters.filter(([, { name }]) => name === 'Attachment');

  for (const [place, index] of attachments.entries()) {
    const [path = '', attachment = {}] = held[place] ?? [];
    const parts = located(attachment, path, 'part');
    for (const [field, value] of fields.entries(index)) {
      const row = Object.entries(table('document-reference').parameters).find(
        ([one]) => bind(one, indicesOf(field)) === field,
      );
      for (const target of row?.[1].split(' or ') ?? []) {
        const [name, element] = target.replace('Attachment.', '').split('.');
        const own = [...parameters, ...parts].filter(([, one]) => one.name === name);
        for (const [leaf, text] of own.flatMap(([at, one]) => leavesOf(one, at))) {
          // A type is told by a code, and a date may have a time after it.
          const carries =
            element === 'type' ? /\.type\..*code$/.test(leaf) : text === value || text.startsWith(`${value}T`);
          if (carries) mark(leaf, field);
        }
      }
    }
    for (const [at, { resource: content }] of parts) {
      if (isObject(content)) markContent([join(at, 'resource'), content], fields, index, mark);
    }
  }
  return marks;
}

function markContent([path, content]: Located, fields: Fields, index: number, mark: Mark): void {
  for (const { field, steps } of standardElements()) {
    if (textOf(getAt(content, steps))) mark(pathOf(content, steps, path), bind(field, [index]));
  }
  const details = detailsOf(content);
  for (const [field] of details ? fields.entries(index) : []) {
    const steps = ['extension', { url: details?.url }, 'extension', { url: detailUrl(field) }, 'valueString'];
    if (getAt(content, steps)) mark(pathOf(content, steps, path), field);
  }
}

function located(parent: JsonObject, path: string, key: string): Located[] {
  return objectsIn(parent[key]).map((value, index) => [join(join(path, key), index), value]);
}

function leavesOf(value: unknown, path: string): [path: string, text: string][] {
  const children = childrenOf(value)?.filter(([step]) => step !== 'resource' && step !== 'name');
  return children?.flatMap(([step, child]) => leavesOf(child, join(path, step))) ?? [[path, textOf(value) ?? '']];
}

/** The path of a value that is known to be there, with an index for each pattern. */
function pathOf(root: unknown, steps: readonly Step[], start: string): string {
  let [value, path] = [root, start];
  for (const step of steps) {
    const next = getAt(value, [step]);
    path = join(path, typeof step === 'object' ? (value as unknown[]).indexOf(next) : step);
    value = next;
  }
  return path;
}
