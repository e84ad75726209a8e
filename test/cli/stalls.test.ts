import { randomBytes, randomUUID } from 'node:crypto';
import { readdirSync, rmSync, watch } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import pg from 'pg';
import supertest from 'supertest';
import { rekey } from '../../src/status/sealing/rekey.ts';
import { openKeyring } from '../../src/status/sealing/unlock.ts';
import { openStore } from '../../src/status/store.ts';
import { startPayer } from '../support/cdex-payer.ts';
import { cdexPayer, signIn, writeSettings } from '../support/gateway.ts';
import { paperRequest } from '../support/paper.ts';
import { postgres } from '../support/postgres.ts';
import { pdf, uploadRequest } from '../support/requests.ts';
import { serve } from '../support/server-process.ts';
import { cleanUp, eventually, onCleanUp, temporaryFolder } from '../support/temporary.ts';

function installation(settings: object) {
  const places = { databaseUrl: postgres().database(), documentsUrl: `file://${temporaryFolder()}` };
  const start = (role: string, own = {}) =>
    serve(writeSettings(temporaryFolder(), { ...places, ...settings, ...own }), ['--role', role]);
  return { ...places, start };
}

const ROUTES = [
  {
    name: "a payer's folder",
    settings: (path: string) => ({ payers: [{ id: '60054', channel: { type: 'folder', path } }] }),
    request: uploadRequest({ payer: '60054', names: ['a.pdf'] }),
    files: () => ({ 'a.pdf': pdf(20_000_000) }),
    extension: '.edi',
    logged: '"delivery attempt"',
  },
  {
    name: 'a fax folder',
    settings: (path: string) => ({ fax: { type: 'folder', path } }),
    request: paperRequest({ payerFaxNumber: '2025550143' }, ['a.txt']),
    files: () => ({ 'a.txt': Buffer.from('A note') }),
    extension: '.pdf',
    logged: '"dispatch"',
  },
];

describe('a stall among several machines', function () {
  this.timeout(180_000);
  afterEach(cleanUp);

  for (const { name, settings, request, files, extension, logged } of ROUTES) {
    it(`puts nothing into ${name} twice, when a worker wakes after its job was taken over`, async () => {
      const outbox = temporaryFolder();
      const { start, databaseUrl } = installation({ ...settings(outbox), worker: { takeOverSeconds: 2 } });
      const [api, frozen] = [start('api'), start('worker')];
      await frozen.listening();
      const freezing = new Promise<void>((resolve) => {
        const watcher = watch(outbox, () => {
          process.kill(frozen.pid, 'SIGSTOP');
          watcher.close();
          resolve();
        }).unref();
      });
      await (await signIn(await api.listening())).send(request, files());
      await freezing;

      start('worker');
      const jobs = "select count(*) from jobs where kind in ('deliver', 'dispatch')";
      await eventually(() => postgres().query(databaseUrl, jobs) === '0');
      const waiting = () => readdirSync(outbox).filter((file) => file.endsWith(extension));
      expect(waiting()).to.have.length(1);
      rmSync(join(outbox, waiting()[0]));

      process.kill(frozen.pid, 'SIGCONT');
      await eventually(() => frozen.output.stderr.includes(logged));
      expect(waiting()).to.eql([]);
    });
  }

  it('ends when a worker that a rekey has missed leaves its job to the others', async () => {
    const payer = await startPayer((response, count) => count > 1 && response.end());
    const [old, fresh] = [randomBytes(32), randomBytes(32)];
    const { start, ...places } = installation({ ...cdexPayer(payer.url), worker: { takeOverSeconds: 4 } });
    const sealingWith = (key: Buffer) => ({ encryption: { keys: [key.toString('base64')] } });
    const client = await signIn(await start('all', sealingWith(old)).listening());
    const traceId = await client.send(uploadRequest({ payer: '60054', names: ['a.pdf'] }), { 'a.pdf': pdf() });
    await eventually(() => payer.calls.length === 1);

    const store = await openStore(temporaryFolder(), randomUUID, places);
    await rekey(store, await openKeyring(store, [fresh, old])).finally(store.close);
    await (await signIn(await start('all', sealingWith(fresh)).listening())).reaches(traceId, '06');
  });

  it('holds up neither /readyz nor a stop, when it is the database that does not answer', async () => {
    const { start, databaseUrl } = installation({ shutdown: { graceSeconds: 0 } });
    const gateway = start('api');
    const url = await gateway.listening();
    const holder = new pg.Client(databaseUrl);
    await holder.connect();
    onCleanUp(() => holder.end());
    await holder.query('begin; lock table writers');

    await supertest(url).get('/readyz').expect(503);
    // A process that was killed has no exit code.
    expect(await gateway.end('SIGTERM')).to.equal(null);
    expect(gateway.output.stderr).to.include('STORE_SILENT').and.include('stop overdue');
  });
});
