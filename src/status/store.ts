import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Places } from '../config/machine-settings.ts';
import { type DocumentStorage, folderStorage } from './document-storage.ts';
import { checkFormat, markFormat, refuseMoved } from './format.ts';
import { type Commit, groupCommit } from './group-commit.ts';
import { tieDocuments } from './marker.ts';
import { migrate } from './migrations/index.ts';
import { storageAt } from './shared-documents.ts';
import { openSqlite, stopBlocking } from './sqlite/open.ts';
import type { Database } from './tables.ts';

export const DATABASE_FILE = 'staple.db';
export const DOCUMENTS_FOLDER = 'documents';

export interface Store {
  /** For reading. Every write goes through `commit`. */
  database: Database;
  commit: Commit;
  documents: DocumentStorage;
  /** The keys that this process can open, with the one that it seals with first. */
  keyIds?: readonly string[];
  newId(): string;
  close(): Promise<void>;
}

/** The half of a store that a database gives. */
export interface Records extends Pick<Store, 'database' | 'commit' | 'close'> {
  /** Whether a commit that was reported as failed may have been stored after all. */
  inDoubt(): boolean;
}

/** Whether there is a store to open, as against one to make. */
export function hasStore({ data, databaseUrl }: Places & { data: string }): boolean {
  return databaseUrl !== undefined || existsSync(join(data, DATABASE_FILE));
}

export async function sqliteRecords(folder: string, isGuest = false): Promise<Records> {
  const database = openSqlite(join(folder, DATABASE_FILE), { isGuest });
  try {
    await migrate(database);
    await markFormat(folder);
    await stopBlocking(database);
  } catch (cause) {
    await database.destroy();
    throw cause;
  }
  const commit = groupCommit(database);
  return {
    database,
    commit,
    inDoubt: () => false,
    async close() {
      // Changes commit in order, so this one waits for all that are under way. If it fails, nothing is lost.
      await commit(async () => {}).catch(() => {});
      await database.destroy();
    },
  };
}

async function ownStorage(folder: string): Promise<DocumentStorage> {
  const documents = join(folder, DOCUMENTS_FOLDER);
  await mkdir(documents, { recursive: true, mode: 0o700 });
  return folderStorage(documents);
}

/** For commands that may run beside the gateway. They touch no document, and so must not settle where those are kept. */
export function openRecords(folder: string, places: Places): Promise<Records> {
  return recordsAt(folder, places, true);
}

async function recordsAt(folder: string, { databaseUrl }: Places, isGuest: boolean): Promise<Records> {
  await checkFormat(folder);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  if (databaseUrl) return (await import('./postgres/records.ts')).postgresRecords(databaseUrl);
  refuseMoved(folder);
  return sqliteRecords(folder, isGuest);
}

/** What `places` does not put elsewhere is kept in `folder`. */
export async function openStore(folder: string, newId: () => string, places: Places = {}): Promise<Store> {
  const { databaseUrl, documentsUrl } = places;
  const { inDoubt, ...records } = await recordsAt(folder, places, false);
  try {
    const storage = await (documentsUrl ? storageAt(documentsUrl) : ownStorage(folder));
    const documents = await tieDocuments({ ...records, documents: storage }, Boolean(databaseUrl || documentsUrl));
    // A record may refer to what its caller now takes for an orphan. The sweep can tell later.
    const remove = async (key: string): Promise<void> => (inDoubt() ? undefined : documents.remove(key));
    return { ...records, newId, documents: { ...documents, remove } };
  } catch (cause) {
    await records.close();
    throw new Error(`Cannot keep documents in ${documentsUrl ?? folder}: ${(cause as Error).message}`, { cause });
  }
}
