/** A number as it was written, so that `7.20` stays `7.20` and a long id keeps every digit. */
export class JsonNumber {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** Where a value lies in the source, from its first byte to just past its last. */
export class JsonSpan {
  readonly start: number;
  readonly end: number;
  readonly isString: boolean;

  constructor(start: number, end: number, isString: boolean) {
    this.start = start;
    this.end = end;
    this.isString = isString;
  }
}

/** The key under which a parsed object holds its own span. */
export const SPAN: unique symbol = Symbol('span');

export type JsonValue = null | boolean | string | JsonNumber | JsonSpan | JsonValue[] | JsonObject;

export interface JsonObject {
  [key: string]: JsonValue | undefined;
  [SPAN]?: JsonSpan;
}

/** A plain object: not an array, a number, a span or a stream. */
export function isObject(value: unknown): value is JsonObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || prototype === Object.prototype;
}

/** The objects in a list. Anything that is not a list has none. */
export function objectsIn(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isObject) : [];
}

/** A string or a number as text, or undefined for anything else. */
export function textOf(value: unknown): string | undefined {
  if (value instanceof JsonNumber) return value.text;
  if (typeof value === 'number') return String(value);
  return typeof value === 'string' ? value : undefined;
}
