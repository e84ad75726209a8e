import { isObject } from '../json/value.ts';
import { interned } from './interned.ts';
import { remembering } from './remembering.ts';

/** A key, a list index, or a pattern that picks a list item. */
export type Step = string | number | object;

type Slices = Record<string, object>;
type Container = Record<string | number, unknown>;

/** The steps of a path such as `contained[patient].name[0].family`. */
export function parsePath(path: string, slices: Slices = {}): Step[] {
  return path.split('.').flatMap((part): Step[] => {
    const [key = '', selector] = part.split(/[[\]]/);
    if (selector === undefined) return [interned(key)];
    return [interned(key), slices[selector] ?? Number(selector)];
  });
}

/** Puts the indices into the `[]` of a path, in order. */
export function bind(path: string, indices: readonly number[]): string {
  let bound = path;
  for (const index of indices) bound = index === 0 ? boundToZero(bound) : bound.replace('[]', `[${index}]`);
  return bound;
}

/** Nearly every index is 0, and a string that is used again is looked up much faster than a new one. */
const boundToZero = remembering((path) => interned(path.replace('[]', '[0]')));

/** A path with `[]` for each index. */
export function unbind(path: string): string {
  return path.includes('[') ? path.replace(/\[\d+\]/g, '[]') : path;
}

export function indicesOf(path: string): number[] {
  return Array.from(path.matchAll(/\[(\d+)\]/g), (match) => Number(match[1]));
}

/** The index of the attachment that a path leads into. */
export function attachmentOf(path: string): number | undefined {
  return path.startsWith('attachments[') ? Number.parseInt(path.slice('attachments['.length), 10) : undefined;
}

export function getAt(root: unknown, steps: readonly Step[]): unknown {
  let value = root;
  for (const step of steps) {
    if (typeof step === 'string') value = isObject(value) ? value[step] : undefined;
    else if (!Array.isArray(value)) return undefined;
    else value = typeof step === 'number' ? value[step] : value.find((item) => fits(item, step));
  }
  return value;
}

/** Whether a value has all that the pattern has. */
export function fits(value: unknown, pattern: unknown): boolean {
  if (typeof pattern !== 'object' || pattern === null) return value === pattern;
  if (Array.isArray(pattern)) {
    return Array.isArray(value) && pattern.every((part) => value.some((item) => fits(item, part)));
  }
  if (!isObject(value)) return false;
  for (const key in pattern) if (!fits(value[key], (pattern as Container)[key])) return false;
  return true;
}

/** Closes the gaps in the lists below an object, in place. */
export function closeGaps(parent: object): void {
  for (const key in parent) {
    const member = (parent as Container)[key];
    if (Array.isArray(member)) (parent as Container)[key] = copy(member);
    else if (typeof member === 'object' && member !== null) closeGaps(member);
  }
}

/** A deep copy of plain data, with the gaps in its lists closed. */
export function copy<Value>(value: Value): Value {
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) {
    const items: unknown[] = [];
    for (const item of value) if (item !== undefined) items.push(copy(item));
    return items as Value;
  }
  if (!isObject(value)) return value;
  const result: Container = {};
  for (const key in value) result[key] = copy(value[key]);
  return result as Value;
}
