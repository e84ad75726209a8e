import { baseName } from '../bytes/file-name.ts';
import { applyDefaults } from '../clearinghouse/defaults.ts';
import { contentOf } from '../clearinghouse/match-files.ts';
import { identify } from '../document.ts';
import { examine } from '../examine.ts';
import { limitsOf, overLimit } from '../limits.ts';
import { Draft, type LineDocuments } from '../mapping/draft.ts';
import type { NamedFile, Reading, ReadOptions } from '../options.ts';
import { error, warning } from '../problem.ts';
import { fillAttachment, fillClaim, remainderOf } from './fill.ts';
import type { AttachmentRequest } from './model.ts';
import { answersOf, wantedDocuments } from './wanted.ts';

export interface AnswerFile extends NamedFile {
  /** Which of `wantedDocuments(request)` it is. Needed only when the request wants several kinds. */
  wanted?: number;
}

/** Makes the submission that answers a request, or keeps a promise, from nothing but the files. */
export async function answerRequest(
  request: AttachmentRequest,
  files: readonly AnswerFile[],
  options: ReadOptions & { final?: boolean } = {},
): Promise<Reading> {
  const draft = new Draft();
  const { problems } = draft;
  const place = { path: 'files' };
  if (files.length === 0) return { problems: [error('no-document', 'An answer needs at least one file', place)] };
  const most = limitsOf(options).documents;
  if (files.length > most) {
    return {
      problems: [overLimit('documents', `There are more than ${most} files`, place)],
    };
  }
  const { trackingId, memberId, kind, purpose, payer, claim } = request;
  const which = [trackingId, memberId, kind, payer.id, claim.patientControlNumber];
  draft.keepStated({ request: which, wanted: files.map(({ wanted }) => wanted) });
  draft.set('kind', kind, place);
  draft.set('transmission.usage', request.transmission.usage, place);
  fillClaim(draft, request);

  const documents = wantedDocuments(request);
  const attachments: LineDocuments = [];
  for (const [index, file] of files.entries()) {
    const where = { ...place, file: file.name };
    const answered = file.wanted === undefined ? answersOf({}, documents) : [documents[file.wanted] ?? []].flat();
    if (answered.length === 0 && file.wanted !== undefined) {
      const message = `The request has no wanted document ${file.wanted}: it has ${documents.length}, counted from 0`;
      problems.push(error('bad-code', message, where));
    } else if (answered.length === 0 && documents.length > 0) {
      const message = 'The request wants several documents, and nothing says which this is, so it goes without a code';
      problems.push(warning('document-unmatched', message, where));
    }
    draft.set(`attachments[${index}].trackingId`, trackingId, place);
    fillAttachment(draft, index, answered, purpose);
    const label = { name: baseName(file.name).normalize('NFC'), mediaType: file.mediaType };
    attachments.push([{ document: await identify(await contentOf(file), label, place, problems) }]);
  }
  applyDefaults(draft, files.length, options);
  const reading = draft.finish({ purpose, final: options.final ?? true }, attachments, remainderOf(request));
  return examine(reading);
}
