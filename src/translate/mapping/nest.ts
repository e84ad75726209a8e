import { copy, fits, type Step } from './path.ts';

/** Sets values at paths below a root. Neighbours share most of their path, so it walks only the part that differs. */
export class Nest {
  /** Whether an item was set beyond the end of its list. */
  hasGaps = false;
  /** The containers along the last path, from the root. The first `#depth` of its steps lead through them. */
  readonly #way: unknown[];
  #steps: readonly Step[] = [];
  #depth = 0;

  constructor(root: object) {
    this.#way = [root];
  }

  /** Sets a value, making what leads to it. Says no, and leaves it unset, where another value is in the way. */
  set(steps: readonly Step[], value: unknown): boolean {
    const last = steps.length - 1;
    let depth = 0;
    while (depth < last && depth < this.#depth && steps[depth] === this.#steps[depth]) depth++;
    this.#steps = steps;
    // There is nothing to look for in a container that was just made.
    for (let isEmpty = false; ; depth++) {
      this.#depth = depth;
      const step = steps[depth] as Step;
      const container = this.#way[depth];
      if (typeof container !== 'object' || Array.isArray(container) === (typeof step === 'string')) return false;
      let member: unknown = isEmpty ? undefined : memberAt(container as object, step);
      isEmpty = member === undefined && typeof step !== 'object';
      if (member === undefined) {
        member = typeof step === 'object' ? copy(step) : depth === last ? value : emptyFor(steps[depth + 1]);
        this.#add(container as object, step, member);
      } else if (depth === last) return typeof step === 'object';
      if (depth === last) return true;
      this.#way[depth + 1] = member;
    }
  }

  #add(container: object, step: Step, member: unknown): void {
    const list = container as unknown[];
    if (typeof step === 'string') (container as Record<string, unknown>)[step] = member;
    else if (typeof step === 'object' || step === list.length) list.push(member);
    else {
      list[step] = member;
      this.hasGaps = true;
    }
  }
}

/** Sets one value, as a `Nest` does. */
export function setAt(root: object, steps: readonly Step[], value: unknown): boolean {
  return new Nest(root).set(steps, value);
}

/** Objects and lists are read at places of their own, which keeps each place fast. */
function memberAt(container: object, step: Step): unknown {
  if (typeof step === 'string') return (container as Record<string, unknown>)[step];
  const list = container as unknown[];
  if (typeof step === 'number') return step < list.length ? list[step] : undefined;
  for (const item of list) if (fits(item, step)) return item;
  return undefined;
}

function emptyFor(step: Step | undefined): object {
  return typeof step === 'string' ? {} : [];
}
