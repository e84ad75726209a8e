import { type Content, type Data, headText } from './bytes/data.ts';
import { splitExtension } from './bytes/file-name.ts';
import { isAllUtf8, looksLikeText } from './bytes/text.ts';
import { readJson } from './json/read.ts';
import { isObject } from './json/value.ts';
import { table } from './mapping/tables.ts';
import type { Document } from './model.ts';
import { error, type Place, type Problem, problemOf, warning } from './problem.ts';

export const FHIR_JSON = 'application/fhir+json';
export const SNIFF_BYTES = 4096;

const UNKNOWN = 'application/octet-stream';
const TOKEN = "[a-z0-9][a-z0-9!#$&^_.+'-]{0,126}";
const MEDIA_TYPE = new RegExp(`^${TOKEN}/${TOKEN}$`);

const TYPES = table('media-types').map(({ type, aliases = [], extensions, signature, text, container, formatCode }) => {
  const pattern = signature === undefined ? undefined : new RegExp(signature, 's');
  return { type, aliases, extensions, pattern, text, container, formatCode };
});
type KnownType = (typeof TYPES)[number];

const BY_NAME = new Map(TYPES.flatMap((known) => [known.type, ...known.aliases].map((name) => [name, known])));

function knownType(mediaType = ''): KnownType | undefined {
  return BY_NAME.get(mediaType);
}

/** One test settles the matter for a document with no signature. */
const ANY_SIGNATURE = new RegExp(TYPES.flatMap(({ pattern }) => pattern?.source ?? []).join('|'), 's');

/** The type that the first bytes of a document announce. They are given as Latin-1 text. */
export function typeBySignature(start: string): KnownType | undefined {
  return ANY_SIGNATURE.test(start) ? TYPES.find(({ pattern }) => pattern?.test(start)) : undefined;
}

/** The type that a person means by an extension, a media type or another name for one. */
export function mediaTypeNamed(name: string): string | undefined {
  const given = name.trim().toLowerCase().replace(/^\./, '');
  const known = knownType(given) ?? TYPES.find(({ extensions }) => extensions.includes(given));
  return known?.type ?? (MEDIA_TYPE.test(given) ? given : undefined);
}

/** The usual file extension of a type, with its dot. */
export function extensionOf(mediaType: string): string {
  return `.${knownType(mediaType)?.extensions[0] ?? 'bin'}`;
}

export function contentTypeOf({ mediaType, charset }: Document): string {
  return charset ? `${mediaType}; charset=${charset}` : mediaType;
}

export function isXmlType(mediaType: string): boolean {
  return /[/+]xml$/.test(mediaType);
}

/** The 275's CAT02 for a type. */
export function formatCodeOf(mediaType: string): string {
  return knownType(mediaType)?.formatCode ?? 'MB';
}

/** What a sender says of a document. */
export interface Label {
  name?: string;
  /** A Content-Type, perhaps with parameters. */
  mediaType?: string;
}

/** Makes a document of content and its label. The bytes decide the type; the label only refines what they leave open. */
export async function identify(content: Content, label: Label, place: Place, problems: Problem[]): Promise<Document> {
  const { name } = label;
  const where = (): Place => (name === undefined ? place : { file: name, ...place });
  if (content.size === 0) problems.push(error('empty-document', 'The document is empty', where()));

  const essence = label.mediaType?.replace(/;.*/s, '').trim().toLowerCase() ?? '';
  const declared = MEDIA_TYPE.test(essence) && essence !== UNKNOWN ? essence : undefined;
  const claimed = declared ?? typeByExtension(name ?? '');
  const start = await headText(content, SNIFF_BYTES);
  const found = typeBySignature(start);
  const isFhir = mayBeFhir(found, claimed) && (await resourceTypeOf(content));
  const mediaType = isFhir ? FHIR_JSON : decideType(start, found, claimed);
  if (declared && content.size > 0 && mediaType !== FHIR_JSON && knownType(declared) !== knownType(mediaType)) {
    problems.push(
      warning('type-corrected', `The document is labelled ${declared}, but its bytes are ${mediaType}`, where()),
    );
  }
  const expected = knownType(mediaType);
  if (expected?.pattern && !expected.text && !expected.container && content.size > 0 && found !== expected) {
    const message = `The document is labelled ${mediaType}, but does not start as one does. It may be damaged`;
    problems.push(warning('type-unconfirmed', message, where()));
  }
  const charset = /;\s*charset="?([\w.:-]{1,40})/i.exec(label.mediaType ?? '')?.[1];
  const document: Partial<Document> = name ? { name, mediaType } : { mediaType };
  if (charset && mediaType === declared) document.charset = charset;
  document.content = content;
  return document as Document;
}

function typeByExtension(name: string): string | undefined {
  const extension = splitExtension(name)[1].slice(1).toLowerCase();
  return TYPES.find(({ extensions }) => extensions.includes(extension))?.type;
}

function mayBeFhir(found: KnownType | undefined, claimed: string | undefined): boolean {
  if (found?.type !== 'application/json') return false;
  return !claimed || claimed.endsWith('json') || knownType(claimed)?.text === undefined;
}

function decideType(start: string, found: KnownType | undefined, claimed: string | undefined): string {
  const known = knownType(claimed);
  if (found && !found.text) {
    // A ZIP or OLE file holds many kinds of document, so a label that Staple cannot check stands.
    return found.container && claimed && (!known || known.container === found.container) ? claimed : found.type;
  }
  // Readers look for a PDF's header in the whole first kilobyte.
  if (known?.type === 'application/pdf' && start.slice(0, 1024).includes('%PDF-')) return known.type;
  if (!looksLikeText(start)) return (known && !known.text ? known.type : claimed) ?? UNKNOWN;
  if (
    claimed &&
    (!known || (known.text && (!found || claimed !== 'text/plain' || found.type === 'application/json')))
  ) {
    return claimed;
  }
  return found?.type ?? 'text/plain';
}

/** The type of the FHIR resource that the data holds, when it is exactly one, in valid JSON. */
export async function resourceTypeOf(data: Data): Promise<string | undefined> {
  const found: unknown[] = [];
  try {
    for await (const value of readJson(data, (key) => key !== 'resourceType')) {
      if (found.push(isObject(value) && value.resourceType) > 1) return undefined;
    }
  } catch (thrown) {
    problemOf(thrown);
    return undefined;
  }
  const [type] = found;
  return typeof type === 'string' && /^[A-Z][A-Za-z]+$/.test(type) && (await isAllUtf8(data.open())) ? type : undefined;
}
