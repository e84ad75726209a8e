import type { Kysely } from 'kysely';
import { BrokenSeal } from '../../disk/cipher.ts';
import { eraseFreedPages, withTriggersLifted } from '../erasure.ts';
import type { Store } from '../store.ts';
import type { Database } from '../tables.ts';
import { bindingOf, SEALED_TABLES, type Sealing } from './columns.ts';
import { headerOf, sealDocuments } from './documents.ts';
import { behindFence } from './fence.ts';
import { type Keyring, sealerOf, sealForMatching, sealValue, unsealValue } from './keyring.ts';

type Row = Record<string, unknown>;
type AnyTables = Kysely<Record<string, Row>>;

export interface Rekeyed {
  rows: number;
  files: number;
  /** What failed its integrity check, and was left as it is. The old keys are then still asked for. */
  damaged: string[];
}

const RECORDS_AT_ONCE = 100;

/** The cells of a row that are not sealed with the current key, as they should be. */
function resealed(keyring: Keyring, table: string, { key, sealed = [], matched = [] }: Sealing, row: Row): Row {
  const changes: Row = {};
  for (const column of [...sealed, ...matched]) {
    const cell = row[column];
    if (cell === null) continue;
    const stored = typeof cell === 'string' ? cell : Buffer.from(cell as ArrayBuffer);
    if (sealerOf(keyring, stored) === keyring.current) continue;
    const binding = bindingOf(table, column, row[key[0]]);
    changes[column] = matched.includes(column)
      ? sealForMatching(keyring.current, String(unsealValue(keyring, 'matches', stored, column)), column)
      : sealValue(keyring.current, unsealValue(keyring, 'values', stored, binding), binding);
  }
  return changes;
}

async function* recordsOf(database: Database, table: string, column: string): AsyncGenerator<string[]> {
  const query = (database as unknown as AnyTables).selectFrom(table).select(column).distinct().orderBy(column);
  for (let after = ''; ; ) {
    const rows = await query.where(column, '>', after).limit(RECORDS_AT_ONCE).execute();
    const records = rows.map((row) => String(row[column]));
    if (records.length === 0) return;
    yield records;
    after = records.at(-1) as string;
  }
}

/**
 * Seals everything in a store with the current key, and then lets the other keys go. It takes the store as it is
 * on the disk, with no gateway on it. Each step is whole or undone, so after an interruption it is run again.
 */
export function rekey(store: Store, keyring: Keyring): Promise<Rekeyed> {
  return behindFence(store.database, async (confirm) => {
    const result = await resealAll(store, keyring);
    if (result.damaged.length > 0) return result;
    await store.commit(async (transaction) => {
      await confirm(transaction);
      await transaction.deleteFrom('seals').where('key_id', '<>', keyring.current.id).execute();
    });
    return result;
  });
}

async function resealAll(store: Store, keyring: Keyring): Promise<Rekeyed> {
  const result: Rekeyed = { rows: 0, files: 0, damaged: [] };
  async function count(place: string, step: () => Promise<boolean>): Promise<number> {
    try {
      return Number(await step());
    } catch (cause) {
      if (!(cause instanceof BrokenSeal)) throw cause;
      result.damaged.push(place);
      return 0;
    }
  }

  for (const [table, sealing] of SEALED_TABLES) {
    const [record] = sealing.key;
    for await (const records of recordsOf(store.database, table, record)) {
      await store.commit((transaction) =>
        withTriggersLifted(transaction, table, async () => {
          const tables = transaction as unknown as AnyTables;
          for (const row of await tables.selectFrom(table).selectAll().where(record, 'in', records).execute()) {
            result.rows += await count(`${table} ${row[record]}`, async () => {
              const changes = resealed(keyring, table, sealing, row);
              if (Object.keys(changes).length === 0) return false;
              let update = tables.updateTable(table).set(changes);
              for (const column of sealing.key) update = update.where(column, '=', row[column]);
              await update.execute();
              return true;
            });
          }
        }),
      );
    }
  }

  const documents = sealDocuments(store.documents, keyring);
  await store.documents.discardUnfinished(Number.POSITIVE_INFINITY);
  for await (const name of store.documents.list(Number.POSITIVE_INFINITY)) {
    result.files += await count(`document ${name}`, async () => {
      const stored = await store.documents.get(name);
      if (!stored || sealerOf(keyring, await headerOf(stored)) === keyring.current) return false;
      const plain = await documents.get(name);
      if (plain) await documents.put(name, plain.open());
      return true;
    });
  }

  await eraseFreedPages(store.database, { rebuild: true });
  return result;
}
