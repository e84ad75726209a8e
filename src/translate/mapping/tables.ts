import { createRequire } from 'node:module';
import type { Purpose } from '../model.ts';
import type { GuideDefinition, Tables } from './schema.ts';

const load = createRequire(new URL('../../../mappings/', import.meta.url));

const loaded = new Map<string, unknown>();

/** A file of mappings/, loaded on first use. */
export function table<Name extends keyof Tables>(name: Name): Tables[Name] {
  let found = loaded.get(name);
  if (found === undefined) {
    found = load(`./${name}.json`);
    loaded.set(name, found);
  }
  return found as Tables[Name];
}

export function guideDefinition(id: string): GuideDefinition | undefined {
  if (table('request-guides').includes(id)) return load(`./request-guides/${id}.json`);
  return table('guides').includes(id) ? load(`./guides/${id}.json`) : undefined;
}

export function guideIds(purpose?: Purpose): string[] {
  return table('guides').filter((id) => !purpose || guideDefinition(id)?.purpose === purpose);
}

/** The guides that a request can be written in, with the default first. */
export function requestGuideIds(): string[] {
  return table('request-guides').filter((id) => !guideDefinition(id)?.partial);
}

export function listedPayers(): Tables['payers'] {
  return structuredClone(table('payers'));
}
