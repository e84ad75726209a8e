import { randomInt } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { type DocumentStorage, folderStorage } from './document-storage.ts';
import { keptFiles } from './files.ts';
import type { Store } from './store.ts';
import type { Database } from './tables.ts';
import { Unavailable } from './unavailable.ts';

/** The counter that holds the number of this installation's marker. */
export const MARKER_COUNTER = 'documents-marker';

const ELSEWHERE =
  "This installation's documents are kept somewhere else. Give every instance the same STAPLE_DOCUMENTS_URL, and check that a shared folder is mounted. If the first instance ran without one, copy what is in its data folder's documents/ to the new place, the marker installation-NUMBER included: see docs/deployment.md.";
const TAKEN = "It holds another installation's documents. Choose an empty folder or prefix.";

export async function storageAt(written: string): Promise<DocumentStorage> {
  const url = new URL(written);
  if (url.protocol === 's3:') return (await import('./bucket-storage.ts')).bucketStorage(url);
  const folder = fileURLToPath(url);
  // Making it would hide a share that is not mounted.
  if (!(await stat(folder).catch(() => undefined))?.isDirectory()) throw new Error(`${folder} is not a folder.`);
  return folderStorage(folder);
}

export async function readMarker(database: Database): Promise<number | undefined> {
  const marker = database.selectFrom('counters').select('value').where('name', '=', MARKER_COUNTER);
  return (await marker.executeTakeFirst())?.value;
}

const keyOf = (marker: number): string => `installation-${marker}`;

async function first(keys: AsyncIterable<string>): Promise<string | undefined> {
  for await (const key of keys) return key;
  return undefined;
}

/** Gives the installation's marker, which is placed in storage that is new to it and has what it should have. */
async function placeMarker({ database, commit, documents }: Store, isShared: boolean): Promise<number> {
  // Looked at before the marker is: another instance stores no document until its marker is in the database.
  const kept = await first(keptFiles(database));
  const isTaken = isShared && !kept && Boolean(await first(documents.list(Number.POSITIVE_INFINITY)));
  const known = await readMarker(database);
  if (known !== undefined && (await documents.get(keyOf(known)))) return known;
  if (kept ? !(await documents.get(kept)) : isShared && known !== undefined) throw new Error(ELSEWHERE);
  if (isTaken) throw new Error(TAKEN);

  const value = known ?? randomInt(2 ** 47);
  await documents.put(keyOf(value), [Buffer.from('Staple keeps documents here, and needs this file.\n')]);
  const settled = await commit(async (transaction) => {
    const insert = transaction.insertInto('counters').values({ name: MARKER_COUNTER, value });
    await insert.onConflict((conflict) => conflict.doNothing()).execute();
    return (await readMarker(transaction)) as number;
  });
  if (settled !== value) await documents.remove(keyOf(value));
  if (!(await documents.get(keyOf(settled)))) throw new Error(ELSEWHERE);
  return settled;
}

/**
 * Ties the documents to the database by a marker in both. Without it, a wrong bucket or a share that is not mounted
 * would make every document look lost, which ends a delivery for good.
 */
export async function tieDocuments(store: Store, isShared: boolean): Promise<DocumentStorage> {
  const { documents } = store;
  if (!isShared && (await readMarker(store.database)) === undefined) return documents;
  const marker = keyOf(await placeMarker(store, isShared));
  async function checkPresent(): Promise<undefined> {
    if (!(await documents.get(marker))) throw new Unavailable('DOCUMENTS', ELSEWHERE);
  }
  return {
    ...documents,
    put: (key, chunks) => checkPresent().then(() => documents.put(key, chunks)),
    get: async (key) => (await documents.get(key)) ?? checkPresent(),
  };
}
