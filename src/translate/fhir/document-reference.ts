import type { DocumentReference, Extension, Reference } from 'fhir/r4.js';
import { isObject, type JsonObject, objectsIn, textOf } from '../json/value.ts';
import { findField } from '../mapping/catalog.ts';
import type { Draft } from '../mapping/draft.ts';
import type { Fields } from '../mapping/fields.ts';
import { interned } from '../mapping/interned.ts';
import { Nest } from '../mapping/nest.ts';
import { bind, getAt, indicesOf, parsePath, type Step } from '../mapping/path.ts';
import { remembering } from '../mapping/remembering.ts';
import { table } from '../mapping/tables.ts';
import { quote, warning } from '../problem.ts';

/** A larger index in a detail's name would make a list that long. */
const LAST_INDEX = 999;

/** In the extension, the attachment at hand goes without its index. Other indices follow a dot: a URI has no brackets. */
const OWN = 'attachment.';

interface StandardElement {
  field: string;
  /** Whether the field is an attachment's, and so needs its index. */
  isOwn: boolean;
  steps: Step[];
}

let elements: StandardElement[] | undefined;

export function standardElements(): StandardElement[] {
  const { slices, elements: rows } = table('document-reference');
  elements ??= rows.map(({ field, path }) => ({
    field: interned(field),
    isOwn: field.includes('[]'),
    steps: parsePath(path, slices),
  }));
  return elements;
}

/**
 * A DocumentReference, still without content, that carries all that is known of the claim and of one attachment:
 * in standard elements where mappings/document-reference.json has one, and in the extension otherwise.
 */
export function describeDocument(fields: Fields, index: number): Omit<DocumentReference, 'content'> {
  const resource: Omit<DocumentReference, 'content'> = {
    resourceType: 'DocumentReference',
    contained: [],
    extension: [],
    status: 'current',
  };
  const indices = [index];
  const placed = [bind('attachments[].trackingId', indices)];
  const nest = new Nest(resource);
  for (const { field, steps, isOwn } of standardElements()) {
    const path = isOwn ? bind(field, indices) : field;
    const value = fields.carry(path);
    if (value && !leavesGap(resource, steps) && nest.set(steps, value)) placed.push(path);
  }

  const details: Extension[] = [];
  for (const path of fields.paths(index))
    if (!placed.includes(path)) details.push({ url: detailUrl(path), valueString: fields.carry(path) });
  resource.extension = [{ url: table('document-reference').extension, extension: details }];
  linkContained(resource);
  return resource;
}

/** A second given name or address line without a first would be read back as the first. */
function leavesGap(resource: object, steps: Step[]): boolean {
  const last = steps[steps.length - 1];
  return typeof last === 'number' && last > 0 && !getAt(resource, steps.with(-1, last - 1));
}

/** A field's name in the extension, which has no fields of other attachments. */
export const detailUrl = remembering((path) => path.replace(/^attachments\[\d*\]\./, OWN).replace(/\[(\d+)\]/g, '.$1'));

/** Gives each contained resource its type, and the reference to it that FHIR demands. */
function linkContained(resource: Omit<DocumentReference, 'content'>): void {
  const parties = objectsIn(resource.contained);
  resource.contained = [];
  for (const party of parties) {
    const reference: Reference = { reference: `#${party.id}` };
    if (party.id === 'patient') resource.subject = reference;
    else if (party.id === 'provider') resource.author = [reference];
    else {
      resource.context ??= {};
      resource.context.related ??= [];
      resource.context.related.push(reference);
    }

    const typed = Object.assign({ resourceType: typeOf(party) }, party);
    if (party.id === 'subscriber') typed.patient = { reference: '#patient' };
    resource.contained.push(typed);
  }
}

function typeOf({ id, name }: JsonObject): 'Patient' | 'RelatedPerson' | 'Practitioner' | 'Organization' {
  if (id === 'patient') return 'Patient';
  if (id === 'subscriber') return 'RelatedPerson';
  return Array.isArray(name) ? 'Practitioner' : 'Organization';
}

export function detailsOf(resource: JsonObject): JsonObject | undefined {
  return objectsIn(resource.extension).find(({ url }) => url === table('document-reference').extension);
}

/**
 * Takes what one of Staple's own DocumentReferences says into the draft, where the parameters have left gaps.
 * If it is about another member, only the parties whose identifiers are this submission's are taken.
 */
export function readDescription(resource: JsonObject, index: number, path: string, draft: Draft): void {
  const details = detailsOf(resource);
  if (!details) return;
  const parties = partiesOf(resource, draft);
  const view = { ...resource, contained: parties };
  const trusted = parties.some(({ id }) => id === 'patient');

  for (const { field, steps } of standardElements()) {
    if (!trusted && (steps[0] !== 'contained' || field.startsWith('attachments'))) continue;
    const value = textOf(getAt(view, steps));
    if (value) draft.fill(bind(field, [index]), value, { path });
  }
  for (const { url, valueString } of trusted ? objectsIn(details.extension) : []) {
    const name = (textOf(url) ?? '').replace(/\.(0|[1-9]\d*)\b/g, '[$1]');
    const field = name.startsWith(OWN) ? `attachments[${index}].${name.slice(OWN.length)}` : name;
    const known =
      findField(field) &&
      !/^attachments|document\.name$/.test(name) &&
      indicesOf(field).every((at) => at <= LAST_INDEX);
    if (!known)
      draft.problems.push(warning('unknown-field', `The detail ${quote(name)} is unknown, and is left out`, { path }));
    else if (!field.startsWith('provider.') || parties.some(({ id }) => id === 'provider'))
      draft.fill(field, textOf(valueString), { path });
  }
}

/** The contained resources that are about this submission, under the ids that the mapping uses. */
function partiesOf(resource: JsonObject, draft: Draft): JsonObject[] {
  const contained = objectsIn(resource.contained);
  const having = (field: string, types: string[], id: string): JsonObject[] => {
    const isIt = ({ value }: JsonObject): boolean => value !== undefined && value === draft.get(field);
    const party = contained.find(
      (one) => types.includes(textOf(one.resourceType) ?? '') && objectsIn(one.identifier).some(isIt),
    );
    return party ? [{ ...party, id }] : [];
  };
  const patient = having('memberId', ['Patient'], 'patient');
  const others = contained.filter(({ id }) => id === 'submitter' || (id === 'subscriber' && patient.length > 0));
  const payer = !draft.has('payer.id')
    ? contained.filter(({ id }) => id === 'payer')
    : having('payer.id', ['Organization'], 'payer');
  return [...patient, ...having('provider.npi', ['Organization', 'Practitioner'], 'provider'), ...payer, ...others];
}

/** The member ids that a resource gives for its patient. */
export function membersNamedBy(resource: JsonObject): string[] {
  const subject = [resource.subject, resource.patient].find(isObject);
  const patient = objectsIn(resource.contained).find(({ id }) => `#${textOf(id)}` === subject?.reference);
  const { slices } = table('document-reference');
  const direct = getAt(subject, ['identifier', 'type'])
    ? getAt([subject?.identifier], [slices.member ?? {}])
    : subject?.identifier;
  return [direct, getAt(patient, parsePath('identifier[member]', slices))].flatMap(
    (one) => textOf(getAt(one, ['value'])) ?? [],
  );
}
