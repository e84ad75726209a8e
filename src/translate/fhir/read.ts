import type { Source } from '../bytes/data.ts';
import { applyDefaults } from '../clearinghouse/defaults.ts';
import { isObject, type JsonObject, objectsIn, textOf } from '../json/value.ts';
import { jsonText } from '../json/write.ts';
import { limitsOf, overLimit } from '../limits.ts';
import { Draft, type LineDocuments } from '../mapping/draft.ts';
import { getAt } from '../mapping/path.ts';
import { parseDay } from '../mapping/tidy.ts';
import type { Purpose } from '../model.ts';
import type { Reading, ReadOptions } from '../options.ts';
import { error, quote } from '../problem.ts';
import { applyRequests } from '../request/fill.ts';
import { isNpi, readConcept } from './concepts.ts';
import { readDescription } from './document-reference.ts';
import { type Parameter, sortParameters, textValue } from './parameter-list.ts';
import type { Identities, Role } from './parties.ts';
import type { ContentPart } from './party-details.ts';
import { readContent } from './read-content.ts';
import { serviceDateOf } from './service-date.ts';
import { LOINC_SYSTEM, NPI_SYSTEM, TRACKING_ID_TYPES } from './terms.ts';

const ROOT = 'Parameters.parameter';
const PARAMETERS = {
  TrackingId: '1',
  AdminRefNumber: '0..1',
  AttachTo: '1',
  PayerId: '0..1',
  OrganizationId: '0..1',
  ProviderId: '0..1',
  MemberId: '1',
  ServiceDate: '0..1',
  Attachment: '0..*',
  Final: '0..1',
} as const;
const PARTS = { LineItem: '0..*', Code: '0..1', Content: '1' } as const;
const IDENTIFIERS = ['TrackingId', 'PayerId', 'OrganizationId', 'ProviderId', 'MemberId'] as const;

type Sorted = Record<keyof typeof PARAMETERS, Parameter[]>;

/** What the attachments of one Parameters resource share. Each adds its content to `contents`. */
interface Context {
  source: Source;
  purpose: Purpose | undefined;
  options: ReadOptions;
  contents: ContentPart[];
}

/** Reads the Parameters of `$submit-attachment`, of any CDex release. */
export async function readParameters(resource: JsonObject, source: Source, options: ReadOptions): Promise<Reading> {
  const draft = new Draft();
  const { problems } = draft;
  const sorted = sortParameters(resource.parameter, ROOT, PARAMETERS, problems);
  const text = (name: keyof Sorted): string | undefined => sorted[name][0] && textValue(sorted[name][0], problems);
  const place = (name: keyof Sorted): { path: string } => ({ path: sorted[name][0]?.path ?? ROOT });
  const oneOf = <Code extends string>(name: keyof Sorted, codes: Code[]): Code | undefined => {
    const given = text(name);
    const code = codes.find((one) => one === given);
    if (given && !code)
      problems.push(error('bad-code', `${name} is ${quote(given)}, not ${codes.join(' or ')}`, place(name)));
    return code;
  };

  const trackingId = text('TrackingId');
  const purpose = oneOf<Purpose>('AttachTo', ['claim', 'preauthorization']);
  const final = oneOf('Final', ['true', 'false']) !== 'false';
  draft.set('kind', options.solicited ? 'solicited' : kindOf(sorted.TrackingId[0]), place('TrackingId'));
  draft.set('payer.id', text('PayerId'), place('PayerId'));
  draft.set('memberId', text('MemberId'), place('MemberId'));
  draft.set('claim.adminReferenceNumber', text('AdminRefNumber'), place('AdminRefNumber'));
  readProvider(sorted, draft);

  const attachments: LineDocuments = [];
  const contents: ContentPart[] = [];
  const most = limitsOf(options).documents;
  let count = 0;
  for (const [index, parameter] of sorted.Attachment.slice(0, most).entries()) {
    draft.set(`attachments[${index}].trackingId`, trackingId, place('TrackingId'));
    attachments.push(await readAttachment(parameter, index, draft, { source, purpose, options, contents }));
    count += attachments[index]?.length ?? 0;
    if (count > most) break;
  }
  const identity = (field: string, name: keyof Sorted): Identities[Role] => ({
    value: draft.get(field),
    system: textOf(getAt(sorted[name][0]?.value, ['valueIdentifier', 'system'])),
  });
  const provider = { value: draft.get('provider.npi'), system: NPI_SYSTEM };
  const { readParties } = await import('./party-details.ts');
  await readParties(
    contents,
    { patient: identity('memberId', 'MemberId'), payer: identity('payer.id', 'PayerId'), provider },
    draft,
  );
  if (Math.max(sorted.Attachment.length, count) > most) {
    problems.push(overLimit('documents', `There are more than ${most} documents`, { path: ROOT }));
  }
  if (attachments.length === 0 && !final) {
    problems.push(
      error('no-document', 'Attachment is required, unless Final is true to close a request', { path: ROOT }),
    );
  }

  const serviceDate = text('ServiceDate');
  const described = (): string | undefined => serviceDateOf(draft, [...attachments.keys()]);
  if (serviceDate && (!described() || parseDay(serviceDate) !== described())) {
    // The parameter outranks the content.
    for (const path of draft.paths()) if (path.startsWith('claim.service')) draft.remove(path);
    draft.set('claim.serviceDate', serviceDate, place('ServiceDate'));
  }
  await applyRequests(draft, attachments.length, options, { purpose, closes: trackingId });
  applyDefaults(draft, attachments.length, options);
  if (purpose === 'claim' && sorted.ServiceDate.length === 0 && !described()) {
    problems.push(error('missing-field', 'ServiceDate is required for a claim', { path: ROOT }));
  }

  const identifiers = IDENTIFIERS.flatMap((name) => {
    const given = sorted[name][0];
    return given ? [[name, jsonText(given.value.valueIdentifier ?? { value: textValue(given, []) })]] : [];
  });
  const closing = attachments.length === 0 && { closesTrackingId: trackingId };
  const remainder = {
    purpose: purpose ?? 'claim',
    final,
    fhirIdentifiers: Object.fromEntries(identifiers),
    ...closing,
  };
  return { format: 'fhir', ...draft.finish(remainder, attachments) };
}

function typeCodesOf(parameter: Parameter | undefined): unknown[] {
  return objectsIn(getAt(parameter?.value, ['valueIdentifier', 'type', 'coding'])).map(({ code }) => code);
}

function kindOf(trackingId: Parameter | undefined): string | undefined {
  return Object.entries(TRACKING_ID_TYPES).find(([, code]) => typeCodesOf(trackingId).includes(code))?.[0];
}

/** The organization's NPI is the provider's. The practitioner's takes its place only when there is none. */
function readProvider({ OrganizationId, ProviderId }: Sorted, draft: Draft): void {
  const given = [...OrganizationId.slice(0, 1), ...ProviderId.slice(0, 1)];
  if (given.length === 0)
    draft.problems.push(error('missing-field', 'OrganizationId or ProviderId is required', { path: ROOT }));
  for (const parameter of given) {
    const value = textValue(parameter, draft.problems);
    if (value === draft.get('provider.npi')) continue;
    const field = !isNpi(parameter.value.valueIdentifier)
      ? 'otherId'
      : draft.has('provider.npi')
        ? 'practitionerNpi'
        : 'npi';
    draft.fill(`provider.${field}`, value, { path: parameter.path });
  }
}

async function readAttachment(
  { value, path }: Parameter,
  index: number,
  draft: Draft,
  { source, purpose, options, contents }: Context,
): Promise<LineDocuments[number]> {
  const { problems } = draft;
  const own = `attachments[${index}]`;
  const { LineItem, Code, Content } = sortParameters(value.part, `${path}.part`, PARTS, problems);
  const fhirCode = Code[0] && readCode(Code[0], own, draft, purpose);
  const at = `${Content[0]?.path}.resource`;
  const resource = Content[0]?.value.resource;
  if (Content[0] && !isObject(resource)) problems.push(error('missing-field', 'Content has no resource', { path: at }));
  if (isObject(resource) && resource.resourceType === 'DocumentReference') readDescription(resource, index, at, draft);
  readLineItems(LineItem, own, draft);
  if (!isObject(resource)) return [];

  const documents = await readContent(resource, source, at, problems, options);
  contents.push({ resource, documents, path: at });
  return documents.map((document) => ({
    document,
    ...(fhirCode && { fhirCode }),
  }));
}

/** Takes the code, or failing that the words. Returns the concept as text when it holds more than those. */
function readCode({ value, path }: Parameter, own: string, draft: Draft, purpose?: Purpose): string | undefined {
  const concept = isObject(value.valueCoding) ? { coding: [value.valueCoding] } : value.valueCodeableConcept;
  if (!isObject(concept)) {
    draft.problems.push(error('wrong-type', 'Code must have a valueCodeableConcept', { path }));
    return undefined;
  }
  readConcept(concept, own, draft, { path }, purpose);
  const code = draft.get(`${own}.codes[0].code`);
  const text = jsonText(concept);
  return text === jsonText({ coding: [{ system: LOINC_SYSTEM, code }] }) ? undefined : text;
}

/** `LineItem` does not say which of X12's two line references it is, so it is the provider's unless the content says so. */
function readLineItems(lineItems: Parameter[], own: string, draft: Draft): void {
  const take = (list: string): string[] => {
    const values: string[] = [];
    for (let path = `${own}.${list}[0]`; draft.has(path); path = `${own}.${list}[${values.length}]`) {
      values.push(draft.get(path) ?? '');
      draft.remove(path);
    }
    return values;
  };
  const described = take('providerControlNumbers').length;
  const controls = take('lineItemControlNumbers');
  const counts = { providerControlNumbers: 0, lineItemControlNumbers: 0 };
  lineItems.forEach((parameter, index) => {
    const value = textValue(parameter, draft.problems);
    const list =
      index >= described && controls.includes(value ?? '') ? 'lineItemControlNumbers' : 'providerControlNumbers';
    draft.set(`${own}.${list}[${counts[list]++}]`, value, { path: parameter.path });
  });
}
