import type { Format, Problem, Submission } from '../translate/index.ts';
import { hasErrors, quote, write } from '../translate/index.ts';
import { withCdaBodies } from './cda-bodies.ts';
import type { Form } from './channels/channel.ts';
import { instant } from './clock.ts';
import { type Conversion, convertDocuments, toConvert, withConversions } from './conversion.ts';
import { npiProblems, payerRuleProblems, uploadTypeProblems } from './document-rules.ts';
import { checkPrintable } from './paper/index.ts';
import { withPrintOptions } from './print-options.ts';
import type { Services } from './services.ts';
import { signatureProblems } from './signatures.ts';

export interface Vetting {
  problems: Problem[];
  conversions: (Conversion & { pages: number })[];
  /** For the history. */
  notes: string[];
}

/**
 * Finds all that would keep a submission from its first route: electronic in `form`, or else paper.
 * Converted documents can be read until `then` is over.
 */
export async function vet<Result>(
  { settings, clock, log }: Services,
  { submission, format }: { submission: Submission; format: Format },
  form: Form | undefined,
  then: (vetting: Vetting) => Promise<Result>,
): Promise<Result> {
  const rules = settings.payers.get(submission.payer.id ?? '') ?? {};
  const untaken = format === 'json' ? uploadTypeProblems(submission) : [];
  const trust = { roots: settings.trustRoots, now: instant(clock()) };
  const found = [...untaken, ...npiProblems(submission, rules), ...(await signatureProblems(submission, trust))];
  // A document that has been refused once is not refused again for the same fault.
  const besides = (problems: Problem[]): Problem[] => [
    ...found,
    ...problems.filter(({ place }) => !untaken.some((problem) => problem.place.file === place.file)),
  ];

  if (!form) {
    const check = await withPrintOptions(settings, (options) => checkPrintable(submission, options));
    // The documents may well be sound, and the packet is made with retries.
    if (check.outcome === 'retry') log.warn({ reason: check.reason }, 'documents not checked for printing');
    return then({ problems: besides(check.outcome === 'retry' ? [] : check.problems), conversions: [], notes: [] });
  }

  const unwrapped = await withCdaBodies(submission, rules);
  found.push(...unwrapped.problems);
  const wanted = toConvert(unwrapped.submission, rules);
  const proceed = async ({ conversions, problems }: Omit<Vetting, 'notes'>): Promise<Result> => {
    const asSent = await withConversions(unwrapped.submission, conversions);
    // A dry run: no output is opened, and the real control number is taken in the commit.
    const written = await write(asSent, { now: trust.now, controlNumber: 1, ...form });
    const broken = hasErrors(problems) ? [] : payerRuleProblems(asSent, rules);
    const notes = wanted.map(
      ([position, { name }]) =>
        `${name ? quote(name) : `Document ${position + 1}`} goes as a PDF; the original is kept.`,
    );
    const all = besides([...problems, ...broken, ...written.problems]);
    return then({ problems: all, conversions, notes: [...unwrapped.notes, ...notes] });
  };
  if (wanted.length === 0) return proceed({ conversions: [], problems: [] });
  return withPrintOptions(settings, async (options) => proceed(await convertDocuments(wanted, options)));
}
