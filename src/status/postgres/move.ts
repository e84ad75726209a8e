import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { sql } from 'kysely';
import type { Data } from '../../translate/index.ts';
import { type DocumentStorage, folderStorage } from '../document-storage.ts';
import { isKept, keptFiles } from '../files.ts';
import { checkFormat, markMoved, markMoving, refuseMoved, unfinishedMove } from '../format.ts';
import type { Commit } from '../group-commit.ts';
import { readMarker, refuseOthersMarkers, tieDocuments, untieDocuments } from '../marker.ts';
import { storageAt } from '../shared-documents.ts';
import { tryLock } from '../sqlite/lock.ts';
import { DOCUMENTS_FOLDER, sqliteRecords } from '../store.ts';
import type { Database } from '../tables.ts';
import { copyTables, tableInUse } from './copy-tables.ts';
import { openPostgres } from './open.ts';

export interface Moved {
  /** By table. */
  rows: Map<string, number>;
  files: number;
}

async function sha256(data: Data): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of data.open()) hash.update(chunk);
  return hash.digest('hex');
}

/** Files go as they are, sealed or not, and each is read back. A second run skips those that arrived whole. */
async function copyDocuments(source: Database, from: DocumentStorage, to: DocumentStorage): Promise<number> {
  await refuseOthersMarkers(source, to).catch((cause: Error) => {
    throw new Error(`Cannot move the documents there: ${cause.message}`, { cause });
  });
  // With a marker, the gateway was already keeping its documents outside the data folder.
  if ((await readMarker(source)) === undefined) {
    for await (const key of to.list(Number.POSITIVE_INFINITY)) {
      if (!(await isKept(source, key))) throw new Error("The place for the documents holds another installation's.");
    }
  }
  let files = 0;
  const missing: string[] = [];
  for await (const key of keptFiles(source)) {
    const [original, earlier] = await Promise.all([from.get(key), to.get(key)]);
    if (original || earlier) files++;
    else missing.push(key);
    if (!original) continue;
    const expected = await sha256(original);
    if (earlier && (await sha256(earlier)) === expected) continue;
    await to.put(key, original.open());
    const copy = await to.get(key);
    if (!copy || (await sha256(copy)) !== expected) throw new Error(`The copy of the file ${key} differs from it.`);
  }
  if (missing.length === 0) return files;
  throw new Error(`Nothing was moved, since these files are missing. Restore them first: ${missing.join(', ')}`);
}

async function refuseUsed(target: Database, isRepeat: boolean): Promise<void> {
  const table = await tableInUse(target);
  if (!table) return;
  const remedy = isRepeat
    ? 'Unless something else has written to it, the move that was cut off arrived whole. Set STAPLE_DATABASE_URL.'
    : 'Create a new one.';
  throw new Error(`The database is not empty: its table "${table}" has rows. ${remedy}`);
}

/** Without the credentials, since it is written to a file. */
function nameOf(databaseUrl: string): string {
  const { host, pathname } = new URL(databaseUrl);
  return host + pathname;
}

/** Moves a data folder's records to PostgreSQL in one transaction, after its documents if they move too. */
export async function moveInstallation(folder: string, databaseUrl: string, documentsUrl?: string): Promise<Moved> {
  await checkFormat(folder);
  const lock = tryLock(join(folder, 'gateway.lock'));
  if (!lock) throw new Error(`A gateway is using ${folder}. Stop it first.`);
  const undo: (() => unknown)[] = [lock.release];
  try {
    // Only the database of a move that was cut off can tell whether it arrived.
    const isRepeat = unfinishedMove(folder) === nameOf(databaseUrl);
    if (!isRepeat) refuseMoved(folder);
    const records = await sqliteRecords(folder);
    undo.push(records.close);
    const target = await openPostgres(databaseUrl, { checkFirst: (database) => refuseUsed(database, isRepeat) });
    undo.push(() => target.destroy());
    const documents = documentsUrl ? await storageAt(documentsUrl) : undefined;

    // The transaction on the source writes nothing. It keeps commands such as `staple clients` from writing.
    const moved = await records.database.transaction().execute(async (source) => {
      const own = folderStorage(join(folder, DOCUMENTS_FOLDER));
      const files = documents ? await copyDocuments(source, own, documents) : 0;
      return target.transaction().execute(async (transaction) => {
        await sql`lock table writers in exclusive mode`.execute(transaction);
        await refuseUsed(transaction, isRepeat);
        const rows = await copyTables(source, transaction);
        await untieDocuments(transaction);
        // Last, so that only a failure of the commit itself, whose outcome may be unknown, leaves the mark.
        await markMoving(folder, nameOf(databaseUrl));
        return { rows, files };
      });
    });
    await markMoved(folder);
    // The old copies stay behind, and no instance must take them for the documents. Failing this, the first start ties.
    const commit: Commit = (change) => target.transaction().execute(change);
    if (documents) await tieDocuments({ database: target, commit, documents }, true).catch(() => {});
    await sql`analyze`.execute(target);
    return moved;
  } finally {
    for (const step of undo.reverse()) await step();
  }
}
