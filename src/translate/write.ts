import type { Source } from './bytes/data.ts';
import { writeRequest as writeClearinghouse } from './clearinghouse/write.ts';
import { writeParameters } from './fhir/write.ts';
import type { Submission } from './model.ts';
import type { Reading, ReadOptions, WriteOptions, Writing } from './options.ts';
import { error } from './problem.ts';
import { readBatches } from './read.ts';
import type { AttachmentRequest } from './request/model.ts';
import type { TaskOptions } from './request/write-task.ts';
import { sideBySide } from './side-by-side.ts';

const MAX_CONTROL_NUMBER = 999_999_999;

/** Lays a submission out in a format. The same options give the same bytes. */
export async function write(submission: Submission, options: WriteOptions): Promise<Writing> {
  const { to } = options;
  checkStamp(options);
  if (options.ccda) {
    const wrapped = await (await import('./cda/wrap.ts')).wrapAsCda(submission, options.now);
    const writing = await write(wrapped.submission, { ...options, ccda: false });
    return { ...writing, problems: [...wrapped.problems, ...writing.problems] };
  }
  if (to === 'fhir') return await writeParameters(submission, options);
  if (to === 'json') return writeClearinghouse(submission, options);
  // node-x12 and the transliteration tables are loaded only by those who write X12.
  if (to === 'x12') return (await import('./x12/write.ts')).writeX12(submission, options);
  throw new RangeError('to must be x12, fhir or json');
}

/** A bad clock or counter is the caller's fault, and not the input's. */
export function checkStamp({ now, controlNumber }: Pick<WriteOptions, 'now' | 'controlNumber'>): void {
  if (!Number.isInteger(controlNumber) || controlNumber < 1 || controlNumber > MAX_CONTROL_NUMBER) {
    throw new RangeError(`controlNumber must be a whole number from 1 to ${MAX_CONTROL_NUMBER}`);
  }
  if (!/^\d{4}-\d\d-\d\dT\d\d:\d\d/.test(now)) throw new RangeError('now must be an ISO 8601 instant');
}

/** Lays a payer's request out as a 277 or as a Task. */
export async function writeRequest(request: AttachmentRequest, options: WriteOptions & TaskOptions): Promise<Writing> {
  const { to, cdex } = options;
  checkStamp(options);
  const refused = (message: string): Writing => ({
    problems: [error('not-supported', message)],
    outputs: [],
    files: [],
  });
  if (request.kind !== 'solicited')
    return refused("This is a claim's promise, and only a payer's request can be written");
  if (to === 'x12') return (await import('./request/write-277.ts')).write277(request, options);
  if (to === 'json') return refused("Clearinghouse JSON has no form for a payer's request. Write it as x12 or fhir");
  if (cdex === '1.1.0') return refused('A request Task is written only for CDex 2.1.0');
  return (await import('./request/write-task.ts')).writeTask(request, options);
}

/** Reads and writes each submission or request of an input. The control number counts up from the one given. */
export async function* translate(
  input: Source,
  options: ReadOptions & WriteOptions,
): AsyncGenerator<Reading & Writing> {
  let { controlNumber } = options;
  const numbered = (reading: Reading): Promise<Reading & Writing> => {
    const own = { ...options, controlNumber };
    if (reading.submission || reading.request) controlNumber = (controlNumber % MAX_CONTROL_NUMBER) + 1;
    return withWriting(reading, own);
  };
  for await (const batch of readBatches(input, options, true)) {
    // The caller may take a name for one submission's file, which the next must then avoid.
    if (options.isNameTaken) for (const reading of batch) yield await numbered(reading);
    else for await (const translations of sideBySide(batch, numbered)) for (const one of translations) yield one;
  }
}

/** Adds to the reading itself, which nobody else has seen. */
async function withWriting(reading: Reading, options: WriteOptions): Promise<Reading & Writing> {
  const { submission, request, problems } = reading;
  const writing = submission ? await write(submission, options) : request && (await writeRequest(request, options));
  const translation = reading as Reading & Writing;
  translation.outputs = writing?.outputs ?? [];
  translation.files = writing?.files ?? [];
  if (writing) translation.problems = [...problems, ...writing.problems];
  return translation;
}
