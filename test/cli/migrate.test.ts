import { randomBytes } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import Sqlite from 'libsql';
import { openPostgres } from '../../src/status/postgres/open.ts';
import { BUCKET_ENVIRONMENT, startBucket } from '../support/bucket.ts';
import { startPayer } from '../support/cdex-payer.ts';
import { staple } from '../support/command.ts';
import { cdexPayer, QUICK_RETRIES, STATUS, startSandbox } from '../support/gateway.ts';
import { alwaysOnSqlite, postgres } from '../support/postgres.ts';
import { faultOf } from '../support/production.ts';
import { pdf, uploadRequest } from '../support/requests.ts';
import { cleanUp, eventually, temporaryFolder } from '../support/temporary.ts';

let requests = 0;
const request = () =>
  uploadRequest({ payer: '60054', controlNumber: `${++requests}`.padStart(9, '0'), names: ['a.pdf'] });

const migrate = (data: string, ...words: string[]) =>
  staple(['migrate', '--data', data, ...words], { env: BUCKET_ENVIRONMENT });

describe('staple migrate', function () {
  this.timeout(180_000);
  alwaysOnSqlite();
  afterEach(cleanUp);

  it('moves encrypted records, queued jobs and documents, and the gateway carries on from there', async () => {
    let isUp = false;
    const payer = await startPayer((response) => response.writeHead(isUp ? 200 : 503).end());
    const encryption = { keys: [randomBytes(32).toString('base64')] };
    const settings = { ...cdexPayer(payer.url), delivery: QUICK_RETRIES, encryption };
    const before = await startSandbox(settings);
    const sent = new Map<string, Buffer>();
    for (const bytes of [pdf(), pdf(300_000)]) sent.set(await before.send(request(), { 'a.pdf': bytes }), bytes);
    await eventually(() => payer.calls.length > 2);
    const [databaseUrl, documentsUrl] = [postgres().database(), (await startBucket()).url];
    expect((await migrate(before.data, '--to', databaseUrl)).stderr).to.include('Stop it first');
    await before.stop();

    const source = new Sqlite(join(before.data, 'staple.db'));
    source.exec(`insert into overdue select trace_id, 'a' || char(0, 1) || 'é' from submissions limit 1;
      with recursive numbers(n) as (select 1 union select n + 1 from numbers where n < 250)
      insert into counters select 'payer:' || n, n from numbers`);
    source.close();
    const moved = await migrate(before.data, '--to', databaseUrl, '--documents', documentsUrl);
    expect(moved).to.include({ code: 0, stderr: '' });
    expect(moved.stdout)
      .to.match(/ 2 {2}submissions\n/)
      .and.match(/ 2 {2}jobs\n/)
      .and.match(/ 251 {2}counters\n/);
    const target = await openPostgres(databaseUrl);
    expect(await target.selectFrom('overdue').select('sent_at').execute()).to.eql([{ sent_at: 'a\0\x01é' }]);
    expect((await faultOf(startSandbox(settings, { folder: before.folder }))).message).to.include('were moved');

    await target.destroy();
    const key = randomBytes(32).toString('base64');
    const places = { STAPLE_DATABASE_URL: databaseUrl, STAPLE_DOCUMENTS_URL: documentsUrl };
    const env = { ...BUCKET_ENVIRONMENT, ...places, STAPLE_ENCRYPTION_KEYS: `${key},${encryption.keys}` };
    expect(await staple(['rekey', '--data', temporaryFolder()], { env })).to.include({ code: 0, stderr: '' });

    isUp = true;
    payer.calls.length = 0;
    const after = await startSandbox({ ...settings, databaseUrl, documentsUrl, encryption: { keys: [key] } });
    for (const [traceId, bytes] of sent) {
      await after.reaches(traceId, '06');
      await after.get(`${STATUS}/${traceId}`).auth(before.token, { type: 'bearer' }).expect(200);
      expect(payer.calls.filter(({ body }) => body.includes(bytes.toString('base64')))).to.have.length(1);
    }
    await after.send(request(), { 'a.pdf': pdf() });
    expect(postgres().query(databaseUrl, 'select control_number from submissions order by 1')).to.equal('1\n2\n3');
  });

  it('ties the records to the new place, so that no instance uses the copies left behind', async () => {
    const gateway = await startSandbox();
    await gateway.send(uploadRequest({ payer: '9496', names: ['a.pdf'] }), { 'a.pdf': pdf(300_000) });
    await gateway.stop();
    const [databaseUrl, taken] = [postgres().database(), `file://${temporaryFolder()}`];
    await (await startSandbox({ documentsUrl: taken })).stop();
    const moveTo = (documents: string) => migrate(gateway.data, '--to', databaseUrl, '--documents', documents);
    expect((await moveTo(taken)).stderr).to.include("another installation's marker");

    expect(await moveTo(`file://${temporaryFolder()}`)).to.include({ code: 0 });
    const { message } = await faultOf(startSandbox({ databaseUrl }, { folder: gateway.folder }));
    expect(message).to.include('kept somewhere else');
  });

  it('leaves documents in the shared place where they are already', async () => {
    const [databaseUrl, documentsUrl] = [postgres().database(), `file://${temporaryFolder()}`];
    const before = await startSandbox({ documentsUrl });
    await before.stop();
    expect(await migrate(before.data, '--to', databaseUrl, '--documents', documentsUrl)).to.include({ code: 0 });
    const after = await startSandbox({ databaseUrl, documentsUrl });
    const request = uploadRequest({ payer: '9496', names: ['a.pdf'] });
    await after.reaches(await after.send(request, { 'a.pdf': pdf(300_000) }), '06');
  });

  it('moves nothing to a database in use, or when something would be left behind', async () => {
    const gateway = await startSandbox();
    await gateway.send(uploadRequest({ payer: '9496', names: ['a.pdf'] }), { 'a.pdf': pdf(300_000) });
    await gateway.stop();
    const [used, empty] = [postgres().database(), postgres().database()];
    postgres().query(used, 'create table orders as select 1 as id');
    expect((await migrate(gateway.data, '--to', used)).stderr).to.include('"orders" has rows');
    expect(postgres().query(used, "select count(*) from pg_tables where schemaname = 'public'")).to.equal('1');
    expect(await migrate(gateway.data, '--to', 'staple.db')).to.include({ code: 2 });

    const source = new Sqlite(join(gateway.data, 'staple.db'));
    source.exec("create table zebra (name text); insert into zebra values ('unknown to Staple')");
    source.close();
    expect((await migrate(gateway.data, '--to', empty)).stderr).to.include('zebra');

    for (const file of gateway.storedFiles()) rmSync(file);
    const { stderr } = await migrate(gateway.data, '--to', empty, '--documents', (await startBucket()).url);
    expect(stderr).to.include('these files are missing');
    expect(postgres().query(empty, 'select count(*) from submissions')).to.equal('0');
    expect(existsSync(join(gateway.data, 'moved'))).to.equal(false);
  });

  it('marks the folder before the commit, and can be run again whichever way that ended', async () => {
    const { data, folder, stop } = await startSandbox();
    await stop();
    const url = postgres().database();
    await (await openPostgres(url)).destroy();
    postgres().query(
      url,
      `create function fail() returns trigger language plpgsql as 'begin raise ''at the commit''; end';
      create constraint trigger fail after insert on clients initially deferred for each row execute function fail()`,
    );
    expect((await migrate(data, '--to', url)).stderr).to.include('at the commit');
    expect((await faultOf(startSandbox({}, { folder }))).message).to.include('was cut off');
    expect((await staple(['doctor', '--data', data])).stdout).to.include('was cut off');
    expect((await migrate(data, '--to', postgres().database())).stderr).to.include('was cut off');
    const unfinished = readFileSync(join(data, 'moved'));

    postgres().query(url, 'drop function fail cascade');
    expect(await migrate(data, '--to', url)).to.include({ code: 0, stderr: '' });
    expect((await migrate(data, '--to', url)).stderr).to.include('were moved');

    // As after a crash that follows the commit.
    writeFileSync(join(data, 'moved'), unfinished);
    expect((await migrate(data, '--to', url)).stderr).to.include('arrived whole');
    expect((await faultOf(startSandbox({}, { folder }))).message).to.include('was cut off');
  });
});
