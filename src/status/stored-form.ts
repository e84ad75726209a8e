import { createHash } from 'node:crypto';
import type { Data, Submission } from '../translate/index.ts';
import type { StoredBlob } from './blobs.ts';

/** Raise this when the model changes shape, and teach `fromStoredForm` to bring the older forms up to it. */
const VERSION = 1;

/** A submission as JSON, with each document's size and SHA-1 in place of its bytes. Keys are sorted. */
export function toStoredForm(submission: Submission): string {
  const attachments = submission.attachments.map((attachment) => {
    const { size, sha1 } = attachment.document.content;
    return { ...attachment, document: { ...attachment.document, content: { size, sha1 } } };
  });
  return JSON.stringify(sorted({ version: VERSION, submission: { ...submission, attachments } }));
}

/** The submission, with documents that cannot be opened. */
export function fieldsOfStoredForm(text: string): Submission {
  const { version, submission } = JSON.parse(text) as { version: number; submission: Submission };
  if (version !== VERSION) throw new Error(`A submission is stored in form ${version}, which this release cannot read`);
  return submission;
}

export function fromStoredForm(text: string, documents: readonly Data[]): Submission {
  const submission = fieldsOfStoredForm(text);
  for (const [position, { document }] of submission.attachments.entries()) {
    const data = documents[position];
    if (!data) throw new Error('A stored submission lacks the record of a document');
    document.content = { ...document.content, open: () => data.open() };
  }
  return submission;
}

/** The same for the same fields and documents, however the request was laid out. */
export function fingerprintOf(fields: string | object, documents: readonly StoredBlob[]): string {
  return createHash('sha256')
    .update(typeof fields === 'string' ? fields : JSON.stringify(sorted(fields)))
    .update(documents.map(({ sha256 }) => sha256).join())
    .digest('hex');
}

/** A copy with its keys in order. A replacer for `JSON.stringify` is slower. */
function sorted(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(sorted);
  const copy: Record<string, unknown> = {};
  for (const key of Object.keys(value).sort()) copy[key] = sorted((value as typeof copy)[key]);
  return copy;
}
