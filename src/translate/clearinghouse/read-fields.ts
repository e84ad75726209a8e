import { isObject, type JsonObject, textOf } from '../json/value.ts';
import type { Draft } from '../mapping/draft.ts';
import { lengthProblem } from '../mapping/length.ts';
import { bind } from '../mapping/path.ts';
import type { Kind } from '../model.ts';
import { error, quote, warning } from '../problem.ts';
import { fieldOf, type Member, pathOf, requestShape } from './request-shape.ts';

/** What reading a request found besides its fields. */
export interface RequestOutline {
  hasDependent: boolean;
  /** For each service line, the kinds that its control numbers mark. */
  lines: Kind[][];
  /** The paths of the objects and lists that it has. */
  present: Set<string>;
}

/** Puts the values of a whole or partial clearinghouse request in the draft. What is missing is not its concern. */
export function readFields(request: JsonObject, draft: Draft, root = ''): RequestOutline {
  const outline: RequestOutline = { hasDependent: !isBlank(request.dependent), lines: [], present: new Set() };

  function readObject(object: unknown, members: Member[], path: string, indices: number[]): void {
    outline.present.add(path);
    if (!isObject(object)) {
      draft.problems.push(error('wrong-type', `${path} must be an object`, { path: root + path }));
      return;
    }
    for (const key of Object.keys(object)) {
      const value = object[key];
      if (isBlank(value)) continue;
      const member = members.find((one) => one.key === key);
      if (!member) {
        const at = (path ? `${path}.${key}` : key).slice(0, 200);
        draft.problems.push(warning('unknown-field', unknownField(key, members), { path: root + at }));
      } else if (member.field) readText(value, member, pathOf(member, indices), indices);
      else if (member.isList) readList(value, member, pathOf(member, indices), indices);
      else readObject(value, member.members, pathOf(member, indices), indices);
    }
  }

  function readList(value: unknown, { members, max = 0 }: Member, path: string, indices: number[]): void {
    const items = Array.isArray(value) ? value : [value];
    outline.present.add(path);
    if (items.length > max) {
      draft.problems.push(
        error('too-many', `${path} has ${items.length} entries, but takes at most ${max}`, { path: root + path }),
      );
    }
    items.slice(0, max).forEach((item, index) => {
      if (indices.length === 0) outline.lines[index] = [];
      else if (isBlank(item)) return;
      readObject(item, members, `${path}[${index}]`, [...indices, index]);
    });
  }

  function readText(value: unknown, member: Member, path: string, indices: number[]): void {
    const field = bind(fieldOf(member, outline.hasDependent), indices);
    const place = { path: root + path };
    let text = textOf(value);
    // A line with both kinds of control number is reported as that, and not as two values in conflict.
    if (member.kind && outline.lines[indices[0] ?? 0]?.push(member.kind) !== 1) return;
    if (text === undefined) {
      draft.reject(field, error('wrong-type', `${path} must be text`, place));
      return;
    }
    // Data tools write a whole number as 1234567893.0, or as 1.234567893E9.
    if (typeof value !== 'string' && Number.isSafeInteger(Number(text))) text = String(Number(text));
    // A control number that was stored as a number has lost its leading zeros, and its fixed length gives them back.
    if (typeof value !== 'string' && member.key === 'controlNumber') text = text.padStart(member.min ?? 0, '0');
    const tidied = draft.set(field, text, place);
    if (tidied === undefined) return;
    const misfit = lengthProblem(path, tidied, member, place);
    if (misfit) draft.problems.push(misfit);
    if (member.codes && !member.codes.includes(tidied)) {
      draft.problems.push(
        error('bad-code', `${path} is ${quote(tidied)}, not one of ${member.codes.join(', ')}`, place),
      );
    }
  }

  readObject(request, requestShape(), '', []);
  for (const owner of ['claim', ...outline.lines.map((_, index) => `attachments[${index}]`)])
    settleHalfRange(owner, draft);
  return outline;
}

/** `null`, white space, and an object or list that holds nothing else, all mean that there is no value. */
function isBlank(value: unknown): boolean {
  if (typeof value === 'string') return value.trim() === '';
  if (Array.isArray(value)) return value.every(isBlank);
  if (isObject(value)) return Object.keys(value).every((key) => isBlank(value[key]));
  return value === null || value === undefined;
}

function unknownField(key: string, members: Member[]): string {
  const squash = (name: string): string => name.toLowerCase().replace(/[^a-z0-9]/g, '');
  const likely = members.find((member) => squash(member.key) === squash(key));
  return `The field ${quote(key)} is unknown, and is left out${likely ? `. Did you mean ${likely.key}?` : ''}`;
}

/** One end of a range is a single day. */
function settleHalfRange(owner: string, draft: Draft): void {
  const ends = ['start', 'end'].map((end) => `${owner}.servicePeriod.${end}`).filter((path) => draft.has(path));
  const [only] = ends;
  if (only === undefined || ends.length === 2) return;
  const message = 'The range of service dates has only one end, so it is taken as a single day';
  draft.problems.push(warning('half-range', message, draft.placeOf(only)));
  draft.move(only, `${owner}.serviceDate`);
}
