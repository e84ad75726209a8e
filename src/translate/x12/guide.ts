import { interned } from '../mapping/interned.ts';
import type { ElementDefinition, GuideDefinition, SegmentDefinition } from '../mapping/schema.ts';
import { guideDefinition, guideIds } from '../mapping/tables.ts';
import type { Purpose } from '../model.ts';

/** A guide, arranged for the reader and the writer. */
export interface Guide extends Omit<GuideDefinition, 'body'> {
  block: Block;
}

/** What repeats as a whole: the transaction, or a loop with `each` or `repeats`. Other loops only name the place of their segments. */
export interface Block {
  members: (Slot | Block)[];
  /** The slot whose segment starts each member. */
  starts: Slot[];
  /** By segment id, the members that start with it. */
  startedBy: Map<string, number[]>;
  each?: string;
  repeats?: 'level' | 'request';
  required?: true;
  /** Of a partial guide's transaction: the segments that start a loop. */
  partial?: string[];
}

/** The place of one segment in a guide. */
export interface Slot extends Omit<SegmentDefinition, 'elements' | 'oneOf'> {
  loop?: string;
  layouts: Layout[];
  /** The values of its first element (or of `toldBy`), which tell it from other segments with the same id. */
  qualifiers?: string[];
}

export type Layout = ElementRule[];

export interface ElementRule extends Omit<ElementDefinition, 'codes'> {
  /** Such as `03` or `01-2`. */
  position: string;
  /** Such as `NM103`. */
  name: string;
  /** Whether its fixed value tells this layout from the slot's others. */
  tells: boolean;
  /** Whether it may not be empty. */
  demanded: boolean;
  element: number;
  component?: number;
  /** Each code that is allowed, with the model value that it stands for. */
  codes?: Map<string, string>;
}

const guides = new Map<string, Guide>();

/** The guide of an id such as `005010X210`. An errata suffix such as `A1` is the same guide. */
export function findGuide(id: string): Guide | undefined {
  const known = guides.get(id);
  if (known) return known;
  const base = id.toUpperCase().replace(/[AE]\d$/, '');
  const definition = guideDefinition(base);
  if (definition && !guides.has(base)) {
    const { body, ...heading } = definition;
    guides.set(base, { ...heading, block: toBlock(arrange(body, new Map()), { partial: heading.partial }) });
  }
  return guides.get(base);
}

/** The 275 guides, with the default for each purpose before the others. */
export function attachmentGuides(purpose?: Purpose): Guide[] {
  return guideIds()
    .flatMap((id) => findGuide(id) ?? [])
    .filter((guide) => guide.transactionSet === '275' && guide.purpose === (purpose ?? guide.purpose));
}

export function isSlot(member: Slot | Block): member is Slot {
  return 'segment' in member;
}

export function slotsOf(block: Block): Slot[] {
  return block.members.flatMap((member) => (isSlot(member) ? [member] : slotsOf(member)));
}

function arrange(body: GuideDefinition['body'], seen: Map<string, Block['members']>, loop?: string): Block['members'] {
  return body.flatMap((node): Block['members'] => {
    if ('segment' in node) return [toSlot(node, loop)];
    if (node.again) return seen.get(node.loop) ?? [];
    const members = arrange(node.body, seen, node.loop);
    const arranged = node.each || node.repeats ? [toBlock(members, node)] : members;
    seen.set(node.loop, arranged);
    return arranged;
  });
}

function toBlock(
  members: Block['members'],
  { each, repeats, required, partial }: Pick<Block, 'each' | 'repeats' | 'required' | 'partial'>,
): Block {
  const starts = members.map((member) => (isSlot(member) ? member : (member.starts[0] as Slot)));
  const startedBy = new Map<string, number[]>();
  for (const [index, { segment }] of starts.entries())
    startedBy.set(segment, [...(startedBy.get(segment) ?? []), index]);
  return { members, starts, startedBy, each, repeats, required, partial };
}

/** Every slot gets every key, so that the reader's loop sees objects of one shape. */
function toSlot({ elements, oneOf = [{}], ...definition }: SegmentDefinition, loop?: string): Slot {
  const { segment, name, required, each, toldBy, others, unless, payload, unconfirmed } = definition;
  const layouts = oneOf.map((alternative) =>
    Object.entries({ ...elements, ...alternative })
      .sort(([one], [other]) => (one < other ? -1 : 1))
      .map(([position, element]) => toRule(segment, position, element, position in alternative)),
  );
  const first = layouts[0]?.find((rule) => rule.element === (toldBy ?? 1) && !rule.component);
  const qualifiers = first && qualifiersOf(first);
  return { segment, name, required, each, toldBy, others, unless, payload, unconfirmed, loop, layouts, qualifiers };
}

function qualifiersOf({ value, accepts = [], codes }: ElementRule): string[] | undefined {
  if (accepts === 'any') return undefined;
  return value ? [value, ...accepts] : codes && [...codes.keys()];
}

/** As with slots, every rule gets every key. */
function toRule(
  segment: string,
  position: string,
  definition: string | ElementDefinition,
  varies: boolean,
): ElementRule {
  const [element = 0, component] = position.split('-').map(Number);
  const whole: ElementDefinition = typeof definition === 'string' ? { value: definition } : definition;
  const { field, value, usage, min, max, codes, format, accepts, unconfirmed } = whole;
  const pairs = Array.isArray(codes) ? codes.map((code) => [code, code] as const) : codes && Object.entries(codes);
  const [name, tells] = [segment + position, varies && value !== undefined];
  return {
    position,
    name,
    element,
    component,
    tells,
    demanded: usage === 'required' || (value !== undefined && !whole.with && !unconfirmed),
    field: field && interned(field),
    value,
    usage,
    with: whole.with,
    min,
    max,
    format,
    accepts,
    unconfirmed,
    codes: pairs && new Map(pairs),
  };
}
