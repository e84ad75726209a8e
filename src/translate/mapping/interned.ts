/**
 * The engine's one copy of a name from the tables. It keeps one of each property key, and compares those by address,
 * where other strings are compared letter by letter on every look-up.
 */
export function interned(name: string): string {
  return Object.keys({ [name]: true })[0] as string;
}
