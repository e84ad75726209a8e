import { v5 as nameBasedUuid } from 'uuid';
import { encodeBase64 } from '../bytes/base64.ts';
import { concat, measure } from '../bytes/data.ts';
import { splitExtension } from '../bytes/file-name.ts';
import { relabel } from '../mapping/relabel.ts';
import { compactDay } from '../mapping/tidy.ts';
import type { Attachment, Document, Submission } from '../model.ts';
import { type Problem, warning } from '../problem.ts';
import { DECLARATION, element, startTag, textElement } from '../xml/markup.ts';
import { CDA_NAMESPACE, LOINC_OID, readCdaHeader } from './header.ts';
import { participants, unknown } from './participants.ts';

/** US Realm Header and Unstructured Document. C-CDA 2.1 asserts each with its version, and again without. */
const TEMPLATES = ['2.16.840.1.113883.10.20.22.1.1', '2.16.840.1.113883.10.20.22.1.10'];
const TEMPLATE_VERSION = '2015-08-01';
/** The value set SupportedFileFormats, which CONF:1198-7623 binds. */
const SUPPORTED = /^(application\/(msword|pdf)|text\/(plain|rtf|html)|image\/(gif|tiff|jpeg|png))$/;
const ID_NAMESPACE = '6f0c1c1e-5d3b-4a57-9a0e-2b7c8f41d275';

/** The submission with each document that is not a CDA inside a C-CDA 2.1 Unstructured Document, byte for byte. */
export async function wrapAsCda(
  submission: Submission,
  now: string,
): Promise<{ submission: Submission; problems: Problem[] }> {
  const problems: Problem[] = [];
  const attachments: Attachment[] = [];
  for (const attachment of submission.attachments) {
    const isCda = await readCdaHeader(attachment.document);
    attachments.push(
      isCda ? attachment : { ...attachment, document: await wrap(submission, attachment, now, problems) },
    );
  }
  return { submission: { ...submission, attachments }, problems };
}

async function wrap(
  submission: Submission,
  attachment: Attachment,
  now: string,
  problems: Problem[],
): Promise<Document> {
  const { name, content, fhirWrapper } = attachment.document;
  const mediaType = attachment.document.mediaType.replace('application/rtf', 'text/rtf');
  if (!SUPPORTED.test(mediaType)) {
    const message = `C-CDA does not list ${mediaType} among the formats of an Unstructured Document, so the payer may refuse it`;
    problems.push(warning('cda-media-type', message, name === undefined ? {} : { file: name }));
  }
  const header = [...describe(submission, attachment, now), ...participants(submission)];
  const id = nameBasedUuid(JSON.stringify([attachment.trackingId, header, content.sha1]), ID_NAMESPACE);
  const start = [
    DECLARATION + startTag('ClinicalDocument', { xmlns: CDA_NAMESPACE }),
    element('realmCode', { code: 'US' }),
    element('typeId', { root: '2.16.840.1.113883.1.3', extension: 'POCD_HD000040' }),
    ...TEMPLATES.flatMap((root) =>
      [TEMPLATE_VERSION, undefined].map((extension) => element('templateId', { root, extension })),
    ),
    element('id', { root: id.toUpperCase() }),
    ...header,
    `<component><nonXMLBody>${startTag('text', { mediaType, representation: 'B64' })}`,
  ];
  const end = '</text></nonXMLBody></component>\n</ClinicalDocument>\n';
  const cda: Document = {
    ...(name && { name: `${splitExtension(name)[0]}.xml` }),
    mediaType: 'application/xml',
    content: await measure(concat([start.join('\n'), encodeBase64(content, { lines: true }), end]).open),
  };
  return fhirWrapper ? { ...cda, fhirWrapper: relabel(fhirWrapper, cda) } : cda;
}

function describe({ transmission }: Submission, attachment: Attachment, now: string): string[] {
  const code = attachment.codes?.[0]?.code;
  return [
    code ? element('code', { code, codeSystem: LOINC_OID, codeSystemName: 'LOINC' }) : unknown('code'),
    textElement('title', attachment.description ?? attachment.document.name ?? 'Attachment'),
    element('effectiveTime', { value: compactDay(attachment.submissionDate ?? transmission.date ?? now.slice(0, 10)) }),
    element('confidentialityCode', { code: 'N', codeSystem: '2.16.840.1.113883.5.25' }),
    unknown('languageCode'),
  ];
}
