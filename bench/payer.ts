import assert from 'node:assert';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_DRAIN_MS = 300_000;

/** A CDex payer that notes each tracking id whose document is intact. While it is held, it does not answer. */
export async function startPayer(document: Buffer, folder: string) {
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
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const config = join(folder, 'settings.json');
  writeFileSync(
    config,
    JSON.stringify({ payers: [{ id: '9496', channel: { type: 'cdex', url, timeoutSeconds: 600 } }] }),
  );
  return {
    /** The settings of a gateway that delivers here. */
    config,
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
