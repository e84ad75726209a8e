import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { dirname, join } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { collect } from '../../src/translate/index.ts';
import { fromRoot, staple } from '../support/command.ts';
import { asBytes, RAW_X12, SUBMIT, signIn, startSandbox, UPLOADS } from '../support/gateway.ts';
import { cleanUp, temporaryFolder } from '../support/temporary.ts';
import { convert, PDF, readAll, sampleBytes, sampleJson, submissionOf } from '../support/translation.ts';
import { text } from '../support/untidy/json.ts';
import { FHIR_ROWS, JSON_ROWS, NO_PAYER, type Row, X12_ROWS } from '../support/untidy/rows.ts';
import { clean } from '../support/untidy/x12.ts';

const NOTE: [string, Buffer] = ['operative-note.pdf', PDF];
const defaults = [
  sampleJson('defaults.json')[0],
  { ...sampleJson('defaults.json')[1], when: { client: 'sandbox', trackingId: 'ACN-1003' } },
];
const bytesOf = (input) =>
  Buffer.isBuffer(input) ? input : Buffer.from(typeof input === 'string' ? input : JSON.stringify(input));

/** What came of a row by one way in. */
interface Result {
  isRefused: boolean;
  output: Buffer;
  /** The warnings, or the refusal. */
  report: string;
}

async function byCommand({ input, files = [], to = 'fhir' }: Row): Promise<Result> {
  const folder = temporaryFolder();
  const paths = files.map(([name], index) => join(folder, `${index}`, name));
  for (const [index, path] of paths.entries()) {
    mkdirSync(dirname(path));
    writeFileSync(path, files[index][1]);
  }
  const words = [
    'translate',
    '-',
    '--to',
    to,
    '--out',
    join(folder, 'out'),
    ...paths.flatMap((path) => ['--file', path]),
  ];
  if (to === 'x12') words.push('--defaults', fromRoot('samples/defaults.json'));
  const { code, stderr } = await staple(words, { input: bytesOf(input), env: { TZ: 'Pacific/Kiritimati' } });
  expect(code, stderr).to.be.oneOf([0, 1]);
  return {
    isRefused: code === 1,
    output: code === 0 ? readFileSync(join(folder, 'out')) : Buffer.alloc(0),
    report: stderr,
  };
}

async function byHttp(call, { input, files }: Row) {
  // The files go first, and the request as a file.
  for (const [name, bytes] of files ?? []) call.attach('files', bytes, name);
  if (files) call.attach('request', bytesOf(input), 'request.json');
  else call.type('application/octet-stream').send(bytesOf(input));
  const { status, body, headers } = await call.buffer().parse(asBytes);
  expect(status, `${body}`).to.be.oneOf([200, 400]);
  return {
    isRefused: status === 400,
    output: body,
    report: `${headers['x-warnings']} ${status === 400 && body}`,
    headers,
  };
}

/** Without what the clock gives. */
async function essenceOf(output: Buffer) {
  const { transmission, ...submission } = await submissionOf(output);
  return submission;
}

async function documentsIn(output: Buffer) {
  const attachments = (await readAll(output)).flatMap(({ submission }) => submission.attachments);
  return Promise.all(attachments.map(({ document }) => collect(document.content.open())));
}

async function expectResult(
  { refused, warns, shows = [], documents, same }: Row,
  { isRefused, output, report }: Result,
) {
  expect(isRefused, report).to.equal(refused !== undefined);
  if (refused ?? warns) expect(report).to.include(refused ?? warns);
  for (const part of shows) expect(`${output}`).to.include(part);
  if (documents) expect(await documentsIn(output)).to.eql(documents);
  if (same) expect(await essenceOf(output)).to.eql(await essenceOf((await convert(same, 'fhir')).bytes));
}

describe('untidy input, through the command and through HTTP', function () {
  this.timeout(60_000);
  afterEach(cleanUp);
  const withNote = Object.entries(JSON_ROWS).map(([name, row]) => [name, { files: [NOTE], ...row }] as const);
  const tables = {
    [RAW_X12]: Object.entries(X12_ROWS),
    [UPLOADS]: withNote,
    '/fhir/%24submit-attachment': Object.entries(FHIR_ROWS),
  };

  for (const [path, rows] of Object.entries(tables)) {
    for (const [name, row] of rows) {
      it(name, async () => {
        const command = byCommand(row);
        // Each row has its own gateway, since the rows share their control numbers.
        const gateway = await startSandbox(row.to === 'x12' ? { defaults } : {});
        await expectResult(row, await byHttp(gateway.post(`/v1/translate?to=${row.to ?? 'fhir'}`), row));
        const { isRefused, report, headers } = await byHttp(gateway.post(path), row);
        await expectResult(row, await command);

        expect(isRefused, report).to.equal(row.refused !== undefined);
        if (row.refused) expect(report).to.include(row.refused);
        else if (row.documents?.[0]) {
          const { body } = await gateway.download(`/v1/submissions/${headers['x-trace-id']}/documents/1`).expect(200);
          expect(body.equals(row.documents[0])).to.equal(true);
        }
      });
    }
  }

  it("no PayerId: the client's default payer, or a refusal that names it", async () => {
    const gateway = await startSandbox({ clients: [{ id: 'acme', secret: 'acme', defaultPayer: '9496' }] });
    await (await signIn(gateway.url, 'acme')).submit(NO_PAYER).expect(200);
    expect((await gateway.submit(NO_PAYER).expect(400)).text).to.include('PayerId');
  });
});

describe('untidy HTTP', () => {
  afterEach(cleanUp);

  function form(field: Buffer, type?: string) {
    const head = (name, rest) => Buffer.from(`--b\r\nContent-Disposition: form-data; name="${name}"${rest}\r\n\r\n`);
    const parts = [
      head('request', type ? `\r\nContent-Type: ${type}` : ''),
      field,
      '\r\n',
      head('files', `; filename="${NOTE[0]}"`),
      PDF,
      '\r\n--b--\r\n',
    ];
    return Buffer.concat(parts.map((part) => Buffer.from(part)));
  }
  const FORM = { 'content-type': 'multipart/form-data; boundary=b' };

  /** Sends the body in chunks, with no length. */
  function send({ url, token }, path: string, body: Buffer, headers = {}) {
    return new Promise<{ status?: number; text: string; traceId: unknown }>((resolve, reject) => {
      const options = { method: 'POST', headers: { authorization: `Bearer ${token}`, ...headers } };
      const call = httpRequest(url + path, options, async (reply) =>
        resolve({ status: reply.statusCode, text: await textOf(reply), traceId: reply.headers['x-trace-id'] }),
      ).on('error', reject);
      for (let at = 0; at < body.length; at += 101) call.write(body.subarray(at, at + 101));
      call.end();
    });
  }

  it('reads a request field in any encoding, and says so when its part names one that it cannot', async () => {
    const gateway = await startSandbox();
    const first = await send(gateway, UPLOADS, form(Buffer.from(text)), FORM);
    expect((await gateway.get(`/v1/submissions/${first.traceId}?as=json`)).text).to.include('Muñoz’');
    const encoded = {
      'utf-8': Buffer.from(`\uFEFF${text}`),
      'utf-16le': Buffer.from(text, 'utf16le'),
      'utf-16': Buffer.from(`\uFEFF${text}`, 'utf16le'),
      'utf-16be': Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
      'windows-1252': Buffer.from(text.replace('’', '\x92'), 'latin1'),
    };
    for (const [charset, field] of Object.entries(encoded)) {
      for (const type of [undefined, 'application/json', `text/plain; charset=${charset}`]) {
        const reply = await send(gateway, UPLOADS, form(field, type), FORM);
        // Only the same content gets the first reply again.
        expect(reply, `${charset} as ${type}`).to.eql(first);
      }
    }
    const macintosh = Buffer.from(text.replace('ñ', '\x96').replace('’', '\xd5'), 'latin1');
    expect(await send(gateway, UPLOADS, form(macintosh, 'text/plain; charset=macintosh'), FORM)).to.eql(first);
    const unknown = await send(gateway, UPLOADS, form(Buffer.from(text), 'text/plain; charset=ebcdic'), FORM);
    expect([unknown.status, unknown.text.includes('bad-charset')]).to.eql([400, true]);
  });

  it('refuses UTF-8 with a stray byte, in an upload or a search, and keeps nothing', async () => {
    const gateway = await startSandbox();
    const stray = Buffer.concat([Buffer.from(`${text.slice(0, -1)},"note":"`), Buffer.from('\xa0"}', 'latin1')]);
    for (const reply of [
      await send(gateway, UPLOADS, form(stray), FORM),
      await send(gateway, '/v1/route', stray, FORM),
    ]) {
      expect(reply.status).to.equal(400);
      expect(reply.text)
        .to.include('bad-charset')
        .and.include(`Byte ${stray.length - 3} `);
    }
    expect(gateway.rows('submissions')).to.equal(0);
  });

  it('takes chunked and compressed bodies, under any content type', async () => {
    const gateway = await startSandbox();
    const codings = {
      gzip: gzipSync,
      GZIP: gzipSync,
      deflate: deflateSync,
      br: brotliCompressSync,
      'UTF-8': (same) => same,
    };
    const types = [
      'text/plain; charset=ISO-8859-1',
      'application/x-www-form-urlencoded',
      'application/json',
      'nonsense;;',
    ];
    const calls = [
      [UPLOADS, form(Buffer.from(text)), ['Multipart/Form-Data; charset=utf-8; boundary="b"']],
      [RAW_X12, clean, types],
      [SUBMIT, sampleBytes('parameters.json'), types],
    ] as const;
    for (const [path, body, labels] of calls) {
      for (const [index, [coding, compress]] of Object.entries(codings).entries()) {
        const headers = { 'content-type': labels[index % labels.length], 'content-encoding': coding };
        const reply = await send(gateway, path, compress(body), headers);
        expect(reply.status, `${path} ${coding} ${reply.text}`).to.equal(200);
      }
      const cut = await send(gateway, path, gzipSync(body).subarray(0, -20), { ...FORM, 'content-encoding': 'gzip' });
      expect([cut.status, cut.text.includes('Content-Encoding')], cut.text).to.eql([400, true]);
    }
    expect(gateway.rows('submissions')).to.equal(3);
  });
});
