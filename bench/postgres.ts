import { join } from 'node:path';
import { startPostgres } from '../test/support/postgres.ts';
import { type Benchmark, documentOf } from './measure.ts';
import { startPayer } from './payer.ts';
import { sandbox, uploader, uploadSeconds, withServer } from './server.ts';

const COUNT = 3000;
const WARM_UP = 1000;

/** Uploads of 100 kB and their delivery together, with the records in each database. */
export const onPostgres: Benchmark = async (folder) => {
  const document = documentOf(100_000);
  const bodyOf = uploader('unsolicited.json', 'note.pdf', document);

  async function rateOn(name: string, env: NodeJS.ProcessEnv = {}): Promise<number> {
    const payer = await startPayer(document, folder);
    const args = sandbox(join(folder, name), '--config', payer.config);
    return withServer(
      args,
      async (gateway) => {
        await uploadSeconds(gateway, bodyOf, 0, WARM_UP);
        await payer.drain(WARM_UP);
        const sending = await uploadSeconds(gateway, bodyOf, WARM_UP, COUNT);
        return COUNT / (sending + (await payer.drain(WARM_UP + COUNT)));
      },
      env,
    ).finally(payer.close);
  }

  const sqlite = await rateOn('sqlite');
  const postgres = await rateOn('postgres', { STAPLE_DATABASE_URL: startPostgres({ synced: true }).database() });
  return [
    {
      work: 'Uploads and their delivery together, on PostgreSQL',
      result: `${(postgres / sqlite).toFixed(2)}× (${postgres.toFixed(0)} a second)`,
      baseline: `on SQLite (${sqlite.toFixed(0)} a second)`,
    },
  ];
};
