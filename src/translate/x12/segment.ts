import type { Source } from '../bytes/data.ts';
import type { Place, Problem } from '../problem.ts';

export interface Segment {
  id: string;
  /** Trimmed. `elements[0]` is element 01. A payload is not among them. */
  elements: string[];
  offset: number;
  payload?: Payload;
  /** What the scanner found wrong. Beside a payload, it is a count that is off by just the line ends. */
  problem?: Problem;
}

/** The data of a BIN or BDS segment, as transmitted. */
export interface Payload {
  source: Source;
  /** BDS01. */
  filter?: string;
}

/** An element by its number, counted from 1 as X12 does. An absent one is empty. */
export function elementOf(segment: Segment, number: number): string {
  const { elements } = segment;
  return number <= elements.length ? (elements[number - 1] ?? '') : '';
}

export function elementName(id: string, number: number): string {
  return number < 10 ? `${id}0${number}` : `${id}${number}`;
}

export function placeOf(segment: Segment, element?: number): Place {
  const { id, offset } = segment;
  return element ? { segment: id, offset, element: elementName(id, element) } : { segment: id, offset };
}

/** A count or control number as it is compared. */
export function withoutZeros(number: string): string {
  return number.replace(/^0+(?=.)/, '');
}
