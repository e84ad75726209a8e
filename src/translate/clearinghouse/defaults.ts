import { isObject, textOf } from '../json/value.ts';
import { findField, type Model } from '../mapping/catalog.ts';
import { Draft } from '../mapping/draft.ts';
import { bind } from '../mapping/path.ts';
import { table } from '../mapping/tables.ts';
import type { ReadOptions } from '../options.ts';
import { error, type Place, type Problem, quote, warning } from '../problem.ts';
import { readFields } from './read-fields.ts';

/** Partial clearinghouse requests that fill what an input lacks. An earlier entry wins over a later one. */
export type Defaults = readonly DefaultsEntry[];

export interface DefaultsEntry {
  when: { client?: string; payerId?: string; trackingId?: string };
  /** Whether it speaks of a patient or a claim. */
  personal: boolean;
  /** By their paths in the model. */
  fields: Record<string, string>;
}

const CONDITIONS = ['client', 'payerId', 'trackingId'];
const PERSONAL = /^(memberId|patient|subscriber|claim|attachments)\b/;
/** Fields that make sense only together: half of one address must not be completed from another. */
const UNIT =
  /^(\w+\.address|\w+(?=\.(organization|last|first|middle)Name$|\.suffix$)|.*\.service(?=Date|Period)|.*\.(procedure|codes))/;
/** Forms of a unit that exclude each other. */
const RIVALS = [
  [/organizationName$/, /(last|first|middle)Name$|suffix$/],
  [/serviceDate$/, /servicePeriod\./],
] as const;

/** Reads a partial clearinghouse request, or a list of them. */
export function readDefaults(value: unknown): { defaults: Defaults; problems: Problem[] } {
  const problems: Problem[] = [];
  const defaults = (Array.isArray(value) ? value : [value]).flatMap((entry: unknown, index) => {
    const root = Array.isArray(value) ? `defaults[${index}]` : 'defaults';
    if (isObject(entry)) return readEntry(entry, root, problems);
    problems.push(error('wrong-type', 'A default must be an object: part of a clearinghouse request', { path: root }));
    return [];
  });
  return { defaults, problems };
}

function readEntry(
  { when: conditions = {}, payerUrl, ...request }: Record<string, unknown>,
  root: string,
  problems: Problem[],
): DefaultsEntry {
  const when: Record<string, string> = {};
  for (const [key, condition] of Object.entries(isObject(conditions) ? conditions : { '': conditions })) {
    const text = textOf(condition)?.trim();
    if (text && CONDITIONS.includes(key)) when[key] = text;
    else
      problems.push(
        error('bad-condition', `"when" takes ${CONDITIONS.join(', ')} as text, not ${quote(key)}`, {
          path: `${root}.when`,
        }),
      );
  }

  const draft = new Draft();
  readFields(request as Parameters<typeof readFields>[0], draft, `${root}.`);
  // A Task needs it, and a clearinghouse request has no such field.
  draft.set('payer.url', textOf(payerUrl), { path: `${root}.payerUrl` });
  draft.check();
  // The input's own check reports a doubtful NPI, where it is used.
  problems.push(...draft.problems.filter(({ code }) => code !== 'npi-check-digit'));
  const paths = draft.paths();
  const personal = paths.some((path) => PERSONAL.test(path));
  const unusable = (what: string, key: string): number =>
    problems.push(warning('default-unused', `${what} never applies without ${key}`, { path: `${root}.${key}` }));
  if (paths.some((path) => path.startsWith('provider.')) && !draft.has('provider.npi'))
    unusable('A provider', 'provider.npi');
  if (personal && !draft.has('memberId') && !when.trackingId) unusable('A patient or claim', 'subscriber.memberId');
  return { when, personal, fields: Object.fromEntries(paths.map((path) => [path, draft.get(path) ?? ''])) };
}

/** Fills what the draft lacks: the payer's name from the payer list, and then anything from the entries that apply. */
export function applyDefaults(draft: Draft, lines: number, options: ReadOptions, model: Model = 'submission'): void {
  const { defaults, payerName = listedName } = options;
  if (!defaults?.length) {
    namePayer(draft, payerName);
    return;
  }
  const own = draft.get('trackingId');
  const trackingIds: (string | undefined)[] = [];
  for (let index = 0; index < lines; index++)
    trackingIds.push(own ?? draft.get(bind('attachments[].trackingId', [index])));
  const applies = ({ when }: DefaultsEntry): boolean =>
    (when.client === undefined || when.client === options.client) &&
    (when.payerId === undefined || when.payerId === draft.get('payer.id')) &&
    (when.trackingId === undefined || when.trackingId === own || trackingIds.includes(when.trackingId));
  const place = { path: 'defaults' };

  for (const entry of defaults) if (applies(entry)) draft.fill('payer.id', entry.fields['payer.id'], place);
  namePayer(draft, payerName);

  for (const entry of defaults.filter(applies)) {
    const offered = offeredFields(entry, draft, trackingIds);
    fillWhole(draft, model === 'request' ? forRequest(offered) : offered.filter(([path]) => findField(path)), place);
  }
}

function namePayer(draft: Draft, nameOf: (payerId: string) => string | undefined): void {
  const payerId = draft.get('payer.id');
  if (payerId) draft.fill('payer.name', nameOf(payerId), { path: 'defaults' });
}

function listedName(payerId: string): string | undefined {
  return table('payers').find(({ id }) => id === payerId)?.name;
}

/** Fills what the draft lacks, but no part of a name, an address or a code of which it has another. */
export function fillWhole(draft: Draft, offered: [string, string][], place: Place): void {
  const clashing = clashingUnits(offered, draft);
  if (clashing.has('patient')) clashing.add('subscriber');
  for (const [path, value] of offered) if (!clashing.has(unitOf(path))) draft.fill(path, value, place);
}

/** Of what an entry says of a line, a request takes the procedure. What is wanted is only the payer's to say. */
function forRequest(offered: [string, string][]): [string, string][] {
  return offered
    .filter(([path]) => !path.startsWith('attachments') || path.includes('.procedure.'))
    .map(([path, value]) => [path.replace(/^attachments/, 'lines'), value]);
}

/** The fields of an entry that are about this payer, provider, member and line. */
function offeredFields(
  { fields, when }: DefaultsEntry,
  draft: Draft,
  trackingIds: (string | undefined)[],
): [string, string][] {
  const same = (path: string): boolean => fields[path] !== undefined && fields[path] === draft.get(path);
  const isOwn = (path: string): boolean => {
    if (path.startsWith('payer.')) return fields['payer.id'] === undefined || same('payer.id');
    if (path.startsWith('provider.')) return same('provider.npi');
    return !PERSONAL.test(path) || same('memberId') || (fields.memberId === undefined && when.trackingId !== undefined);
  };
  return Object.entries(fields).flatMap(([path, value]): [string, string][] => {
    const line = /^attachments\[\d+\]/.exec(path)?.[0];
    if (!isOwn(path) || path.endsWith('.document.name')) return [];
    if (!line) return [[path, value]];
    // A line without a control number stands for every line.
    const trackingId = fields[`${line}.trackingId`];
    return trackingIds.flatMap((id, index): [string, string][] =>
      id === (trackingId ?? id) ? [[path.replace(line, `attachments[${index}]`), value]] : [],
    );
  });
}

export function clashingUnits(offered: [string, string][], draft: Draft): Set<string> {
  const given = draft.paths();
  const clashes = ([path, value]: [string, string]): boolean =>
    (draft.get(path) ?? value).toLowerCase() !== value.toLowerCase() ||
    RIVALS.some((forms) => {
      const rival = forms[0].test(path) ? forms[1] : forms[1].test(path) ? forms[0] : undefined;
      return rival && given.some((other) => rival.test(other) && unitOf(other) === unitOf(path));
    });
  return new Set(offered.filter((field) => UNIT.test(field[0]) && clashes(field)).map(([path]) => unitOf(path)));
}

function unitOf(path: string): string {
  return UNIT.exec(path)?.[0] ?? path;
}
