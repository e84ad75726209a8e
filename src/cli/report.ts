import { describePlace, type Problem } from '../translate/index.ts';

/** The transactions of one envelope share its problems, which are shown once. */
const reported = new WeakSet<Problem>();

/** Writes problems to standard error, a line each. `controlNumber` names the X12 transaction that they are in. */
export function report(input: string, problems: readonly Problem[], controlNumber?: string): void {
  if (problems.length === 0) return;
  const origin = [input === '-' ? 'stdin' : input, controlNumber && `transaction ${controlNumber}`]
    .filter(Boolean)
    .join(', ');
  const lines = problems.flatMap((problem) => {
    if (reported.has(problem)) return [];
    reported.add(problem);
    const place = describePlace(problem.place);
    return `${printable(`${origin}: ${problem.severity}: ${problem.message}${place && ` (${place})`} [${problem.code}]`)}\n`;
  });
  if (lines.length > 0) process.stderr.write(lines.join(''));
}

/** A sender's text may not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
