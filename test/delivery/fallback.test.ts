import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { loadSettings } from '../../src/config/settings.ts';
import { reject, startPayer } from '../support/cdex-payer.ts';
import { codesOf, NO_TRACES, RAW_X12, startSandbox, writeSettings } from '../support/gateway.ts';
import { FAX, MAIL, NOTE, pagesIn, paperRequest, QUICK } from '../support/paper.ts';
import { alwaysOnSqlite } from '../support/postgres.ts';
import { faultOf } from '../support/production.ts';
import { interchange, parameters, pdf } from '../support/requests.ts';
import { cleanUp, eventually, temporaryFolder } from '../support/temporary.ts';
import { textPdf } from './paper/originals.ts';

const HOUR_MS = 3_600_000;

/** A CDex payer whose first attempt goes as `answer` says, and a clock that then jumps past every deadline. */
async function outage(answer?: Parameters<typeof startPayer>[0], files: Record<string, Buffer> = NOTE) {
  let ahead = 0;
  const payer = await startPayer(answer);
  if (!answer) payer.stop();
  const payers = [{ id: 'PAPER1', channel: { type: 'cdex', url: payer.url } }];
  const delivery = { ...QUICK, giveUpAfterHours: 0.5 };
  const gateway = await startSandbox({ payers, delivery }, { clock: () => Date.now() + ahead });
  const traceId = await gateway.send(paperRequest(FAX, Object.keys(files)), files);
  await eventually(async () => (await gateway.detail(traceId)).status.length > 1);
  ahead = 0.6 * HOUR_MS;
  await eventually(() => gateway.rows('jobs') === 0);
  return { ...(await gateway.detail(traceId)), packet: await gateway.download(`/v1/submissions/${traceId}/packet`) };
}

describe('falling back', () => {
  afterEach(cleanUp);

  for (const [name, answer] of [
    ['refuses connections', undefined],
    ['answers 503', (response) => response.writeHead(503).end()],
  ] as const) {
    it(`faxes when the payer ${name} until the deadline`, async () => {
      const { status } = await outage(answer);
      expect(codesOf(status)).to.eql(['72', '75', '75', '01']);
      expect(status[1].statusReason).to.match(/^Given up after.*It goes by fax to \+12175550142 instead\.$/);
    });
  }

  it('never faxes what the payer rejected', async () => {
    const { status, packet } = await outage((response) => reject(response, 'Not covered'));
    expect([status[0].statusCode, packet.status]).to.eql(['52', 404]);
  });

  it('never faxes what may have arrived, even once', async () => {
    const { status, packet } = await outage((response, count) =>
      count === 1 ? response.destroy() : response.writeHead(503).end(),
    );
    expect([status[0].statusCode, packet.status]).to.eql(['76', 404]);
  });

  describe('from a copy of the data folder', () => {
    alwaysOnSqlite();

    it('never faxes a parcel that was on its way in a crash', async () => {
      const payer = await startPayer((response, count) => count === 1 && response.end());
      const settings = { payers: [{ id: 'PAPER1', channel: { type: 'cdex', url: payer.url } }], delivery: QUICK };
      const gateway = await startSandbox(settings);
      const traceId = await gateway.send(paperRequest(FAX, ['a.txt', 'b.txt']), {
        'a.txt': Buffer.from('A'),
        'b.txt': Buffer.from('B'),
      });
      await eventually(() => payer.calls.length === 2);
      // What is on the disk at this moment is what a crash would leave.
      const folder = temporaryFolder();
      cpSync(gateway.data, join(folder, 'data'), { recursive: true });
      await gateway.stop(0);
      payer.stop();
      const restarted = await startSandbox(settings, { folder, clock: () => Date.now() + 100 * HOUR_MS });
      expect(codesOf((await restarted.reaches(traceId, '76')).status[0].documents)).to.eql(['06', '76']);
    });
  });

  it('faxes only the documents that the payer did not get', async () => {
    const files = { 'a.txt': Buffer.from('First words'), 'b.txt': Buffer.from('Second words') };
    const { status, packet } = await outage(
      (response, count) => response.writeHead(count > 1 ? 503 : 200).end(),
      files,
    );
    expect(codesOf(status[0].documents)).to.eql(['06', '72']);
    expect(pagesIn(packet.body).join()).to.include('Second words').and.not.include('First words');
  });

  it('mails when the fax channel stays down', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'fax'), 'a file in the way');
    const delivery = { ...QUICK, fallBackAfterHours: 0.00001 };
    const gateway = await startSandbox({ fax: { type: 'folder', path: 'fax' }, delivery }, { folder });
    const traceId = await gateway.send(paperRequest({ ...FAX, ...MAIL }), NOTE);
    expect((await gateway.reaches(traceId, '72')).status[1].statusReason).to.match(/Given up on fax.*by mail/);
    expect(readdirSync(join(gateway.data, 'outbox', 'mail'))).to.include(`${traceId}.pdf`);
  });

  it("faxes FHIR and X12 to the number in the payer's settings", async () => {
    const gateway = await startSandbox({ payers: [{ id: 'PAPER1', faxNumber: '217-555-0199' }] });
    const document = await textPdf(['Healing']);
    const fhir = await gateway.submit(parameters(document, 'PAPER1')).expect(200);
    const x12 = await gateway
      .post(RAW_X12)
      .type('application/edi-x12')
      .send(interchange([document], { payers: ['PAPER1'] }))
      .expect(200);
    for (const traceId of [fhir.headers['x-trace-id'], x12.body.attachmentId.split('_')[0]]) {
      await gateway.reaches(traceId, '72');
      const [cover] = pagesIn((await gateway.download(`/v1/submissions/${traceId}/packet`)).body);
      expect(cover).to.include('(217) 555-0199');
    }
  });

  it('refuses a document that cannot be printed at upload, by name', async () => {
    const gateway = await startSandbox();
    const { body } = await gateway
      .upload(paperRequest(FAX, ['note.txt', 'torn.pdf']), { ...NOTE, 'torn.pdf': pdf() })
      .expect(400);
    expect(body.errors.map(({ description }) => description).join())
      .to.include('"torn.pdf"')
      .and.not.include('note.txt');
    expect(gateway.traces()).to.eql(NO_TRACES);
  });

  it('keeps the sandbox from a real provider', async () => {
    const fax = { type: 'telnyx', apiKey: 'k', connectionId: '1', from: '2175550100' };
    const config = writeSettings(temporaryFolder(), { fax });
    expect(String(await faultOf(loadSettings({ config, sandbox: true }, {})))).to.include(
      'fax.url: The sandbox sends no real fax',
    );
  });
});
