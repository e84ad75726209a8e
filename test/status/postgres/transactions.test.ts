import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { sql } from 'kysely';
import { spendAssertion } from '../../../src/status/assertions.ts';
import { nextControlNumber } from '../../../src/status/counters.ts';
import { appendStatus, readHistory } from '../../../src/status/history.ts';
import { addJob } from '../../../src/status/jobs.ts';
import { installationKey } from '../../../src/status/keys.ts';
import { postgresRecords } from '../../../src/status/postgres/records.ts';
import { receive } from '../../../src/status/receive.ts';
import { findRecord, loadSubmission } from '../../../src/status/records.ts';
import { openStore } from '../../../src/status/store.ts';
import { arrival } from '../../support/arrival.ts';
import { postgres } from '../../support/postgres.ts';
import { faultOf } from '../../support/production.ts';
import { pdf } from '../../support/requests.ts';
import { cleanUp, onCleanUp, temporaryFolder } from '../../support/temporary.ts';

const COMMIT = Buffer.from('Q\0\0\0\x0bcommit\0');
const NOW = '2026-01-10T09:30:00.000Z';

/** Instances that start at the same moment, on an empty database. */
function openTogether(count: number, databaseUrl = postgres().database()) {
  const documentsUrl = pathToFileURL(temporaryFolder()).href;
  return Promise.all(
    Array.from({ length: count }, async () => {
      const store = await openStore(temporaryFolder(), randomUUID, { databaseUrl, documentsUrl });
      onCleanUp(store.close);
      return store;
    }),
  );
}

/** Stands before the tests' server, and can drop a connection just before or after it passes on a commit, or swallow one. */
async function startRelay() {
  const relay = { cut: undefined as 'before' | 'after' | 'silently' | undefined, url: '' };
  const server = createServer((near) => {
    const far = connect(postgres().socket);
    let deaf = false;
    let mute = false;
    near.on('data', (bytes) => {
      const cut = bytes.equals(COMMIT) ? relay.cut : undefined;
      if (cut) relay.cut = undefined;
      deaf = cut === 'after';
      mute ||= cut === 'silently';
      if (mute) far.destroy();
      else if (cut === 'before') near.destroy();
      else far.write(bytes);
    });
    far.on('data', (bytes) => (deaf ? near.destroy() : near.write(bytes)));
    near.on('error', () => {}).on('close', () => far.destroy());
    far.on('error', () => {}).on('close', () => mute || near.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onCleanUp(() => server.close());
  const { pathname } = new URL(postgres().database());
  relay.url = `postgres://staple@127.0.0.1:${(server.address() as AddressInfo).port}${pathname}`;
  return relay;
}

describe('instances that share PostgreSQL', () => {
  afterEach(cleanUp);

  it('agree on keys, control numbers, repeats and spent assertions', async () => {
    const stores = await openTogether(3);
    const each = <Result>(step: (store) => Promise<Result>) => Promise.all(stores.map(step));
    const keys = await each((store) => installationKey(store, 'tokens'));
    expect(new Set(keys.map((key) => key.toString('hex'))).size).to.equal(1);

    const numbers: number[] = [];
    await each(async (store) => {
      for (let round = 0; round < 10; round++) numbers.push(await store.commit((on) => nextControlNumber(on, 'P')));
    });
    expect(numbers).to.have.members(Array.from({ length: 30 }, (_, index) => index + 1));

    const documents = [pdf()];
    const same = await each(() => arrival(documents, { repeat: { key: ['one'] } }));
    const receipts = await Promise.all(stores.map((store, index) => receive(store, same[index])));
    expect(receipts.map(({ outcome }) => outcome)).to.have.members(['stored', 'repeat', 'repeat']);
    expect(new Set(receipts.map(({ traceId }) => traceId)).size).to.equal(1);

    const spent = await each((store) => store.commit((on) => spendAssertion(on, 'acme', 'jti', NOW)));
    expect(spent).to.have.members([true, false, false]);

    const { traceId } = receipts[0];
    const ended = await each((store) => store.commit((on) => appendStatus(on, traceId, { code: '06', at: NOW })));
    expect(ended).to.have.members([true, false, false]);
    expect(await readHistory(stores[0].database, traceId)).to.have.length(2);
  });

  it('let only one of two act on what both have checked', async () => {
    const stores = await openTogether(2);
    let checked = 0;
    let bothChecked: () => void;
    const together = new Promise<void>((resolve) => {
      bothChecked = resolve;
    });
    const addIfNone = (store, index) =>
      store.commit(async (transaction) => {
        const found = await transaction.selectFrom('keys').selectAll().execute();
        if (++checked === 2) bothChecked();
        await together;
        if (found.length === 0)
          await transaction
            .insertInto('keys')
            .values({ name: `${index}`, value: '' })
            .execute();
      });
    await Promise.all(stores.map(addIfNone));
    expect(await stores[0].database.selectFrom('keys').selectAll().execute()).to.have.length(1);
  });

  it("add graphile-worker's job in the transaction of the record, or not at all", async () => {
    const [store] = await openTogether(1);
    const job = (lane: string) => ({ id: 'same', kind: 'test', lane, runAt: NOW, state: {} });
    await faultOf(receive(store, await arrival([pdf()], { jobs: [job('a'), job('a')] })));
    await store.commit((transaction) => addJob(transaction, job('b')));
    const { rows } = await sql`select task_identifier, run_at from graphile_worker.jobs`.execute(store.database);
    expect(rows).to.eql([{ task_identifier: 'staple_turn', run_at: new Date(NOW) }]);
  });

  it('learn how a commit ended when its connection breaks', async () => {
    const relay = await startRelay();
    const [store] = await openTogether(1, relay.url);
    const [lost, kept] = [await arrival([pdf(300_000)]), await arrival([pdf(300_000)])];

    relay.cut = 'before';
    expect(await faultOf(receive(store, lost))).to.include({ code: 'DATABASE_UNAVAILABLE' });
    expect(await findRecord(store, lost.traceId)).to.equal(undefined);

    relay.cut = 'after';
    expect(await receive(store, kept)).to.include({ outcome: 'stored' });
    expect(relay.cut).to.equal(undefined);
    const { attachments } = await loadSubmission(store, await findRecord(store, kept.traceId));
    expect(attachments[0].document.content.size).to.equal(pdf(300_000).length);
  });

  it('give up on a connection that falls silent, and carry on with another', async () => {
    const relay = await startRelay();
    const { commit, close } = await postgresRecords(relay.url, 2000);
    onCleanUp(close);
    const next = () => commit((transaction) => nextControlNumber(transaction, 'P'));
    relay.cut = 'silently';
    expect(await faultOf(next())).to.include({ code: 'DATABASE_UNAVAILABLE', message: 'The database did not answer' });
    expect(await next()).to.equal(1);
  });

  it('keep a connection that is silent because nothing is asked of it', async () => {
    const { commit, close } = await postgresRecords(postgres().database(), 2000);
    onCleanUp(close);
    const afterPause = (transaction) => sleep(2500).then(() => nextControlNumber(transaction, 'P'));
    expect(await commit(afterPause)).to.equal(1);
  });

  it('say what is wrong with a database, and never its password', async () => {
    const databaseUrl = postgres().database().replace('staple@localhost/db', 'staple:hunter2@localhost/missing');
    const { message } = await faultOf(openStore(temporaryFolder(), randomUUID, { databaseUrl }));
    expect(message).to.include('does not exist').and.not.include('hunter2');
  });
});
