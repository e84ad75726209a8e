import { checkSignature, readCdaHeader } from './content.ts';
import { FHIR_JSON, isXmlType } from './document.ts';
import { isAttachmentCode } from './fhir/value-sets.ts';
import type { Attachment, Document } from './model.ts';
import type { Reading } from './options.ts';
import { type Problem, quote, warning } from './problem.ts';

/** Whether `examine` could have anything to say. Most readings are spared the wait for it. */
export function needsLook({ submission }: Reading): boolean {
  const isDoubtful = ({ codes, document }: Attachment): boolean =>
    isStructured(document) || (codes?.some(({ code }) => !isAttachmentCode(code)) ?? false);
  return submission?.attachments.some(isDoubtful) ?? false;
}

function isStructured({ mediaType }: Document): boolean {
  return mediaType === FHIR_JSON || isXmlType(mediaType);
}

/** Looks at the codes and documents of a submission, whatever format it came in. It only ever warns. */
export async function examine(reading: Reading): Promise<Reading> {
  if (!reading.submission) return reading;
  const { attachments, memberId } = reading.submission;
  const problems = [...reading.problems];
  for (const [index, attachment] of attachments.entries()) {
    const { codes = [], document } = attachment;
    const path = `attachments[${index}]`;
    for (const { code } of codes.filter(({ code }) => !isAttachmentCode(code))) {
      const message = `${quote(code)} is not among the LOINC codes for attachments, so the payer may not know it`;
      problems.push(warning('unlisted-code', message, { path: `${path}.codes` }));
    }
    if (isStructured(document)) problems.push(...(await examineDocument(attachment, path)));
    // The reader of Parameters has already looked for members, along with their names.
    if (document.mediaType === FHIR_JSON && reading.format !== 'fhir') {
      const { Parties } = await import('./fhir/parties.ts');
      const parties = new Parties({ patient: { value: memberId } });
      problems.push(...(await parties.search({ data: document.content }, path)));
    }
  }
  return { ...reading, problems };
}

async function examineDocument(attachment: Attachment, path: string): Promise<Problem[]> {
  const { document } = attachment;
  const header = await readCdaHeader(document);
  if (header?.code && !attachment.codes?.length && !attachment.reportType) attachment.codes = [{ code: header.code }];
  const check = header ? undefined : await checkSignature(document);
  if (check?.status !== 'bad') return [];
  const place = { path, ...(document.name && { file: document.name }) };
  return [warning('bad-signature', `The signature is bad: ${check.cause}`, place)];
}
