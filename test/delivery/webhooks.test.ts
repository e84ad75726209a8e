import { expect } from 'chai';
import { reject, startPayer } from '../support/cdex-payer.ts';
import { cdexPayer, QUICK_RETRIES, signIn, startSandbox } from '../support/gateway.ts';
import { pdf, uploadRequest } from '../support/requests.ts';
import { cleanUp, eventually } from '../support/temporary.ts';
import { startWebhook, WEBHOOK_SECRET } from '../support/webhook.ts';

const codes = (events) => events.map(({ data }) => data.statusCode);
const send = (client, number = 1, payer = '9496') =>
  client.send(uploadRequest({ payer, controlNumber: `00000000${number}` }), { 'note.pdf': pdf() });

async function start(answer?, settings = {}, options = {}) {
  const webhook = await startWebhook(answer);
  const gateway = await startSandbox({ clients: [webhook.client()], delivery: QUICK_RETRIES, ...settings }, options);
  const drained = () => eventually(() => gateway.rows('events') + gateway.rows('jobs') === 0);
  return { webhook, gateway, drained, acme: await signIn(gateway.url, 'acme') };
}

describe('webhooks', () => {
  afterEach(cleanUp);

  it('tell each change once, signed, with ids and codes alone', async () => {
    const payer = await startPayer((response) => reject(response, 'No member Marker Patient'));
    const { webhook, gateway, acme, drained } = await start(undefined, cdexPayer(payer.url));
    await send(gateway);
    const traceId = await send(acme, 1, '60054');
    await drained();
    const [received, rejected, ...others] = await webhook.events(2);
    const status = { statusCode: '52', statusMessage: 'REJECTED_BY_PAYER' };
    expect(others).to.eql([]);
    expect(received.data).to.include({ traceId, sequence: 1, statusCode: '01', final: false });
    expect(rejected).to.eql({
      type: 'submission.status_changed',
      timestamp: new Date(rejected.timestamp).toISOString(),
      data: { traceId, sequence: 2, ...status, final: true, documents: [{ number: 1, ...status }] },
    });
  });

  it('repeat under one id until a 2xx, follow no redirect, and keep their order', async () => {
    const elsewhere = await startWebhook();
    const { webhook, acme } = await start((response, count) => {
      if (count === 1) return response.destroy();
      response.writeHead([307, 404, 500][count - 2] ?? 204, { location: elsewhere.url }).end();
    });
    await send(acme);
    expect(codes(await webhook.events(6))).to.eql(['01', '01', '01', '01', '01', '06']);
    const ids = webhook.calls.map(({ headers }) => headers['webhook-id']);
    expect(new Set(ids.slice(0, 5)).size).to.equal(1);
    expect(ids[5]).not.to.equal(ids[0]);
    expect(elsewhere.calls).to.eql([]);
  });

  it('wait as long as Retry-After says, across a restart', async () => {
    let now = Date.now();
    const clock = () => now;
    const busyOnce = (response, count) => response.writeHead(count === 1 ? 429 : 200, { 'retry-after': '60' }).end();
    const { webhook, gateway, acme } = await start(busyOnce, {}, { clock });
    await acme.reaches(await send(acme), '06');
    await webhook.events(1);
    await gateway.stop();

    now += 59_000;
    const again = await startSandbox({ clients: [webhook.client()] }, { folder: gateway.folder, clock });
    await again.reaches(await send(again), '06');
    expect(webhook.calls).to.have.length(1);
    now += 1000;
    await send(again, 2);
    expect(codes(await webhook.events(3))).to.eql(['01', '01', '06']);
  });

  it('stop for good on 410, until the webhook is changed', async () => {
    const { webhook, gateway, acme, drained } = await start((response) => response.writeHead(410).end());
    await send(acme);
    await drained();
    await gateway.stop();
    const same = await startSandbox({ clients: [webhook.client()] }, { folder: gateway.folder });
    await send(await signIn(same.url, 'acme'), 2);
    await drained();
    expect(webhook.calls).to.have.length(1);

    await same.stop();
    const moved = await startWebhook();
    const { url } = await startSandbox({ clients: [moved.client()] }, { folder: gateway.folder });
    await send(await signIn(url, 'acme'), 3);
    expect(codes(await moved.events(2))).to.eql(['01', '06']);
  });

  it('are given up in the end, and the next is still tried', async () => {
    const delivery = { ...QUICK_RETRIES, giveUpAfterHours: 0.00002 };
    const { webhook, acme, drained } = await start((response) => response.writeHead(500).end(), { delivery });
    await send(acme);
    await drained();
    expect([...new Set(codes(await webhook.events(2)))]).to.eql(['01', '06']);
  });

  it('that hang hold up neither deliveries nor other clients', async () => {
    const dead = await startWebhook(() => {});
    const live = await startWebhook();
    const { url } = await startSandbox({ clients: [dead.client('dead'), live.client('live')] });
    const client = await signIn(url, 'dead');
    for (let number = 1; number <= 9; number++) await client.reaches(await send(client, number), '06');
    await send(await signIn(url, 'live'));
    expect(codes(await live.events(2))).to.eql(['01', '06']);
    expect(dead.calls).to.have.length(8);
  });

  it('leave the sandbox only for an address that it knows as loopback', async () => {
    const webhook = await startWebhook();
    // This spelling does reach the test's own server, so a broken guard would show and nothing would leave.
    const url = webhook.url.replace('127.0.0.1', '[::ffff:127.0.0.1]');
    const clients = [{ id: 'acme', secret: 'acme', webhook: { url, secret: WEBHOOK_SECRET } }];
    const { gateway, acme, drained } = await start(undefined, { clients });
    await send(acme);
    await drained();
    expect(webhook.calls).to.eql([]);
    expect(gateway.logged.join()).to.include('webhook dropped');
  });
});
