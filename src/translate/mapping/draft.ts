import type { Attachment, Submission } from '../model.ts';
import { error, hasErrors, type Place, type Problem, quote, warning } from '../problem.ts';
import { type Field, fieldAt, nameOf } from './catalog.ts';
import { Nest } from './nest.ts';
import { closeGaps, copy } from './path.ts';
import { isValidNpi, tidy } from './tidy.ts';

/** The parts of a submission that are not text fields. */
export type Remainder = Pick<Submission, 'purpose' | 'final' | 'closesTrackingId' | 'envelope' | 'fhirIdentifiers'>;

/** By the index that the fields use. A line that turned out to hold several documents becomes several attachments. */
export type LineDocuments = Pick<Attachment, 'document' | 'fhirCode'>[][];

interface Entry {
  path: string;
  field: Field;
  /** Absent when the input gave a bad one. */
  value: string | undefined;
  place: Place;
}

/** A submission while it is read: text fields by path, each tidied on entry, with where it came from. */
export class Draft {
  readonly problems: Problem[] = [];
  readonly #entries = new Map<string, Entry>();
  #stated?: object;

  /** Takes a value from the input, and returns its tidy form. A blank one is the same as none. */
  set(path: string, text: string | undefined, place: Place): string | undefined {
    const trimmed = text?.trim();
    if (!trimmed) return undefined;
    const field = fieldAt(path);
    const tidied = tidy(field, trimmed);
    if ('fault' in tidied) {
      this.reject(path, error(tidied.code, `${field.label}: ${tidied.fault}`, place));
      return undefined;
    }
    const { value } = tidied;
    const earlier = this.get(path);
    if (earlier !== undefined && earlier !== value) {
      this.problems.push(
        error('conflict', `${field.label} is ${quote(value)} here, but ${quote(earlier)} before`, place),
      );
    } else if (field.role !== 'derived') this.#entries.set(path, { path, field, value, place });
    return value;
  }

  /** Reports a bad value, and notes that there was one, so that the field is not also called missing. */
  reject(path: string, problem: Problem): void {
    this.problems.push(problem);
    if (!this.#entries.has(path))
      this.#entries.set(path, { path, field: fieldAt(path), value: undefined, place: problem.place });
  }

  get(path: string): string | undefined {
    return this.#entries.get(path)?.value;
  }

  /** Whether the input gave this field, even badly. */
  has(path: string): boolean {
    return this.#entries.has(path);
  }

  /** Sets a field only when it has no value, or just the one that stands for none. */
  fill(path: string, text: string | undefined, place: Place): void {
    if (text && this.get(path) !== undefined && this.get(path) === fieldAt(path).default) this.#entries.delete(path);
    if (!this.has(path)) this.set(path, text, place);
  }

  remove(path: string): void {
    this.#entries.delete(path);
  }

  move(from: string, to: string): void {
    const entry = this.#entries.get(from);
    this.#entries.delete(from);
    if (entry && !this.has(to)) this.#entries.set(to, { ...entry, path: to, field: fieldAt(to) });
  }

  paths(): string[] {
    return [...this.#entries.keys()];
  }

  placeOf(path: string): Place {
    return this.#entries.get(path)?.place ?? { path: nameOf(path) };
  }

  /** Runs the checks that hold in every format. */
  check(): void {
    for (const entry of this.#entries.values()) this.#check(entry);
  }

  /** Notes what the sender itself has said, before anything fills the gaps. */
  keepStated(fields: object = this.nested()): void {
    this.#stated = fields;
  }

  /** Checks the draft, and makes the submission unless something is an error. `taken` comes from a request. */
  finish(
    remainder: Remainder,
    attachments: LineDocuments,
    taken?: Partial<Remainder>,
  ): { submission?: Submission; stated?: object[]; problems: Problem[] } {
    this.check();
    if (hasErrors(this.problems)) return { problems: this.problems };

    // The catalog's paths are the model's own, and each reader has demanded the fields that the model requires.
    const claimWide = emptyFields();
    const own: { attachments: Attachment[] } = { attachments: [] };
    const hasGaps = this.#nest(claimWide, own);
    if (hasGaps) closeGaps(claimWide);
    const submission = Object.assign(claimWide as object, remainder, taken) as Submission;
    submission.attachments = [];
    attachments.forEach((documents, index) => {
      const line = own.attachments[index] as Attachment;
      for (const document of documents)
        submission.attachments.push(Object.assign(hasGaps || documents.length > 1 ? copy(line) : line, document));
    });
    if (!this.#stated) return { submission, problems: this.problems };
    const labels = attachments.map((documents) =>
      documents.map(({ document: { content, ...label }, fhirCode }) => ({ ...label, fhirCode })),
    );
    return { submission, stated: [this.#stated, remainder, labels], problems: this.problems };
  }

  /** The fields as the model nests them. Its lists may have gaps. */
  nested(): object {
    const fields = emptyFields();
    this.#nest(fields, fields);
    return fields;
  }

  /** Puts the attachments' fields below `own`, and the others below `claimWide`. Says whether a list has gaps. */
  #nest(claimWide: { kind: string }, own: object): boolean {
    const claimNest = new Nest(claimWide);
    const ownNest = new Nest(own);
    for (const { path, field, value } of this.#entries.values()) {
      if (value === undefined || value === field.default) continue;
      if (field.needs && !this.has(path.replace(/\w+$/, field.needs))) continue;
      if (path === 'kind') claimWide.kind = value;
      else (field.steps[0] === 'attachments' ? ownNest : claimNest).set(field.steps, value);
    }
    return claimNest.hasGaps || ownNest.hasGaps;
  }

  #check({ path, field: { kind, label }, value, place }: Entry): void {
    if (value === undefined) return;
    if (kind === 'npi' && !isValidNpi(value)) {
      this.problems.push(warning('npi-check-digit', `${label} ${quote(value)} fails the NPI check digit`, place));
    } else if (kind === 'postalCode' && /^[\d-]+$/.test(value) && !/^\d{5}(\d{4})?$/.test(value)) {
      if (!/^(USA?)?$/i.test(this.get(path.replace(/postalCode$/, 'country')) ?? '')) return;
      const message = `${label} ${quote(value)} must have 5 or 9 digits. A leading zero is lost when it is stored as a number`;
      this.problems.push(error('bad-postal-code', message, place));
    } else if (
      kind === 'date' &&
      path.endsWith('Period.end') &&
      value < (this.get(path.replace(/end$/, 'start')) ?? '')
    ) {
      this.problems.push(error('bad-date', `${label} ${value} is before the first day`, place));
    }
  }
}

function emptyFields(): { kind: string } & Record<string, unknown> {
  return { kind: 'unsolicited', transmission: {}, payer: {}, submitter: {}, provider: {}, patient: {}, claim: {} };
}
