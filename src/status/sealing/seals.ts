import type { Database } from '../tables.ts';

/** Stands in `seals` for what was stored before the first key. */
export const CLEAR = 'clear';

/** The ids of the keys that stored data may be sealed with. */
export async function readSeals(database: Database): Promise<string[]> {
  return (await database.selectFrom('seals').select('key_id').execute()).map(({ key_id }) => key_id);
}
