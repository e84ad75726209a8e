import type { Source } from '../bytes/data.ts';
import { excessOf, overLimit, type ReadLimits } from '../limits.ts';
import { error, type Problem, problemOf, quote } from '../problem.ts';
import { Scanner } from './scanner.ts';
import { elementName, elementOf, placeOf, type Segment, withoutZeros } from './segment.ts';

/** ISA to IEA, or GS to GE. Its problems concern every transaction in it. */
export interface Enclosure {
  header: Segment;
  trailer?: Segment;
  /** The groups of an interchange, or the transactions of a group. */
  count: number;
  problems: Problem[];
}

export interface Interchange extends Enclosure {
  groups: Enclosure[];
  /** Its TA1 segments. */
  acknowledgments: Segment[];
}

export interface Transaction {
  interchange: Interchange;
  group: Enclosure;
  /** From ST to SE, or as far as the file goes. */
  segments: Segment[];
  problems: Problem[];
}

export interface Envelopes {
  interchanges: Interchange[];
  /** Faults outside every interchange. */
  problems: Problem[];
  transactions(): AsyncIterable<Transaction>;
  /** The same, several at a time, which spares a reader of many a wait for each. */
  batches(): AsyncIterable<Transaction[]> | Iterable<Transaction[]>;
}

/** A larger file is not held. It is scanned twice: for its envelopes alone, and then for its transactions. */
const HELD_BYTES = 256 * 1024;

/** A batch has the transactions that end within this many segments. */
const BATCH_SEGMENTS = 500;

/** The segments that the envelopes are checked by, or keep. */
const ENVELOPE_IDS = new Set(['ISA', 'TA1', 'GS', 'ST', 'SE', 'GE', 'IEA']);

/** Every transaction repeats the faults of its envelopes, so only the first few are kept. */
const ENVELOPE_PROBLEMS = 10;

/** The element of each header that its trailer repeats. */
const PAIRS = {
  SE: { control: 2, counts: 'segments' },
  GE: { control: 6, counts: 'transactions' },
  IEA: { control: 13, counts: 'groups' },
} as const;

/** The trailer that must have come before each segment of the envelope. */
const DUE_BEFORE = new Map(Object.entries({ ISA: 'IEA', IEA: 'GE', GS: 'GE', GE: 'SE', ST: 'SE' } as const));

/**
 * Checks every envelope of a file before it gives out any transaction,
 * since a fault in a trailer at the very end can refuse the first one.
 */
export async function openEnvelopes(source: Source, limits: ReadLimits): Promise<Envelopes> {
  const checked = new Walk(limits);
  const held: Transaction[][] | undefined = source.size <= HELD_BYTES ? [] : undefined;
  for await (const batch of checked.through(source, !held)) held?.push(batch);
  const { interchanges, problems, excess } = checked;
  if (excess) return envelopesOf([], [excess], () => []);
  return envelopesOf(interchanges, problems, () => held ?? new Walk(limits, interchanges).through(source));
}

function envelopesOf(interchanges: Interchange[], problems: Problem[], batches: Envelopes['batches']): Envelopes {
  async function* transactions(): AsyncGenerator<Transaction> {
    for await (const batch of batches()) yield* batch;
  }
  return { interchanges, problems, batches, transactions };
}

/** One pass through a file's nested envelopes. */
class Walk {
  readonly interchanges: Interchange[] = [];
  readonly problems: Problem[] = [];
  #interchange: Interchange | undefined;
  #group: Enclosure | undefined;
  #transaction: Transaction | undefined;
  /** Set by a segment outside its envelope, so that a whole run of them is reported once. */
  #lost = false;
  /** Set while the rest of a transaction goes by, being skimmed or over a limit. */
  #passing = false;
  #segments = 0;
  #transactions = 0;
  #isOver = false;
  /** The transactions that have ended since the last batch. */
  readonly #finished: Transaction[] = [];
  readonly #limits: ReadLimits;
  readonly #checked: Interchange[];
  /** Set when the file as a whole is over a limit. */
  excess: Problem | undefined;

  /** With the interchanges of an earlier pass, transactions are given out in those, which know their trailers. */
  constructor(limits: ReadLimits, checked?: Interchange[]) {
    this.#limits = limits;
    this.#checked = checked ?? this.interchanges;
  }

  /** With `skims`, what is inside each transaction goes by unread. */
  async *through(source: Source, skims = false): AsyncGenerator<Transaction[]> {
    const scanner = new Scanner(source, this.#limits.segmentBytes);
    try {
      while (!this.#isOver) {
        try {
          await this.#takeSome(scanner, skims);
        } catch (thrown) {
          const problem = problemOf(thrown);
          this.#refuse(problem);
          if (problem.code === 'limit-exceeded') this.#count(1);
          else this.#isOver = true;
        }
        // The last batch waits until the source is closed, for the caller that takes one reading and no more.
        if (this.#finished.length > 0 && !this.#isOver) yield this.#finished.splice(0);
      }
    } finally {
      await scanner.close();
    }
    const unfinished = this.#abandon('IEA', 'The file ends', source.size);
    if (unfinished) this.#finished.push(unfinished);
    if (this.#finished.length > 0) yield this.#finished.splice(0);
  }

  /** Takes the segments of one batch, or as many as come before a wait. */
  #takeSome(scanner: Scanner, skims: boolean): Promise<void> | undefined {
    for (let taken = 0; taken < BATCH_SEGMENTS && !this.#isOver; taken++) {
      const next = scanner.next();
      if (next instanceof Promise) return this.#takeLate(next);
      this.#takeNext(next);
      if (!skims || !this.#transaction || this.#isOver) continue;
      this.#passing = true;
      this.#count(scanner.passOver(ENVELOPE_IDS));
    }
    return undefined;
  }

  async #takeLate(next: Promise<Segment | undefined>): Promise<void> {
    this.#takeNext(await next);
  }

  #takeNext(segment: Segment | undefined): void {
    if (!segment) {
      this.#isOver = true;
      return;
    }
    if (segment.id === 'ST') this.#transactions++;
    const finished = this.#take(segment);
    if (finished) this.#finished.push(finished);
    this.#count(1);
  }

  #count(segments: number): void {
    this.#segments += segments;
    this.excess = excessOf(this.#segments, this.#transactions, this.#limits);
    if (this.excess) this.#isOver = true;
  }

  #refuse(problem: Problem): void {
    const transaction = this.#transaction;
    if (!transaction) note(this.#interchange ?? this, problem);
    else if (!this.#passing) transaction.problems.push(problem);
    this.#passing = true;
  }

  /** Takes a segment, and returns the transaction that it ends. */
  #take(segment: Segment): Transaction | undefined {
    const { id, offset } = segment;
    const due = DUE_BEFORE.get(id);
    if (!due) return this.#takeInner(segment);
    const abandoned = this.#abandon(due, `${id} comes`, offset);
    const interchange = this.#interchange;
    const group = this.#group;
    this.#lost = false;

    if (id === 'ISA') {
      const problems = segment.problem ? [segment.problem] : [];
      this.#interchange = { header: segment, count: 0, problems, groups: [], acknowledgments: [] };
      this.interchanges.push(this.#interchange);
    } else if (id === 'GS' && interchange) {
      this.#group = { header: segment, count: 0, problems: [] };
      interchange.count = interchange.groups.push(this.#group);
    } else if (id === 'ST' && interchange && group) {
      const whole = this.#checked[this.interchanges.length - 1] as Interchange;
      const wholeGroup = whole.groups[interchange.groups.length - 1] as Enclosure;
      this.#transaction = { interchange: whole, group: wholeGroup, segments: [segment], problems: [] };
      this.#passing = false;
      group.count++;
    } else if (id === 'GE' && group) {
      close(group, segment, PAIRS.GE);
      this.#group = undefined;
    } else if (id === 'IEA' && interchange) {
      close(interchange, segment, PAIRS.IEA);
      this.#interchange = undefined;
    } else this.#stray(segment);
    return abandoned;
  }

  #takeInner(segment: Segment): Transaction | undefined {
    const transaction = this.#transaction;
    if (!transaction) {
      if (segment.id === 'TA1' && this.#interchange) this.#interchange.acknowledgments.push(segment);
      else this.#stray(segment);
      return undefined;
    }
    const { segments, problems } = transaction;
    const most = this.#limits.segmentsInTransaction;
    if (segments.length >= most && !this.#passing) {
      this.#refuse(
        overLimit('segmentsInTransaction', `The transaction has more than ${most} segments`, {
          offset: segment.offset,
        }),
      );
    }
    if (!this.#passing) segments.push(segment);
    if (segment.id !== 'SE') return undefined;
    if (!this.#passing) close({ header: segments[0] as Segment, count: segments.length, problems }, segment, PAIRS.SE);
    this.#transaction = undefined;
    return transaction;
  }

  #stray({ id, offset }: Segment): void {
    if (this.#lost) return;
    this.#lost = true;
    const [owner, due] = this.#group
      ? [this.#group, 'ST']
      : this.#interchange
        ? [this.#interchange, 'GS']
        : [this, 'ISA'];
    note(owner, error('bad-envelope', `${quote(id)} stands where ${due} is due`, { segment: due, offset }));
  }

  /** Gives up on whatever is still open, from the transaction out to the envelope that `trailer` would close. */
  #abandon(trailer: keyof typeof PAIRS, event: string, offset: number): Transaction | undefined {
    const missing = (id: string): Problem =>
      error('missing-trailer', `${event} before the ${id} segment`, { segment: id, offset });
    const transaction = this.#transaction;
    transaction?.problems.push(missing('SE'));
    this.#transaction = undefined;
    if (trailer === 'SE') return transaction;
    this.#group?.problems.push(missing('GE'));
    this.#group = undefined;
    if (trailer === 'GE') return transaction;
    this.#interchange?.problems.push(missing('IEA'));
    this.#interchange = undefined;
    return transaction;
  }
}

function note({ problems }: Pick<Enclosure, 'problems'>, problem: Problem): void {
  if (problems.length < ENVELOPE_PROBLEMS) problems.push(problem);
}

function close(enclosure: Enclosure, trailer: Segment, { control, counts }: { control: number; counts: string }): void {
  const { header, count, problems } = enclosure;
  const position = trailer.id === 'SE' ? { position: count } : {};
  enclosure.trailer = trailer;

  const declared = elementOf(trailer, 1);
  if (!sameNumber(declared, String(count))) {
    const message = `${trailer.id}01 declares ${quote(declared)} ${counts}, but there ${count === 1 ? 'is' : 'are'} ${count}`;
    problems.push(error('wrong-count', message, { ...placeOf(trailer, 1), ...position }));
  }
  const [opened, closed] = [elementOf(header, control), elementOf(trailer, 2)];
  if (opened === '' || !sameNumber(opened, closed)) {
    const message = `${trailer.id}02 is ${quote(closed)}, but must repeat ${elementName(header.id, control)}, ${quote(opened)}`;
    problems.push(error('control-numbers-differ', message, { ...placeOf(trailer, 2), ...position }));
  }
}

function sameNumber(one: string, other: string): boolean {
  return one === other || withoutZeros(one) === withoutZeros(other);
}
