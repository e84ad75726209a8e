// Ties the documents to the database by a marker in both. Without it, a wrong bucket or a share that is not mounted
// would make every document look lost, which ends a delivery for good, and a sweep could remove another's documents.
import { randomInt } from 'node:crypto';
import { isPostgres } from './dialects.ts';
import { type DocumentStorage, MARKER_PREFIX } from './document-storage.ts';
import { keptFiles } from './files.ts';
import type { Store } from './store.ts';
import type { Database } from './tables.ts';
import { Unavailable } from './unavailable.ts';

type Halves = Pick<Store, 'database' | 'commit' | 'documents'>;

const MARKER_COUNTER = 'documents-marker';
const INSTALLATION_COUNTER = 'installation';

/**
 * A marker's number is its installation's, times this, plus one for the try. So instances that start together
 * know each other's markers, and yet only one place wins.
 */
const TRIES = 2 ** 16;

const ELSEWHERE =
  "This installation's documents are kept somewhere else. Give every instance the same STAPLE_DOCUMENTS_URL, and check that a shared folder is mounted. If the first instance ran without one, move what is in its data folder's documents/ to the new place, the marker installation-NUMBER included: see docs/deployment.md.";
const TAKEN = "It holds another installation's documents. Choose an empty folder or prefix.";

const keyOf = (marker: number): string => MARKER_PREFIX + marker;
const installationOf = (marker: number): number => Math.floor(marker / TRIES);

async function readCounter(database: Database, name: string): Promise<number | undefined> {
  return (await database.selectFrom('counters').select('value').where('name', '=', name).executeTakeFirst())?.value;
}

/** Sets a counter unless it is set already, and gives the value that holds. */
async function settle(transaction: Database, name: string, value: number): Promise<number> {
  const insert = transaction.insertInto('counters').values({ name, value });
  await insert.onConflict((conflict) => conflict.doNothing()).execute();
  return (await readCounter(transaction, name)) as number;
}

export function readMarker(database: Database): Promise<number | undefined> {
  return readCounter(database, MARKER_COUNTER);
}

/** Lets the records be tied to another place. */
export async function untieDocuments(transaction: Database): Promise<void> {
  const marker = await readMarker(transaction);
  if (marker === undefined) return;
  await settle(transaction, INSTALLATION_COUNTER, installationOf(marker));
  await transaction.deleteFrom('counters').where('name', '=', MARKER_COUNTER).execute();
}

/** Another installation may have chosen the place, and have no document in it yet. */
export async function refuseOthersMarkers(database: Database, documents: DocumentStorage): Promise<void> {
  const marker = await readMarker(database);
  const own = marker === undefined ? await readCounter(database, INSTALLATION_COUNTER) : installationOf(marker);
  for await (const name of documents.markers()) {
    if (installationOf(Number(name.slice(MARKER_PREFIX.length))) === own) continue;
    throw new Error(
      `It holds another installation's marker, ${name}. Choose an empty folder or prefix. Only if the place is this installation's own, as after a restore or an earlier move, delete that marker.`,
    );
  }
}

async function first(keys: AsyncIterable<string>): Promise<string | undefined> {
  for await (const key of keys) return key;
  return undefined;
}

/** Gives the installation's marker, which is placed in storage that is new to it and has what it should have. */
async function placeMarker({ database, commit, documents }: Halves, isShared: boolean): Promise<number> {
  // Looked at before the marker is: another instance stores no document until its marker is in the database.
  const kept = await first(keptFiles(database));
  const isTaken = isShared && !kept && Boolean(await first(documents.list(Number.POSITIVE_INFINITY)));
  const known = await readMarker(database);
  if (known !== undefined && (await documents.get(keyOf(known)))) return known;
  // A copy of the documents will do for a sole gateway, as after a restore. Among several, it would split them.
  if (known !== undefined && isPostgres(database)) throw new Error(ELSEWHERE);
  if (kept ? !(await documents.get(kept)) : isShared && known !== undefined) throw new Error(ELSEWHERE);
  if (isTaken) throw new Error(TAKEN);

  const installation = (transaction: Database): Promise<number> =>
    settle(transaction, INSTALLATION_COUNTER, randomInt(2 ** 36));
  const value = known ?? (await commit(installation)) * TRIES + randomInt(TRIES);
  if (isShared) await refuseOthersMarkers(database, documents);
  await documents.put(keyOf(value), [Buffer.from('Staple keeps documents here, and needs this file.\n')]);
  // Of two installations that come at the same moment, at least one now sees the other.
  if (isShared) await refuseOthersMarkers(database, documents);
  const settled = await commit((transaction) => settle(transaction, MARKER_COUNTER, value));
  if (settled !== value) await documents.remove(keyOf(value));
  if (!(await documents.get(keyOf(settled)))) throw new Error(ELSEWHERE);
  return settled;
}

/** The same storage, which is out of reach whenever its marker is missing. */
export async function tieDocuments(store: Halves, isShared: boolean): Promise<DocumentStorage> {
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
