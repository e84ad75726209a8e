import type { CodeableConcept, Identifier } from 'fhir/r4.js';
import { FHIR_JSON } from '../document.ts';
import { parseJson } from '../json/read.ts';
import { isObject } from '../json/value.ts';
import { writeJson } from '../json/write.ts';
import { Fields } from '../mapping/fields.ts';
import { bind } from '../mapping/path.ts';
import type { Attachment, Submission } from '../model.ts';
import type { Output, WriteOptions, Writing } from '../options.ts';
import { hasErrors, type Problem, warning } from '../problem.ts';
import { serviceDateOf } from './service-date.ts';
import { IDENTIFIER_TYPES, LOINC_SYSTEM, NPI_SYSTEM, REPORT_TYPE_SYSTEM, TRACKING_ID_TYPES } from './terms.ts';
import { asResource, mayBeResource, wrapContent } from './write-content.ts';

const TARGET = '$submit-attachment';
const LINE_ITEM_LISTS = ['providerControlNumbers', 'lineItemControlNumbers'] as const;

/** Writes a submission as one Parameters resource for each tracking id, with `Final` false on all but the last. */
export async function writeParameters(submission: Submission, options: WriteOptions): Promise<Writing> {
  const fields = new Fields(submission);
  const problems: Problem[] = [];
  const parties = writeParties(submission, fields, options, problems);
  const groups = groupByTrackingId(submission);
  const outputs: Output[] = [];

  for (const [trackingId, indices] of groups) {
    const position = outputs.length;
    const serviceDate = serviceDateOf(fields, indices) ?? serviceDateOf(fields, [...submission.attachments.keys()]);
    if (!serviceDate && submission.purpose === 'claim' && position === 0) {
      problems.push(fields.missing(['claim.serviceDate'], `the ServiceDate of ${TARGET}`));
    }
    if (fields.get('claim.serviceDate') === serviceDate) fields.carry('claim.serviceDate');
    const parameter: object[] = [
      writeTrackingId(trackingId, submission, fields, options),
      { name: 'AttachTo', valueCode: submission.purpose },
      ...parties,
    ];
    if (serviceDate) parameter.push({ name: 'ServiceDate', valueDateTime: serviceDate });
    for (const index of indices)
      parameter.push(await writeAttachment(submission.attachments[index] as Attachment, index, fields, options));
    parameter.push({ name: 'Final', valueBoolean: submission.final && position === groups.size - 1 });
    const json = writeJson({ resourceType: 'Parameters', parameter }, { pretty: options.layout === 'pretty' });
    outputs.push(Object.assign(json, { mediaType: FHIR_JSON, attachments: indices }));
  }
  if (submission.attachments.length === 0 && options.cdex !== '1.1.0') {
    problems.push(warning('no-document', 'CDex 2.1.0 requires an Attachment, so a payer may refuse this closing call'));
  }
  if (hasErrors(problems)) return { problems, outputs: [], files: [] };

  // Content that came as FHIR goes on as it came, so of what it came with only this can be lost.
  const cameAsFhir = submission.fhirIdentifiers?.OrganizationId ?? submission.fhirIdentifiers?.ProviderId;
  const lost = fields.leftBehind(cameAsFhir ? 'this CDex release' : 'FHIR content without a DocumentReference');
  problems.push(...lost.filter(({ place }) => !cameAsFhir || place.path === 'claim.adminReferenceNumber'));
  return { problems, outputs, files: [] };
}

function groupByTrackingId({ attachments, closesTrackingId }: Submission): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  if (closesTrackingId) groups.set(closesTrackingId, []);
  attachments.forEach(({ trackingId }, index) => {
    groups.set(trackingId, [...(groups.get(trackingId) ?? []), index]);
  });
  return groups;
}

/** The identifier that the submission came with under this name, as long as it still has this value. */
function received({ fhirIdentifiers }: Submission, name: string, value: string | undefined): Identifier | undefined {
  const text = fhirIdentifiers?.[name];
  const identifier: unknown = text && parseJson(text);
  return isObject(identifier) && value !== undefined && identifier.value === value
    ? (identifier as Identifier)
    : undefined;
}

function writeTrackingId(value: string, submission: Submission, fields: Fields, { cdex }: WriteOptions): object {
  // Unsolicited is what a reader assumes, so only the other kind can be lost with the identifier's type.
  if (cdex !== '1.1.0' || submission.kind === 'unsolicited') fields.carry('kind');
  const name = 'TrackingId';
  if (cdex === '1.1.0') return { name, valueString: value };
  const kind = { system: IDENTIFIER_TYPES, code: TRACKING_ID_TYPES[submission.kind] };
  const given = received(submission, name, value);
  if (!given) return { name, valueIdentifier: { type: { coding: [kind] }, value } };
  const { type, ...identifier } = given;
  const kinds: unknown[] = Object.values(TRACKING_ID_TYPES);
  const others = Array.isArray(type?.coding) ? type.coding.filter((coding) => !kinds.includes(coding?.code)) : [];
  return { name, valueIdentifier: { type: { coding: [kind, ...others] }, ...identifier } };
}

function writeParties(submission: Submission, fields: Fields, { cdex }: WriteOptions, problems: Problem[]): object[] {
  const npi = fields.carry('provider.npi');
  const practitionerNpi = fields.carry('provider.practitionerNpi');
  const otherId = fields.carry('provider.otherId');
  const asReceived = (name: string): Identifier | undefined => {
    const text = submission.fhirIdentifiers?.[name];
    if (!text) return undefined;
    // The model has room for one identifier that is no NPI, and FHIR for two.
    if (otherId && !npi) return parseJson(text) as Identifier;
    return [npi, practitionerNpi, otherId].map((value) => received(submission, name, value)).find(Boolean);
  };

  let organization = asReceived('OrganizationId');
  let practitioner = asReceived('ProviderId');
  if (!organization && !practitioner) {
    const isPerson = !submission.provider.organizationName && submission.provider.lastName && !practitionerNpi;
    organization = isPerson ? undefined : asNpi(npi);
    practitioner = asNpi(isPerson ? npi : practitionerNpi);
  }
  if (!organization && !practitioner) problems.push(fields.missing(['provider.npi'], TARGET));
  else if (cdex === '1.1.0' && !(organization && practitioner)) {
    const message = 'CDex 1.1.0 requires both OrganizationId and ProviderId, so the one NPI goes in both';
    problems.push(warning('npi-in-both', message, { path: 'provider.npi' }));
    [organization, practitioner] = [organization ?? practitioner, practitioner ?? organization];
  }

  const plain = (name: string, field: string): Identifier | undefined => {
    const value = fields.carry(field);
    return value ? (received(submission, name, value) ?? { value }) : undefined;
  };
  return [
    { name: 'PayerId', valueIdentifier: plain('PayerId', 'payer.id') },
    { name: 'OrganizationId', valueIdentifier: organization },
    { name: 'ProviderId', valueIdentifier: practitioner },
    { name: 'MemberId', valueIdentifier: plain('MemberId', 'memberId') },
  ].filter(({ valueIdentifier }) => valueIdentifier);
}

function asNpi(value: string | undefined): Identifier | undefined {
  return value ? { system: NPI_SYSTEM, value } : undefined;
}

async function writeAttachment(
  attachment: Attachment,
  index: number,
  fields: Fields,
  options: WriteOptions,
): Promise<object> {
  const { document } = attachment;
  const part = describeAttachment(attachment, index, fields);
  const own = mayBeResource(document) ? await asResource(document, options) : undefined;
  part.push({ name: 'Content', resource: own ?? wrapContent(document, fields, index) });
  return { name: 'Attachment', part };
}

/** The parts that say what a document is, and what it is for. */
function describeAttachment(attachment: Attachment, index: number, fields: Fields): object[] {
  const carry = (field: string): string | undefined => fields.carry(bind(field, [index]));
  const part: object[] = [];
  for (const list of LINE_ITEM_LISTS) {
    attachment[list]?.forEach((_, at) => {
      part.push({ name: 'LineItem', valueString: carry(`attachments[].${list}[${at}]`) });
    });
  }
  carry('attachments[].trackingId');
  const code = carry('attachments[].codes[0].code');
  const text = carry('attachments[].description');
  const reportType = carry('attachments[].reportType');
  const coding = [
    { system: LOINC_SYSTEM, code },
    { system: REPORT_TYPE_SYSTEM, code: reportType },
  ].filter((one) => one.code);
  const made: CodeableConcept = { coding: coding.length > 0 ? coding : undefined, text };
  const valueCodeableConcept = attachment.fhirCode ? parseJson(attachment.fhirCode) : (made.coding || text) && made;
  if (valueCodeableConcept) part.push({ name: 'Code', valueCodeableConcept });
  return part;
}
