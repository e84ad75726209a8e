import type { Day } from '../model.ts';
import { quote } from '../problem.ts';
import type { FieldDefinition } from './schema.ts';

const ZERO = 0x30;
const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/** What the prefix 80840 adds to an NPI's Luhn sum. */
const PREFIX_SUM = 24;

/** A value in the model's own form, or why it has none. */
export type Tidied = { value: string } | { code: string; fault: string };

/** Turns a value as people and their software write it into the one form that the model holds. */
export function tidy({ kind, values }: FieldDefinition, text: string): Tidied {
  if (values && !values.includes(text))
    return { code: 'bad-code', fault: `${quote(text)} is not ${values.join(' or ')}` };
  switch (kind) {
    case 'date': {
      const value = parseDay(text);
      return value ? { value } : { code: 'bad-date', fault: `${quote(text)} is not a date such as 20260131` };
    }
    case 'phone':
      return { value: /^[\d\s()./+‐-―-]+$/.test(text) ? tidyPhone(text) : text };
    case 'state':
      return /^[a-z .]+$/i.test(text)
        ? { value: text.toUpperCase() }
        : { code: 'bad-code', fault: `${quote(text)} is not a code of letters` };
    case 'postalCode':
      return { value: text.replace(/^(\d{3,5})[\s‐-―-]+(\d{4})$/, '$1$2') };
    default:
      return { value: text };
  }
}

/** Reads `20260131`, `2026-01-31` (with any time after it, in its own zone) and `01/31/2026`. */
export function parseDay(text: string): Day | undefined {
  if (/^\d{8}$/.test(text)) return dayOf(text.slice(0, 4), text.slice(4, 6), text.slice(6));
  const { year, month, day } =
    (
      /^(?<year>\d{4})[-/](?<month>\d\d?)[-/](?<day>\d\d?)([T ]\d\d:\d\d[\d:.]*(Z|[+-]\d\d:?\d\d)?)?$/.exec(text) ??
      /^(?<month>\d\d?)[-/](?<day>\d\d?)[-/](?<year>\d{4})$/.exec(text)
    )?.groups ?? {};
  return year && month && day ? dayOf(year, month.padStart(2, '0'), day.padStart(2, '0')) : undefined;
}

function dayOf(year: string, month: string, day: string): Day | undefined {
  const isReal = year !== '0000' && day !== '00' && numberOf(day) <= daysIn(numberOf(year), numberOf(month));
  return isReal ? `${year}-${month}-${day}` : undefined;
}

/** `Number` leaves the fast path for any new string. */
function numberOf(digits: string): number {
  let number = 0;
  for (let index = 0; index < digits.length; index++) number = number * 10 + digits.charCodeAt(index) - ZERO;
  return number;
}

function daysIn(year: number, month: number): number {
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return month === 2 && leap ? 29 : (MONTH_DAYS[month - 1] ?? 0);
}

/** `CCYYMMDD`, as X12 and the clearinghouse write a date. */
export function compactDay(day: Day): string {
  return day.replaceAll('-', '');
}

function tidyPhone(text: string): string {
  const digits = text.replace(/\D/g, '');
  if (/^1\d{10}$/.test(digits)) return digits.slice(1);
  return text.startsWith('+') ? `+${digits}` : digits;
}

/** An NPI is ten digits that pass the Luhn check behind the prefix 80840. */
export function isValidNpi(npi: string): boolean {
  if (!/^\d{10}$/.test(npi)) return false;
  let sum = PREFIX_SUM;
  for (let index = 0; index < npi.length; index++) {
    const digit = (npi.charCodeAt(index) - ZERO) * (index % 2 === 0 ? 2 : 1);
    sum += digit > 9 ? digit - 9 : digit;
  }
  return sum % 10 === 0;
}
