import { randomBytes, randomUUID } from 'node:crypto';
import { cpSync, mkdirSync, readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { loadSettings } from '../../src/config/settings.ts';
import { receive } from '../../src/status/receive.ts';
import { storageAt } from '../../src/status/shared-documents.ts';
import { openStore } from '../../src/status/store.ts';
import { collect } from '../../src/translate/index.ts';
import { arrival } from '../support/arrival.ts';
import { startBucket } from '../support/bucket.ts';
import { staple } from '../support/command.ts';
import { startSandbox } from '../support/gateway.ts';
import { postgres } from '../support/postgres.ts';
import { faultOf } from '../support/production.ts';
import { pdf } from '../support/requests.ts';
import { cleanUp, onCleanUp, temporaryFolder } from '../support/temporary.ts';

const folderUrl = () => pathToFileURL(temporaryFolder()).href;

async function open(places: object) {
  const store = await openStore(temporaryFolder(), randomUUID, places);
  onCleanUp(store.close);
  return store;
}

async function listed(keys: AsyncIterable<string>) {
  const all: string[] = [];
  for await (const key of keys) all.push(key);
  return all;
}

describe('documents that instances share', () => {
  afterEach(cleanUp);

  for (const [name, place] of [
    ['a bucket', async () => (await startBucket()).url],
    ['a folder', folderUrl],
  ] as const) {
    it(`go into ${name} in pieces, come back whole, and can be listed and removed`, async () => {
      const storage = await storageAt(await place());
      const key = randomUUID();
      const pieces = [randomBytes(4_000_000), randomBytes(4_000_000), randomBytes(3_000_001)];
      await storage.put(key, pieces);
      const data = await storage.get(key);
      expect(data.size).to.equal(11_000_001);
      expect((await collect(data.open())).equals(Buffer.concat(pieces))).to.equal(true);
      expect(await listed(storage.list(Number.POSITIVE_INFINITY))).to.eql([key]);
      expect(await listed(storage.list(0))).to.eql([]);
      expect(await storage.discardUnfinished(0)).to.equal(0);
      await storage.remove(key);
      expect(await storage.get(key)).to.equal(undefined);
    });

    it(`keep another installation out of ${name}, even while there are none`, async () => {
      const documentsUrl = await place();
      await open({ documentsUrl });
      expect((await faultOf(open({ documentsUrl }))).message).to.match(
        /another installation's marker, installation-\d/,
      );
    });

    it(`leave nothing in ${name} when their source fails`, async () => {
      const storage = await storageAt(await place());
      const [key, fault] = [randomUUID(), new Error('cut off')];
      async function* failing() {
        yield randomBytes(1000);
        throw fault;
      }
      expect(await faultOf(storage.put(key, failing()))).to.equal(fault);
      expect(await storage.get(key)).to.equal(undefined);
    });
  }

  it('are out of reach, and not lost, while the bucket is down or the share is not mounted', async () => {
    const bucket = await startBucket();
    const inBucket = await open({ documentsUrl: bucket.url });
    expect(await inBucket.documents.get(randomUUID())).to.equal(undefined);
    await bucket.stop();

    const share = join(temporaryFolder(), 'share');
    mkdirSync(share);
    const inFolder = await open({ documentsUrl: pathToFileURL(share).href });
    renameSync(share, `${share}.away`);
    mkdirSync(share);

    for (const { documents } of [inBucket, inFolder]) {
      expect(await faultOf(documents.get(randomUUID()))).to.include({ code: 'DOCUMENTS_UNAVAILABLE' });
      expect(await faultOf(documents.put(randomUUID(), [pdf()]))).to.include({ code: 'DOCUMENTS_UNAVAILABLE' });
    }
    expect(readdirSync(share)).to.eql([]);
  });

  it("keep an instance from starting with the wrong place, or another installation's", async () => {
    const places = { databaseUrl: postgres().database(), documentsUrl: folderUrl() };
    await receive(await open(places), await arrival([pdf(300_000)]));
    const refusal = async (changes: object) => (await faultOf(open({ ...places, ...changes })))?.message;
    expect(await refusal({ documentsUrl: undefined })).to.include('kept somewhere else');
    expect(await refusal({ documentsUrl: folderUrl() })).to.include('kept somewhere else');
    expect(await refusal({ documentsUrl: `${folderUrl()}/absent` })).to.include('is not a folder');
    expect(await refusal({ databaseUrl: undefined, documentsUrl: (await startBucket()).urlOf('absent') })).to.include(
      'bucket does not exist',
    );
    expect(await refusal({ databaseUrl: undefined })).to.include("another installation's");
  });

  it('are not taken for a copy of them that lacks the marker', async () => {
    const [databaseUrl, share, copy] = [postgres().database(), temporaryFolder(), temporaryFolder()];
    await receive(await open({ databaseUrl, documentsUrl: pathToFileURL(share).href }), await arrival([pdf(300_000)]));
    cpSync(share, copy, { recursive: true, filter: (path) => !path.includes('installation-') });
    const { message } = await faultOf(open({ databaseUrl, documentsUrl: pathToFileURL(copy).href }));
    expect(message).to.include('kept somewhere else');
  });

  it('are given no place by commands that touch none', async () => {
    const databaseUrl = postgres().database();
    for (const words of [['clients', 'list'], ['clients', 'add', 'acme'], ['audit']]) {
      const env = { STAPLE_DATABASE_URL: databaseUrl };
      expect(await staple([...words, '--data', temporaryFolder()], { env })).to.include({ code: 0 });
    }
    await open({ databaseUrl, documentsUrl: folderUrl() });
  });

  it('draw a warning in the data folder of an api instance, and can be copied from there', async () => {
    const [databaseUrl, share] = [postgres().database(), temporaryFolder()];
    const first = await startSandbox({ databaseUrl, role: 'api' });
    expect(first.logged.join()).to.include('Set STAPLE_DOCUMENTS_URL');
    await first.stop();

    const settings = { databaseUrl, documentsUrl: pathToFileURL(share).href, role: 'api' };
    expect((await faultOf(startSandbox(settings))).message).to.include("move what is in its data folder's documents/");
    cpSync(join(first.data, 'documents'), share, { recursive: true });
    expect((await startSandbox(settings)).logged.join()).to.not.include('STAPLE_DOCUMENTS_URL');
  });

  for (const [environment, fault] of [
    [{ STAPLE_DATABASE_URL: 'mysql://staple:hunter2@localhost/staple' }, 'databaseUrl'],
    [{ STAPLE_DOCUMENTS_URL: 'file://relative/folder' }, 'documentsUrl'],
    [{ STAPLE_DOCUMENTS_URL: 's3://bucket?endpiont=http://127.0.0.1' }, 'documentsUrl'],
    [{ STAPLE_ROLE: 'api' }, 'STAPLE_DATABASE_URL'],
    [{ STAPLE_SANDBOX: '1', STAPLE_DATABASE_URL: 'postgres://db.example/staple' }, 'nothing off this machine'],
    [{ STAPLE_SANDBOX: '1', STAPLE_DOCUMENTS_URL: 's3://bucket' }, 'nothing off this machine'],
  ] as const) {
    it(`refuse the settings ${JSON.stringify(environment)}`, async () => {
      expect((await faultOf(loadSettings({}, environment))).message)
        .to.include(fault)
        .and.not.include('hunter2');
    });
  }
});
