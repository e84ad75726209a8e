import assert from 'node:assert';
import { once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Benchmark, documentOf, fromRoot } from './measure.ts';
import { type Body, CONNECTIONS, type Server, sandbox, UPLOADS, uploader, withServer } from './server.ts';

const COUNT = 10_000;
const WARM_UP = 1000;
const TURN = 2000;
const LONGEST_DRAIN_MS = 300_000;

/** How long the uploads take, over all the connections. */
async function uploadSeconds(
  server: Server,
  bodyOf: (number: number) => Body,
  from: number,
  count: number,
): Promise<number> {
  const start = performance.now();
  let next = from;
  const sender = async (): Promise<void> => {
    while (next < from + count) await server.call(UPLOADS, bodyOf(next++));
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, sender));
  return (performance.now() - start) / 1000;
}

/** A CDex payer that notes each tracking id whose document is intact. While it is held, it does not answer. */
async function startPayer(document: Buffer) {
  const data = Buffer.from(document.toString('base64'));
  const received = new Set<string>();
  let held: (() => void)[] | undefined;
  const server = createServer((request, response) => {
    const chunks: Buffer[] = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', () => {
      const body = Buffer.concat(chunks);
      const at = body.indexOf('"data":"') + 8;
      const trackingId = /"value":"(A\d+)"/.exec(body.toString('latin1', 0, 400))?.[1];
      if (trackingId && body.subarray(at, at + data.length).equals(data)) received.add(trackingId);
      if (held) held.push(() => response.end());
      else response.end();
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    hold(): void {
      held = [];
    },
    /** Answers again, and gives the seconds until it has `count` documents in all. */
    async drain(count: number): Promise<number> {
      const start = performance.now();
      for (const answer of held ?? []) answer();
      held = undefined;
      while (received.size < count && performance.now() - start < LONGEST_DRAIN_MS) await sleep(10);
      assert.strictEqual(received.size, count, 'Some documents did not arrive intact');
      return (performance.now() - start) / 1000;
    },
    close: (): void => void server.close().closeAllConnections(),
  };
}

/** Durable uploads of 100 kB, first into the queue alone, then the queue drained, then both at once. */
export const uploads: Benchmark = async (folder) => {
  const document = documentOf(100_000);
  const bodyOf = uploader('unsolicited.json', 'note.pdf', document);
  const bareFolder = join(folder, 'bare');
  const payer = await startPayer(document);
  const config = join(folder, 'settings.json');
  writeFileSync(
    config,
    JSON.stringify({ payers: [{ id: '9496', channel: { type: 'cdex', url: payer.url, timeoutSeconds: 600 } }] }),
  );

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
    sandbox(join(folder, 'data'), '--config', config),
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
