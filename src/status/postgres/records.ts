import { groupCommit } from '../group-commit.ts';
import type { Records } from '../store.ts';
import { openPostgres } from './open.ts';
import { SILENCE_MS } from './pool.ts';
import { openWriter } from './transactions.ts';

export async function postgresRecords(url: string, silenceMs = SILENCE_MS): Promise<Records> {
  const database = await openPostgres(url, { silenceMs });
  const writer = openWriter(database);
  const commit = groupCommit(database, writer.transact);
  return {
    database,
    commit,
    inDoubt: writer.inDoubt,
    async close() {
      writer.giveUp();
      await commit(async () => {})
        .then(writer.retire)
        .catch(() => {});
      await database.destroy();
    },
  };
}
