import type { Store } from '../store.ts';
import type { Database, Tables } from '../tables.ts';
import { Unavailable } from '../unavailable.ts';
import { SEALED_TABLES } from './columns.ts';
import { sealDocuments } from './documents.ts';
import { fencedCommit } from './fence.ts';
import { type Key, type Keyring, keyOf } from './keyring.ts';
import { sealingPlugin } from './plugin.ts';
import { CLEAR, readSeals } from './seals.ts';

async function holdsAnything(database: Database): Promise<boolean> {
  for (const [table, { key }] of SEALED_TABLES) {
    const rows = database.selectFrom(table as keyof Tables).select(database.dynamic.ref(key[0]));
    if (await rows.limit(1).executeTakeFirst()) return true;
  }
  return false;
}

function missingKeys(missing: readonly string[], given: readonly Key[]): Error {
  const offered =
    given.length === 0 ? 'no key is set' : `the settings give only ${given.map(({ id }) => id).join(' and ')}`;
  return new Error(
    `The data folder is encrypted with key ${missing.join(' and ')}, and ${offered}. Add it to encryption.keys or STAPLE_ENCRYPTION_KEYS. An old key is needed until "staple rekey" has finished. Nothing was changed.`,
  );
}

/** Refuses unless every key that the store was sealed with is given, and notes the first one as in use. */
export function openKeyring(store: Store, secrets: readonly Buffer[]): Promise<Keyring | undefined> {
  const keys = secrets.map(keyOf);
  const [current, ...older] = keys;
  return store.commit(async (transaction) => {
    const used = await readSeals(transaction);
    const missing = used.filter((id) => id !== CLEAR && !keys.some((key) => key.id === id));
    if (missing.length > 0) throw missingKeys(missing, keys);
    if (!current) return undefined;

    if (used.length === 0 && (await holdsAnything(transaction))) used.push(CLEAR);
    await transaction
      .insertInto('seals')
      .values([...used, current.id].map((key_id) => ({ key_id })))
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    const inUse = [current, ...older.filter(({ id }) => used.includes(id))];
    return { current, inUse, hasClear: used.includes(CLEAR) };
  });
}

/** The same store, through which patient data is sealed as it is written and opened as it is read. */
export function sealStore(store: Store, keyring: Keyring | undefined): Store {
  const commit = fencedCommit(store, keyring?.current.id);
  if (!keyring) return { ...store, commit };
  const plugin = sealingPlugin(keyring);
  return {
    ...store,
    keyIds: keyring.inUse.map(({ id }) => id),
    database: store.database.withPlugin(plugin),
    commit: (change) => commit((transaction) => change(transaction.withPlugin(plugin))),
    documents: sealDocuments(store.documents, keyring),
  };
}

/** Another instance may have begun to use a key that this one lacks. What that sealed must not pass for damaged. */
export async function refuseUnknownKeys({ database, keyIds = [] }: Store): Promise<void> {
  const others = database
    .selectFrom('seals')
    .select('key_id')
    .where('key_id', 'not in', [CLEAR, ...keyIds]);
  const unknown = await others.executeTakeFirst();
  if (unknown) throw new Unavailable('ENCRYPTION_KEY', `Restart this instance with key ${unknown.key_id}.`);
}

/** Whether `staple rekey` has work to do. */
export function isMixed({ inUse, hasClear }: Keyring): boolean {
  return hasClear || inUse.length > 1;
}
