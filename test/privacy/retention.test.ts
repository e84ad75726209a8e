import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import Sqlite from 'libsql';
import { startPayer } from '../support/cdex-payer.ts';
import { cdexPayer, RAW_X12, startSandbox } from '../support/gateway.ts';
import { MARKED_NAME, markedPdf, markedUpload, markersUnder } from '../support/markers.ts';
import { NOTE, paperRequest } from '../support/paper.ts';
import { alwaysOnSqlite } from '../support/postgres.ts';
import { openDesk, REQUEST_277 } from '../support/request-desk.ts';
import { interchange, pdf, uploadRequest } from '../support/requests.ts';
import { cleanUp, eventually, temporaryFolder } from '../support/temporary.ts';

const retention = { documentDays: 30 };
const PICKUP = { id: '777', name: 'Collector', channel: { type: 'pickup' } };
const inDays = (days: number) => () => Date.now() + days * 86_400_000;
const swept = ({ logged }) => eventually(() => logged.join().includes('past retention removed'));
const documentOf = (traceId: string) => `/v1/submissions/${traceId}/documents/1`;

async function sendX12(gateway, payloads: Buffer[], options = {}): Promise<string[]> {
  const { text } = await gateway
    .post(RAW_X12)
    .type('application/edi-x12')
    .send(interchange(payloads, options))
    .expect(200);
  return [...new Set<string>(text.match(/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/g))];
}

describe('retention', function () {
  this.timeout(120_000);
  afterEach(cleanUp);

  it('removes documents, originals and packets, and keeps the history and what is younger', async () => {
    const folder = temporaryFolder();
    const first = await startSandbox({ retention }, { folder });
    const small = await first.send(markedUpload(), { [MARKED_NAME]: markedPdf() });
    const [large] = await sendX12(first, [markedPdf(400_000)]);
    const faxed = await first.send(paperRequest(), NOTE);
    const before = await first.reaches(small, '06');
    await first.reaches(large, '06');
    await first.reaches(faxed, '72');
    await eventually(() => first.rows("jobs where kind = 'dispatch'") === 0);
    await first.stop();
    expect(markersUnder(first.data)).to.include('SECRET DIAGNOSIS');

    const second = await startSandbox({ retention }, { folder, clock: inDays(29) });
    const young = await second.send(uploadRequest({ controlNumber: '000000002' }), { 'note.pdf': pdf() });
    await second.reaches(young, '06');
    await second.download(documentOf(small)).expect(200);
    await second.stop();

    const later = await startSandbox({ retention }, { folder, clock: inDays(31) });
    await swept(later);
    const gone = [`${small}`, `${large}/original`, `${faxed}/packet`].map((path) => `/v1/submissions/${path}`);
    for (const path of [...gone, documentOf(small), documentOf(large), `/fhir/Binary/${small}`]) {
      expect((await later.get(path).expect(410)).text).to.include('retention');
    }
    expect(await later.detail(small)).to.eql(before);
    await later.download(documentOf(young)).expect(200);
    expect([later.storedFiles().length, later.rows('blobs'), later.rows('files')]).to.eql([0, 1, 0]);
    expect(later.rows("audit where action = 'expire'")).to.equal(3);
    await later.stop();
    expect(markersUnder(later.data)).not.to.include('SECRET DIAGNOSIS');
  });

  describe("and SQLite's log", () => {
    alwaysOnSqlite();

    it('empties it at the next run, when a reader kept it from doing so', async () => {
      const folder = temporaryFolder();
      const first = await startSandbox({ retention }, { folder });
      await first.reaches(await first.send(uploadRequest(), { 'note.pdf': pdf(200_000) }), '06');
      await first.stop();
      const reader = new Sqlite(join(first.data, 'staple.db'));
      reader.exec('begin; select count(*) from blobs');

      let days = 31;
      const later = await startSandbox({ retention }, { folder, clock: () => inDays(days)() });
      await swept(later);
      const logBytes = () => statSync(join(later.data, 'staple.db-wal')).size;
      expect(logBytes()).to.be.above(200_000);
      reader.exec('commit');
      reader.close();
      days++;
      await eventually(() => logBytes() < 200_000);
    });
  });

  it('spares what is still being delivered, and the original that it shares', async () => {
    const folder = temporaryFolder();
    const down = await startPayer((reply) => reply.writeHead(503).end());
    const settings = {
      retention,
      payers: [PICKUP, ...cdexPayer(down.url).payers],
      delivery: { giveUpAfterHours: 8000 },
    };
    const first = await startSandbox(settings, { folder });
    const [done, waiting, retrying] = await sendX12(first, [pdf(), pdf(), pdf()], { payers: ['9496', '777', '60054'] });
    await first.reaches(done, '06');
    await first.reaches(waiting, '78');
    await first.reaches(retrying, '75');
    await first.stop();

    const later = await startSandbox(settings, { folder, clock: inDays(31) });
    await swept(later);
    await later.get(documentOf(done)).expect(410);
    await later.get(`/v1/submissions/${done}/original`).expect(410);
    for (const path of [documentOf(waiting), documentOf(retrying), `/v1/submissions/${waiting}/original`]) {
      await later.download(path).expect(200);
    }
  });

  it('removes an inbound file, and keeps its request', async () => {
    const { gateway, plan, as, moveTo } = await openDesk({ retention });
    const { id, results } = (await plan.inbound(REQUEST_277).expect(200)).body;
    moveTo('2026-05-02T12:00:00Z');
    await swept(gateway);
    const operator = await as('operator');
    await operator.get(`/v1/inbound/${id}/original`).expect(410);
    await operator.request(results[0].requestId);
  });
});
