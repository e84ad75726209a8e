import { interned } from '../mapping/interned.ts';
import { bind } from '../mapping/path.ts';
import type { Tables } from '../mapping/schema.ts';
import { table } from '../mapping/tables.ts';

type Row = Tables['clearinghouse'][number];

/** A member of the clearinghouse request: a text field, an object, or a list of objects. */
export interface Member extends Row {
  key: string;
  isList: boolean;
  /** Its path, but without the `[]` that ends a list's. */
  name: string;
  members: Member[];
}

let shape: Member[] | undefined;

/** The rows of mappings/clearinghouse.json as a tree. */
export function requestShape(): Member[] {
  shape ??= membersOf('');
  return shape;
}

function membersOf(prefix: string): Member[] {
  return table('clearinghouse')
    .filter(({ path }) => path.startsWith(prefix) && !path.slice(prefix.length).includes('.'))
    .map(({ path, field, required, min, max, codes, kind }) => ({
      // Every member gets every key, so that the loops over them see objects of one shape.
      path,
      field: field && interned(field),
      required,
      min,
      max,
      codes,
      kind,
      key: interned(path.slice(prefix.length).replace('[]', '')),
      name: interned(path.replace(/\[\]$/, '')),
      isList: path.endsWith('[]'),
      members: membersOf(`${path}.`),
    }));
}

export function pathOf({ name }: Member, indices: number[]): string {
  return bind(name, indices);
}

/** The subscriber is the patient, unless the request has a dependent. */
export function fieldOf({ path, field = '' }: Member, hasDependent: boolean): string {
  return hasDependent && path.startsWith('subscriber.') ? field.replace('patient.', 'subscriber.') : field;
}
