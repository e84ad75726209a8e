import { type Field, findField } from './catalog.ts';
import { interned } from './interned.ts';
import { attachmentOf } from './path.ts';

/** Beyond this many, branches are made anew each time, so that no input can make the tree grow without end. */
const MOST_KEPT = 10_000;
let kept = 0;

/** A path in the model, with the paths below it. Walking these spares a writer from spelling out each path again. */
export class Branch {
  readonly path: string;
  readonly field: Field | undefined;
  /** The index of the attachment that it is part of. */
  readonly attachment: number | undefined;
  readonly #below = new Map<string | number, Branch>();

  constructor(path: string) {
    this.path = interned(path);
    this.field = findField(path, 'request');
    this.attachment = attachmentOf(path);
  }

  /** The path of a member, or of a list's item. */
  at(step: string | number): Branch {
    return this.#below.get(step) ?? this.#grow(step);
  }

  #grow(step: string | number): Branch {
    const { path } = this;
    const branch = new Branch(typeof step === 'number' ? `${path}[${step}]` : path ? `${path}.${step}` : step);
    if (kept++ < MOST_KEPT) this.#below.set(step, branch);
    return branch;
  }
}
