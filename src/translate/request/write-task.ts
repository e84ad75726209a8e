import { FHIR_JSON } from '../document.ts';
import { IDENTIFIER_TYPES, LOINC_SYSTEM, NPI_SYSTEM, REPORT_TYPE_SYSTEM, TEST_DATA } from '../fhir/terms.ts';
import { isObject, objectsIn } from '../json/value.ts';
import { writeJson } from '../json/write.ts';
import { Fields } from '../mapping/fields.ts';
import { setAt } from '../mapping/nest.ts';
import { copy, getAt, parsePath, type Step } from '../mapping/path.ts';
import { table } from '../mapping/tables.ts';
import type { WriteOptions, Writing } from '../options.ts';
import { error, hasErrors, type Problem, warning } from '../problem.ts';
import type { AttachmentRequest, Wanted } from './model.ts';
import { firstServiceDay } from './wanted.ts';

export interface TaskOptions {
  /** For showing a stored request: what the profile needs and the request lacks is marked unknown or left out, with a warning. */
  markAbsent?: boolean;
}

interface Input {
  type: { coding: { system: string; code: string | undefined }[] };
  extension?: object[];
  valueCodeableConcept?: object;
  valueCanonical?: string;
}

const TARGET = 'a Task';
const UNKNOWN = {
  extension: [{ url: 'http://hl7.org/fhir/StructureDefinition/data-absent-reason', valueCode: 'unknown' }],
};

/** Writes a payer's request as the attachment request Task of CDex 2.1.0. */
export function writeTask(request: AttachmentRequest, options: WriteOptions & TaskOptions): Writing {
  const { profile, codes, slices, elements, flags } = table('task');
  const fields = fieldsOf(request);
  const problems: Problem[] = [];
  const input = writeWanted(request, fields, problems);
  const asksForForm = input.some(({ valueCanonical }) => valueCanonical);
  const task = {
    resourceType: 'Task',
    meta: { profile: [profile] },
    contained: [copy(slices.patient), copy(slices.role)],
    intent: 'order',
    code: { coding: [{ system: codes.system, code: codes[asksForForm ? 'questionnaire' : 'document'][0] }] },
    for: { reference: '#patient' },
    owner: { reference: '#practitionerrole' },
    input: [...input],
  };
  const lacking = (field: string): void => {
    const problem = fields.missing([field], TARGET);
    problems.push(options.markAbsent ? { ...problem, severity: 'warning' } : problem);
  };

  for (const { field, path, required } of elements) {
    const steps = parsePath(path, slices);
    const value = fields.carry(field);
    const isDue = required || (field === 'claim.serviceDate' && request.purpose === 'claim');
    if (value !== undefined) setAt(task, steps, value);
    else if (isDue) lacking(field);
    // The profile requires a birth date, which a 277 lacks.
    if (value === undefined && (isDue || field === 'patient.birthDate')) markUnknown(task, steps);
  }
  for (const flag of ['signatureRequired', 'multipleSubmits'] as const) {
    if (request[flag] !== undefined) setAt(task, parsePath(flags[flag], slices), request[flag]);
  }
  if (!identifyProvider(task.contained[1] ?? {}, fields)) lacking('provider.npi');
  if (input.length === 0) lacking('wanted[0].codes[0].code');
  if (asksForForm && input.some(({ valueCodeableConcept }) => valueCodeableConcept)) {
    problems.push(error('conflict', 'A Task asks for documents or for questionnaires, and this request has both'));
  }
  if (hasErrors(problems)) return { problems, outputs: [], files: [] };

  const whole = request.transmission.usage === 'T' ? { ...task, meta: { ...task.meta, security: [TEST_DATA] } } : task;
  const json = writeJson(
    { ...copy(whole), input: task.input.length > 0 ? task.input : undefined },
    { pretty: options.layout === 'pretty' },
  );
  problems.push(...fields.leftBehind(TARGET));
  return { problems, outputs: [{ ...json, mediaType: FHIR_JSON, attachments: [] }], files: [] };
}

function fieldsOf(request: AttachmentRequest): Fields {
  const { npi, practitionerNpi, organizationName, lastName } = request.provider;
  const isPerson = lastName && !organizationName && !practitionerNpi;
  const provider = isPerson ? { ...request.provider, npi: undefined, practitionerNpi: npi } : request.provider;
  const arranged: AttachmentRequest = { ...request, provider };
  const fields = new Fields(arranged, 'request');
  const day = firstServiceDay(request);
  if (day) fields.fill('claim.serviceDate', day);
  fields.fill('status', 'requested');
  fields.carry('kind');
  for (const [path, value] of fields.entries()) {
    if (value === day && /service(Date|Period)/.test(path)) fields.carry(path);
  }
  return fields;
}

function markUnknown(task: object, steps: Step[]): void {
  const key = steps.at(-1);
  // An input is nothing without its value, so that one is left out whole.
  if (typeof key === 'string' && steps[0] !== 'input') setAt(task, steps.with(-1, `_${key}`), copy(UNKNOWN));
}

/** Gives the role's NPIs their system, or else puts in the provider's other id. Says whether it has any. */
function identifyProvider(role: object, fields: Fields): boolean {
  const npis = objectsIn(['organization', 'practitioner'].map((party) => getAt(role, [party, 'identifier'])));
  for (const identifier of npis) identifier.system = NPI_SYSTEM;
  const otherId = fields.get('provider.otherId');
  if (otherId && !isObject(getAt(role, ['organization', 'identifier']))) {
    const type = { coding: [{ system: IDENTIFIER_TYPES, code: 'PRN' }] };
    setAt(role, ['organization', 'identifier'], { type, value: fields.carry('provider.otherId') });
  }
  return npis.length > 0 || otherId !== undefined;
}

/** An input for each code or questionnaire, with its line where that is a whole number, as the extension demands. */
function writeWanted(request: AttachmentRequest, fields: Fields, problems: Problem[]): Input[] {
  const {
    codes: { system },
    inputs,
    lineExtensions,
  } = table('task');

  function inputsOf({ codes = [] }: Wanted, own: string): Input[] {
    const type = (kind: keyof typeof inputs): Input['type'] => ({ coding: [{ system, code: inputs[kind][0] }] });
    const valueCanonical = fields.carry(`${own}.questionnaire`);
    if (valueCanonical) return [{ type: type('questionnaire'), valueCanonical }];
    const text = fields.carry(`${own}.description`);
    const reportType = request.purpose === 'preauthorization' && fields.carry(`${own}.reportType`);
    const codings = codes.map((_, at) => ({ system: LOINC_SYSTEM, code: fields.carry(`${own}.codes[${at}].code`) }));
    if (reportType) codings.push({ system: REPORT_TYPE_SYSTEM, code: reportType });
    const concepts = codings.length > 0 ? codings.map((one) => ({ coding: [one], text })) : text ? [{ text }] : [];
    return concepts.map((valueCodeableConcept) => ({ type: type('document'), valueCodeableConcept }));
  }

  const ofLines = request.lines.flatMap((line, index) => {
    const path = ['providerControlNumber', 'lineItemControlNumber', 'number']
      .map((key) => `lines[${index}].${key}`)
      .find((one) => /^[1-9]\d{0,8}$/.test(fields.get(one) ?? ''));
    if (!path) {
      const message = `The documents of a line are asked for the whole claim: ${TARGET} knows a line only by a whole number`;
      problems.push(warning('not-carried', message, { path: `lines[${index}]` }));
    }
    const extension = path ? [{ url: lineExtensions[0], valueInteger: Number(fields.carry(path)) }] : undefined;
    return line.wanted
      .flatMap((one, at) => inputsOf(one, `lines[${index}].wanted[${at}]`))
      .map((one) => ({ extension, ...one }));
  });
  return [...request.wanted.flatMap((one, at) => inputsOf(one, `wanted[${at}]`)), ...ofLines];
}
