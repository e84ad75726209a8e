import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Benchmark, documentOf, fromRoot } from './measure.ts';
import { startPayer } from './payer.ts';
import { type Server, sandbox, uploader, uploadSeconds, withServer } from './server.ts';

const COUNT = 10_000;
const WARM_UP = 1000;
const TURN = 2000;

/** Durable uploads of 100 kB, first into the queue alone, then the queue drained, then both at once. */
export const uploads: Benchmark = async (folder) => {
  const document = documentOf(100_000);
  const bodyOf = uploader('unsolicited.json', 'note.pdf', document);
  const bareFolder = join(folder, 'bare');
  const payer = await startPayer(document, folder);

  async function measure(gateway: Server, bareServer: Server) {
    async function bareSeconds(count: number): Promise<number> {
      const seconds = await uploadSeconds(bareServer, bodyOf, 0, count);
      // Its files are still waiting to be written, and the gateway's next sync would pay for them.
      for (const name of readdirSync(bareFolder)) rmSync(join(bareFolder, name));
      return seconds;
    }
    await bareSeconds(WARM_UP);
    await uploadSeconds(gateway, bodyOf, 0, WARM_UP);
    await payer.drain(WARM_UP);

    // The two take turns, so that a slow moment falls on both alike.
    payer.hold();
    const seconds = { bare: 0, queued: 0 };
    for (let sent = 0; sent < COUNT; sent += TURN) {
      seconds.bare += await bareSeconds(TURN);
      seconds.queued += await uploadSeconds(gateway, bodyOf, WARM_UP + sent, TURN);
    }
    const drained = COUNT / (await payer.drain(WARM_UP + COUNT));
    const sending = await uploadSeconds(gateway, bodyOf, WARM_UP + COUNT, COUNT / 2);
    const together = COUNT / 2 / (sending + (await payer.drain(WARM_UP + COUNT * 1.5)));
    return { bare: COUNT / seconds.bare, queued: COUNT / seconds.queued, drained, together };
  }
  const { bare, queued, drained, together } = await withServer(
    sandbox(join(folder, 'data'), '--config', payer.config),
    (gateway) =>
      withServer([fromRoot('bench/baselines/bare-upload.mjs'), bareFolder], (other) => measure(gateway, other)),
  ).finally(payer.close);

  const rate = (own: number, other: number): string => `${(own / other).toFixed(2)}× (${own.toFixed(0)} a second)`;
  const baseline = `bare express and multer (${bare.toFixed(0)} a second)`;
  return [
    {
      work: 'Durable uploads of 100 kB over 16 connections, delivery held',
      result: rate(queued, bare),
      baseline,
      target: '0.5×',
      met: queued >= bare / 2,
    },
    {
      work: 'Draining 10,000 queued deliveries to a CDex payer',
      result: rate(drained, queued),
      baseline: 'the upload rate',
      target: '1×',
      met: drained >= queued,
    },
    { work: 'Uploads and their delivery together', result: rate(together, bare), baseline },
  ];
};
