import { fieldAt } from '../mapping/catalog.ts';
import type { Draft } from '../mapping/draft.ts';
import { lengthProblem } from '../mapping/length.ts';
import { bind } from '../mapping/path.ts';
import { error, type Place, type Problem, quote, warning } from '../problem.ts';
import type { ElementRule, Layout } from './guide.ts';
import type { Match } from './match-segments.ts';
import { elementName, elementOf } from './segment.ts';

/** Checks a segment's elements against its slot, and puts their values in the draft. */
export function readElements(match: Match, component: string, draft: Draft): void {
  const { segment, slot, indices } = match;
  const layout = layoutOf(match, component);

  let readWhole = 0;
  for (const rule of layout) {
    const value = elementValue(match, rule, component);
    if (value !== '' && !rule.component) readWhole++;
    if ((value === '' && !rule.demanded) || (value === rule.value && !rule.field)) continue;
    if (rule.accepts && (rule.accepts === 'any' || rule.accepts.includes(value))) continue;
    if (rule.with && !hasValueAt(rule.with, layout, match, component)) continue;

    const name = rule.name;
    const place = placeOfElement(name, match);
    const path = rule.field && bind(rule.field, indices);
    const problem = value === '' ? missing(name, rule, path, place) : check(name, rule, value, match, place);
    if (problem) draft.problems.push(problem);
    if (!path || problem?.severity === 'error') continue;
    if (rule.format === 'RD8') {
      draft.set(`${path}.start`, value.slice(0, 8), place);
      draft.set(`${path}.end`, value.slice(9), place);
    } else draft.set(path, rule.codes?.get(value) ?? value, place);
  }

  if (slot.others) {
    const message = `The guide does not list ${segment.id}*${elementOf(segment, 1)} here. It is kept as it is`;
    draft.problems.push(warning('unknown-qualifier', message, match.place));
  }
  if (readWhole < countFilled(segment.elements)) warnOfUnread(match, layout, component, draft.problems);
}

function countFilled(elements: string[]): number {
  let count = 0;
  for (const element of elements) if (element !== '') count++;
  return count;
}

/** Written out key by key, since V8 is several times slower at a spread with an added key. */
export function placeOfElement(element: string, { place: { loop, segment, position, offset } }: Match): Place {
  return loop ? { element, loop, segment, position, offset } : { element, segment, position, offset };
}

/** The layout whose fixed values the segment has, or else the first. */
export function layoutOf(match: Match, component: string): Layout {
  const { layouts } = match.slot;
  if (layouts.length > 1) for (const layout of layouts) if (hasFixedValues(layout, match, component)) return layout;
  return layouts[0] as Layout;
}

function hasFixedValues(layout: Layout, match: Match, component: string): boolean {
  for (const rule of layout) if (rule.tells && rule.value !== elementValue(match, rule, component)) return false;
  return true;
}

export function elementValue({ segment }: Match, rule: ElementRule, component: string): string {
  const element = elementOf(segment, rule.element);
  return rule.component && element ? componentOf(element, rule.component, component) : element;
}

function componentOf(element: string, number: number, separator: string): string {
  let start = 0;
  for (let passed = 1; passed < number; passed++) {
    const found = element.indexOf(separator, start);
    if (found === -1) return '';
    start = found + separator.length;
  }
  const end = element.indexOf(separator, start);
  return element.slice(start, end === -1 ? undefined : end).trim();
}

function hasValueAt(position: string, layout: Layout, match: Match, component: string): boolean {
  for (const rule of layout) if (rule.position === position && elementValue(match, rule, component) !== '') return true;
  return false;
}

function fixedValues({ slot }: Match, { position }: ElementRule): string[] {
  return [...new Set(slot.layouts.flatMap((layout) => layout.find((rule) => rule.position === position)?.value ?? []))];
}

function missing(name: string, rule: ElementRule, path: string | undefined, place: Place): Problem {
  const label = path ? fieldAt(rule.format === 'RD8' ? `${path}.start` : path).label : `The code ${rule.value}`;
  return error('missing-element', `${label} is missing from ${name}`, place);
}

function check(name: string, rule: ElementRule, value: string, match: Match, place: Place): Problem | undefined {
  if (rule.value || (rule.codes && !rule.codes.has(value))) {
    const allowed = rule.codes ? [...rule.codes.keys()] : fixedValues(match, rule);
    return (rule.unconfirmed ? warning : error)(
      'bad-code',
      `${name} is ${quote(value)}, not ${allowed.join(' or ')}`,
      place,
    );
  }
  if (rule.format && !(rule.format === 'D8' ? /^\d{8}$/ : /^\d{8}-\d{8}$/).test(value)) {
    const form = rule.format === 'D8' ? 'CCYYMMDD' : 'CCYYMMDD-CCYYMMDD';
    return error('bad-date', `${name} is ${quote(value)}, not ${form}`, place);
  }
  return lengthProblem(name, value, rule, place);
}

function warnOfUnread({ segment, place }: Match, layout: Layout, component: string, problems: Problem[]): void {
  for (let number = 1; number <= segment.elements.length; number++) {
    const value = elementOf(segment, number);
    const rule = value === '' ? undefined : ruleAt(layout, number);
    if (value === '' || (rule && !rule.component)) continue;
    const parts = rule ? value.split(component) : [value];
    for (let at = 1; at <= parts.length; at++) {
      if (parts[at - 1] === '' || ruleAt(layout, number, at)) continue;
      const element = elementName(segment.id, number) + (rule ? `-${at}` : '');
      problems.push(warning('not-read', `${element} is left out: the guide has no use for it`, { ...place, element }));
    }
  }
}

/** The rule for one component, or else the element's first. */
function ruleAt(layout: Layout, element: number, component?: number): ElementRule | undefined {
  for (const rule of layout) if (rule.element === element && (!component || rule.component === component)) return rule;
  return undefined;
}
