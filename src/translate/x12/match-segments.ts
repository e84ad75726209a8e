import { DEFAULT_READ_LIMITS, overLimit } from '../limits.ts';
import { error, type Place, type Problem, quote } from '../problem.ts';
import { type Block, isSlot, type Slot } from './guide.ts';
import { elementOf, type Segment } from './segment.ts';

/** Worse than any rank that `findMember` gives. */
const NO_RANK = 4;

/** A segment in its place in the guide. */
export interface Match {
  segment: Segment;
  slot: Slot;
  /** Which repeat of each enclosing loop, and of the segment itself, it is. */
  indices: number[];
  place: Place;
  scope: Scope;
}

/** The transaction, or one occurrence of a loop that `repeats`, with the faults that concern only it. */
export interface Scope {
  parent?: Scope;
  repeats?: Block['repeats'];
  problems: Problem[];
}

/** Finds the slot of each segment from ST to SE, and reports those that are missing, unknown or out of place. */
export function matchSegments(
  segments: readonly Segment[],
  root: Block,
  problems: Problem[],
  mostRepeats = DEFAULT_READ_LIMITS.documents,
): Match[] {
  const isWhole = segments.at(-1)?.id === 'SE';
  const end = isWhole ? segments.length - 1 : segments.length;
  const run: Run = { segments, root, problems, mostRepeats, isWhole, end, next: 1, matches: [] };
  matchBlock(run, root, [], { problems });
  return run.matches;
}

/** The matching of one transaction. */
interface Run {
  segments: readonly Segment[];
  root: Block;
  problems: Problem[];
  mostRepeats: number;
  /** Whether the transaction has its SE, which then lies at `end`. */
  isWhole: boolean;
  end: number;
  next: number;
  matches: Match[];
}

/** The block around the one at hand, and which of its members that is. */
interface Enclosing {
  block: Block;
  member: number;
  parent: Enclosing | undefined;
}

function matchBlock(run: Run, block: Block, indices: number[], scope: Scope, enclosing?: Enclosing): void {
  const { segments, root, problems } = run;
  const { members, starts } = block;
  // Not `map`, whose lists change their kind once V8 optimises it, so that this function is compiled twice.
  const counts = new Array<number>(members.length).fill(0);
  /** For each member that was passed, the segment at which it was due. */
  const dueAt: number[] = [];
  let current = 0;

  while (run.next < run.end) {
    const segment = segments[run.next] as Segment;
    const { loop, segment: currentId } = starts[current] as Slot;
    const restarts = block !== root && counts[0] === 1 && fits(starts[0] as Slot, segment);
    const found = restarts ? -1 : findMember(block, current, segment, !root.partial);
    if (found < current && belongsTo(enclosing, segment)) break;
    const member = found === -1 ? undefined : members[found];
    // An unknown HL is never passed over: what follows it would be taken for the previous patient's.
    if (root.partial && segment.id !== 'HL' && (!member || (counts[found] && !canRepeat(member)))) {
      passOver(run, root.partial);
      continue;
    }
    if (!member) {
      const message = `The guide has no ${describe(segment)} segment here`;
      problems.push(error('unexpected-segment', message, placeAt(run, run.next++, segment.id.slice(0, 3), loop)));
      continue;
    }

    const slot = starts[found] as Slot;
    const place = placeAt(run, run.next, segment.id, slot.loop);
    const count = counts[found] as number;
    counts[found] = count + 1;
    if (count > 0 && !canRepeat(member)) {
      problems.push(error('repeated-segment', `${describe(segment)} (${slot.name}) may appear only once here`, place));
      run.next++;
      continue;
    }
    // Segments of one id in one loop, such as REFs, may come in any order.
    const isPeer = slot.loop === loop && slot.segment === currentId;
    if (found < current && !isPeer && !root.partial)
      scope.problems.push(
        error('segment-out-of-order', `${describe(segment)} (${slot.name}) must come earlier`, place),
      );
    for (; current < found; current++) dueAt.push(run.next);
    if (count === run.mostRepeats && member.each)
      problems.push(overLimit('documents', `${segment.id} appears more than ${count} times`, place));
    if (isSlot(member)) {
      run.matches.push({ segment, slot, indices: member.each ? [...indices, count] : indices, place, scope });
      run.next++;
    } else {
      const around = { block, member: found, parent: enclosing };
      const { repeats } = member;
      if (repeats) matchBlock(run, member, indices, { parent: scope, repeats, problems: [] }, around);
      else matchBlock(run, member, [...indices, count], scope, around);
    }
  }

  // What lies beyond the end of a cut-off file is not worth listing.
  const listed = !run.isWhole && run.next === run.end ? current : members.length;
  for (let index = 0; index < listed; index++) {
    if (counts[index] === 0 && members[index]?.required)
      scope.problems.push(missing(run, starts[index] as Slot, dueAt[index] ?? run.next));
  }
}

/** Whether a segment starts the enclosing member again, or one after it, at any level. */
function belongsTo(enclosing: Enclosing | undefined, segment: Segment): boolean {
  if (!enclosing) return false;
  const { block, member, parent } = enclosing;
  return block.starts.some((slot, index) => index >= member && fits(slot, segment)) || belongsTo(parent, segment);
}

/** Passes over a segment that a partial guide does not list, and over the rest of the loop that it starts. */
function passOver(run: Run, loopStarts: string[]): void {
  const startsLoop = (): boolean => loopStarts.includes((run.segments[run.next] as Segment).id);
  const isLoop = startsLoop();
  do run.next++;
  while (isLoop && run.next < run.end && !startsLoop());
}

function placeAt({ segments }: Run, index: number, id: string, loop?: string): Place {
  const position = index + 1;
  const offset = (segments[index] ?? segments[0])?.offset;
  return loop ? { loop, segment: id, position, offset } : { segment: id, position, offset };
}

function missing(run: Run, { segment, qualifiers, name, loop }: Slot, dueAt: number): Problem {
  const label = qualifiers?.length === 1 ? `${segment}*${qualifiers[0]}` : segment;
  return error('missing-segment', `Required segment missing: ${label} (${name})`, placeAt(run, dueAt, segment, loop));
}

function canRepeat(member: Slot | Block): boolean {
  return !isSlot(member) || member.each !== undefined;
}

/** Looks in the loop at hand, then ahead, then behind. A wrong qualifier is forgiven where the id leaves no doubt. */
function findMember({ starts, startedBy }: Block, current: number, segment: Segment, forgives: boolean): number {
  const namesakes = startedBy.get(segment.id);
  if (!namesakes) return -1;
  const { loop } = starts[current] as Slot;
  let best = -1;
  let bestRank = NO_RANK;
  for (const index of namesakes) {
    const slot = starts[index] as Slot;
    if (!isQualified(slot, segment) || (slot.others && slot.loop !== loop)) continue;
    const rank = slot.loop === loop ? (slot.others ? 1 : 0) : index > current ? 2 : 3;
    if (rank >= bestRank) continue;
    best = index;
    bestRank = rank;
  }
  const first = namesakes[0] as number;
  return forgives && best === -1 && namesakes.length === 1 && first >= current ? first : best;
}

function fits(slot: Slot, segment: Segment): boolean {
  return slot.segment === segment.id && isQualified(slot, segment);
}

function isQualified({ qualifiers, toldBy = 1 }: Slot, segment: Segment): boolean {
  return qualifiers?.includes(elementOf(segment, toldBy)) ?? true;
}

function describe(segment: Segment): string {
  return quote(['NM1', 'REF', 'DTP'].includes(segment.id) ? `${segment.id}*${elementOf(segment, 1)}` : segment.id);
}
