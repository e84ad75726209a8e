import type { Submission } from '../model.ts';
import { error, type Place, type Problem, warning } from '../problem.ts';
import { fieldAt, type Model, nameOf } from './catalog.ts';
import { attachmentOf } from './path.ts';
import { Branch } from './path-tree.ts';

let root: Branch | undefined;

interface Entry {
  path: string;
  attachment: number | undefined;
  value: string;
  carried: boolean;
}

/** A submission's text fields by path while it is written. It knows which of them the target has carried. */
export class Fields {
  readonly #entries = new Map<string, Entry>();
  readonly #lengths = new Map<string, number>();
  readonly #naming: { kind: string; hasDependent: boolean };
  readonly #model: Model;

  constructor(submission: Pick<Submission, 'kind' | 'subscriber'>, model: Model = 'submission') {
    this.#model = model;
    this.#naming = { kind: submission.kind, hasDependent: submission.subscriber !== undefined };
    root ??= new Branch('');
    this.#gather(submission, root);
  }

  #gather(value: unknown, branch: Branch): void {
    const { path, field, attachment } = branch;
    if (typeof value === 'string') {
      if (value !== '' && field && (this.#model === 'request' || field.model === this.#model))
        this.#entries.set(path, { path, attachment, value, carried: false });
    } else if (Array.isArray(value)) {
      this.#lengths.set(path, value.length);
      for (let index = 0; index < value.length; index++) this.#gather(value[index], branch.at(index));
    } else if (typeof value === 'object' && value !== null) {
      for (const key in value) {
        if (key !== 'document' && key !== 'envelope') this.#gather(value[key as keyof object], branch.at(key));
      }
    }
  }

  get(path: string): string | undefined {
    return this.#entries.get(path)?.value;
  }

  set(path: string, value: string): void {
    const carried = this.#entries.get(path)?.carried ?? false;
    this.#entries.set(path, { path, attachment: attachmentOf(path), value, carried });
  }

  /** Supplies a value that describes the transmission, where the submission has none. */
  fill(path: string, value: string): void {
    if (!this.#entries.has(path)) this.set(path, value);
  }

  lengthOf(list: string): number {
    return this.#lengths.get(list) ?? 0;
  }

  /** The fields of the claim as a whole, and those of one attachment or of all. */
  paths(attachment?: number): string[] {
    const paths: string[] = [];
    for (const { path, attachment: owner } of this.#entries.values())
      if (owner === undefined || owner === (attachment ?? owner)) paths.push(path);
    return paths;
  }

  /** As `paths`, with their values. */
  entries(attachment?: number): [path: string, value: string][] {
    return this.paths(attachment).map((path) => [path, this.get(path) as string]);
  }

  /** Notes that the target carries this field, and returns its value. */
  carry(path: string): string | undefined {
    const entry = this.#entries.get(path);
    if (entry) entry.carried = true;
    return entry?.value;
  }

  isWaiting(path: string): boolean {
    return this.#entries.get(path)?.carried === false;
  }

  nameOf(path: string): string {
    return nameOf(path, this.#naming);
  }

  /** The error for a field that `target` needs. Several paths are alternatives. */
  missing(paths: readonly string[], target: string, place: Place = {}): Problem {
    const names = paths.map((path) => this.nameOf(path));
    const message = `${fieldAt(paths[0] as string).label} is missing, and ${target} needs it: ${names.join(' or ')}`;
    return error('missing-field', message, { path: names[0], ...place });
  }

  /** A warning for each business field that was not carried. */
  leftBehind(target: string): Problem[] {
    const problems: Problem[] = [];
    for (const { path, carried } of this.#entries.values()) {
      if (carried || fieldAt(path).role) continue;
      const message = `${fieldAt(path).label} is left out: ${target} has no place for it`;
      problems.push(warning('not-carried', message, { path: this.nameOf(path) }));
    }
    return problems;
  }
}
