import { isDeepStrictEqual } from 'node:util';
import type { Submission } from '../model.ts';
import type { Reading } from '../options.ts';

type Part = Reading & { submission: Submission };

/**
 * Joins the Parameters that one submission was split into, for its several tracking ids.
 * They follow each other, all but the last with `Final` false, and agree on the control number and all else.
 */
export class Rejoiner {
  #open: Part | undefined;

  /** Takes the next readings, and gives those that are now whole. */
  take(readings: Reading[]): Reading[] {
    const whole: Reading[] = [];
    for (const next of readings) {
      const open = this.#open;
      const joins = open && hasSubmission(next) && isDeepStrictEqual(shared(open.submission), shared(next.submission));
      if (open && !joins) whole.push(open);
      const reading = joins ? join(open, next) : next;
      const goesOn =
        hasSubmission(reading) && !reading.submission.final && reading.submission.transmission.controlNumber;
      this.#open = goesOn ? reading : undefined;
      if (!goesOn) whole.push(reading);
    }
    return whole;
  }

  /** What still waits for more when the input ends. */
  end(): Reading[] {
    return this.#open ? [this.#open] : [];
  }
}

/** The lists grow in place: a copy for each part would take quadratic time. */
function join({ submission: { attachments }, problems, stated }: Part, next: Part): Part {
  for (const attachment of next.submission.attachments) attachments.push(attachment);
  for (const problem of next.problems) problems.push(problem);
  stated?.push(...(next.stated ?? []));
  return { ...next, submission: { ...next.submission, attachments }, problems, ...(stated && { stated }) };
}

function hasSubmission(reading: Reading): reading is Part {
  return reading.submission !== undefined;
}

function shared(submission: Submission): object {
  return { ...submission, attachments: [], final: true, fhirIdentifiers: {} };
}
