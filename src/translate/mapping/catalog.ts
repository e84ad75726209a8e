import { interned } from './interned.ts';
import { bind, indicesOf, parsePath, type Step, unbind } from './path.ts';
import type { FieldDefinition } from './schema.ts';
import { table } from './tables.ts';

export interface Field extends FieldDefinition {
  steps: Step[];
  model: Model;
}

/** A request has the fields of a submission, and those of mappings/request-fields.json. */
export type Model = 'submission' | 'request';

const CACHE_SIZE = 10_000;
const known = new Map<string, Field>();

/** What mappings/fields.json says of a field such as `attachments[2].trackingId`. */
export function findField(path: string, model: Model = 'submission'): Field | undefined {
  const field = lookUp(path);
  return model === 'request' || field?.model === model ? field : undefined;
}

function lookUp(path: string): Field | undefined {
  return known.get(path) ?? define(path);
}

function define(path: string): Field | undefined {
  const key = unbind(path);
  const model: Model = Object.hasOwn(table('fields'), key) ? 'submission' : 'request';
  const catalog = table(model === 'submission' ? 'fields' : 'request-fields');
  const definition = Object.hasOwn(catalog, key) && !path.includes('[]') ? catalog[key] : undefined;
  if (!definition) return undefined;
  if (known.size >= CACHE_SIZE) known.clear();
  // Every field gets every key, so that the loops over them see objects of one shape.
  const { label, kind, needs, values, role } = definition;
  const field = { label, kind, default: definition.default, needs, values, role, steps: parsePath(path), model };
  known.set(interned(path), field);
  return field;
}

export function fieldAt(path: string): Field {
  const field = lookUp(path);
  if (!field) throw new Error(`mappings/fields.json has no field ${unbind(path)}`);
  return field;
}

/**
 * A field's name for people: its path in a clearinghouse request, which is also what `defaults` is written in.
 * A field that the request lacks goes by its name in the model.
 */
export function nameOf(path: string, { kind = 'unsolicited', hasDependent = false } = {}): string {
  if (hasDependent && path.startsWith('patient.')) return path.replace('patient', 'dependent');
  if (path === 'payer.url') return 'payerUrl';
  const indices = indicesOf(path);
  const field = path.replace(/^subscriber\./, 'patient.');
  const row = table('clearinghouse').find(
    (row) => row.field && bind(row.field, indices) === field && (row.kind ?? kind) === kind,
  );
  return row ? bind(row.path, indices) : path;
}
