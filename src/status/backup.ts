import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { syncFolder } from '../disk/write-whole.ts';
import { skipControlNumbers } from './counters.ts';
import { type DocumentStorage, folderStorage } from './document-storage.ts';
import { keptFiles } from './files.ts';
import { checkFormat, formatOf, markFormat } from './format.ts';
import { copySqlite, openSqlite } from './sqlite/open.ts';
import { DATABASE_FILE, DOCUMENTS_FOLDER } from './store.ts';
import type { Database } from './tables.ts';

export interface Backup {
  submissions: number;
  files: number;
  /** The keys of files that the data folder itself has lost. */
  missing: string[];
}

/** The gateway goes on using control numbers after the backup, and a restored one must not use them again. */
const CONTROL_NUMBERS_SKIPPED = 1_000_000;

/**
 * Copies a data folder, which may be in use, as it was at one moment. `target` becomes a data folder, whole or not
 * at all. Nothing is migrated or decrypted.
 */
export async function backUp(
  data: string,
  target: string,
  documents: DocumentStorage = folderStorage(join(data, DOCUMENTS_FOLDER)),
): Promise<Backup> {
  await checkFormat(data);
  await mkdir(dirname(target), { recursive: true, mode: 0o700 });
  const draft = await mkdtemp(join(dirname(target), `.${basename(target)}.partial-`));
  try {
    await mkdir(join(draft, DOCUMENTS_FOLDER), { mode: 0o700 });
    // Retention may remove a file after the snapshot. The next snapshot no longer wants that one, unlike one that is lost.
    let backup = await copyOnce(data, draft, documents);
    for (let known = new Set<string>(); backup.missing.some((key) => !known.has(key)); ) {
      known = new Set(backup.missing);
      backup = await copyOnce(data, draft, documents);
    }
    await markFormat(draft, await formatOf(data));
    await rename(draft, target);
    await syncFolder(dirname(target));
    return backup;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

/** The records come first: a file is stored before its record, so the snapshot can want none that is yet to come. */
async function copyOnce(data: string, draft: string, documents: DocumentStorage): Promise<Backup> {
  const path = join(draft, DATABASE_FILE);
  await rm(path, { force: true });
  copySqlite(join(data, DATABASE_FILE), path);
  const snapshot = openSqlite(path, { journal: 'delete' });
  try {
    await skipControlNumbers(snapshot, CONTROL_NUMBERS_SKIPPED);
    const { submissions } = await snapshot
      .selectFrom('submissions')
      .select(({ fn }) => fn.countAll<number>().as('submissions'))
      .executeTakeFirstOrThrow();
    return { submissions, ...(await copyFiles(snapshot, documents, folderStorage(join(draft, DOCUMENTS_FOLDER)))) };
  } finally {
    await snapshot.destroy();
  }
}

async function copyFiles(
  snapshot: Database,
  from: DocumentStorage,
  to: DocumentStorage,
): Promise<Omit<Backup, 'submissions'>> {
  async function copy(key: string): Promise<boolean> {
    const data = await from.get(key);
    if (!data) return false;
    try {
      await to.put(key, data.open());
      return true;
    } catch (cause) {
      if (await from.get(key)) throw cause;
      return false;
    }
  }
  let files = 0;
  const missing: string[] = [];
  for await (const key of keptFiles(snapshot)) {
    if ((await to.get(key)) || (await copy(key))) files++;
    else missing.push(key);
  }
  return { files, missing };
}
