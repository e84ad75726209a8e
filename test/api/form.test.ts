import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { expect } from 'chai';
import fc from 'fast-check';
import multer from 'multer';
import { readParts } from '../../src/api/form.ts';
import { bufferSource, collect } from '../../src/translate/index.ts';

const LIMITS = { requestMegabytes: 8, files: 3 };

function requestOf(chunks: Buffer[], type = 'multipart/form-data; boundary=edge') {
  const headers = { 'content-type': type, 'transfer-encoding': 'chunked' };
  return Object.assign(Readable.from(chunks), { headers, get: (name) => headers[name] });
}

function cut(body: Buffer, size: number): Buffer[] {
  return Array.from({ length: Math.ceil(body.length / size) }, (_, at) => body.subarray(at * size, (at + 1) * size));
}

async function read(body: string | Buffer, { size = 65_536, type = undefined } = {}) {
  const request = requestOf(cut(Buffer.from(body), size), type);
  const parts = await readParts(request, async (chunks) => bufferSource(await collect(chunks)), LIMITS, 'files');
  const files = [];
  for (const { name, mediaType, data } of parts.files)
    files.push({ name, mediaType, bytes: await collect(data.open()) });
  return { request: parts.request && String(await collect(parts.request.open())), files };
}

async function refusal(body: string, options?: object): Promise<string> {
  const failure = await read(body, options).then(
    () => expect.fail('The form was read'),
    (cause) => cause,
  );
  return `${failure.status} ${failure.problems[0].code}: ${failure.problems[0].message}`;
}

const part = (disposition: string, data = 'x') =>
  `--edge\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${data}\r\n`;
const file = (data: string) => part('name="files"; filename="a.txt"', data);
const typed = (disposition: string, type: string, data?: string) =>
  part(`${disposition}\r\nContent-Type: ${type}`, data);
const unchosen = (name: string) => typed(`name="${name}"; filename=""`, 'application/octet-stream', '');
const END = '--edge--\r\n';

describe('reading a multipart form', () => {
  it('reads what a standard client writes as multer does, however the body is cut into chunks', async () => {
    const bytes = fc
      .array(fc.oneof(fc.constantFrom('\r\n', '\r', '--', '\r\n--', '\r\n\r\n'), fc.uint8Array()), { maxLength: 8 })
      .map((pieces) => Buffer.concat(pieces.map((piece) => Buffer.from(piece))));
    const name = fc.stringMatching(/^[a-zñ€;=][a-zñ€;= ]{0,8}\.pdf$/);
    const files = fc.array(fc.record({ name, mediaType: fc.constantFrom('application/pdf', 'text/plain'), bytes }), {
      maxLength: 3,
    });
    const property = fc.asyncProperty(files, fc.integer({ min: 1, max: 300 }), async (sent, size) => {
      const form = new FormData();
      form.set('request', '{"name":"Muñoz"}');
      for (const one of sent) form.append('files', new Blob([one.bytes], { type: one.mediaType }), one.name);
      const encoded = new Response(form);
      const [type, body] = [encoded.headers.get('content-type'), await buffer(encoded.body)];

      const other = requestOf([body], type);
      await new Promise((resolve) => multer({ defParamCharset: 'utf8' }).any()(other, {}, resolve));
      const own = await read(body, { size, type });
      expect(own).to.eql({ request: '{"name":"Muñoz"}', files: sent.map((one) => ({ ...one })) });
      expect(own.files).to.eql(
        other.files.map((one) => ({ name: one.originalname, mediaType: one.mimetype, bytes: one.buffer })),
      );
    });
    await fc.assert(property, { seed: 2046, numRuns: 150 });
  });

  it('keeps a line that only starts like the boundary, and data that is empty or ends in a line end', async () => {
    for (const data of ['a\r\n--edges\r\nb', 'a\r\n--edge-\r\nb', 'a\r\n--edge x', '\r\n--edge\rb', '', '\r\n', '\r']) {
      for (const size of [1, 2, 7, 1000]) {
        const { files } = await read(file(data) + file('next') + END, { size });
        expect(files.map(({ bytes }) => String(bytes))).to.eql([data, 'next']);
      }
    }
  });

  it('passes over a preamble, padding after a boundary, folded headers and an epilogue', async () => {
    const body =
      'Preamble\r\n--edge \t\r\ncontent-disposition: FORM-DATA;\r\n name=request\r\n\r\n{}\r\n--edge--\r\nEpilogue';
    for (const size of [1, 1000]) expect(await read(body, { size })).to.eql({ request: '{}', files: [] });
  });

  it("takes a file's name as clients spell it, without its folders", async () => {
    const names = {
      'filename="C:\\scans\\a.pdf"': 'a.pdf',
      'filename="../../a.pdf"': 'a.pdf',
      'filename="say %22ah%22 100%.pdf"': 'say "ah" 100%.pdf',
      'filename="say \\"ah\\".pdf"': 'say "ah".pdf',
      'filename="a.pdf"; filename*=UTF-8\'\'%E2%82%AC.pdf': '€.pdf',
      'filename="name=x; filename=y.pdf"': 'name=x; filename=y.pdf',
    };
    for (const [parameters, name] of Object.entries(names)) {
      const { files } = await read(part(`${parameters}; name="files"`) + END);
      expect(files.map((one) => one.name)).to.eql([name]);
    }
  });

  it('skips a file input left empty, whatever its name, and takes a text part sent as bytes', async () => {
    const empty = ['request', 'defaults', 'defaults', 'files'].map(unchosen).join('');
    expect(await read(empty + END)).to.eql({ request: undefined, files: [] });
    const request = typed('name="request"', 'application/octet-stream', '{}');
    expect(await read(empty + request + END)).to.eql({ request: '{}', files: [] });
  });

  it('takes a media type of two tokens, and text/plain for anything else', async () => {
    const types = {
      'Application/FHIR+json;charset=utf-8': 'application/fhir+json',
      'image/tiff ; a=b': 'image/tiff',
      'application/pdf,image/png': 'text/plain',
      'application/pdf/a': 'text/plain',
      '"application/pdf"': 'text/plain',
      'image/pñg': 'text/plain',
    };
    for (const [written, expected] of Object.entries(types)) {
      const { files } = await read(typed('name="files"; filename="a"', written) + END);
      expect(files[0].mediaType, written).to.equal(expected);
    }
  });

  it('skips as many parts as there may be files and 16 more, and refuses the next', async () => {
    const others = ['--edge\r\n\r\n\r\n', '--edge\r\nContent-Disposition: inline\r\n\r\nx\r\n', unchosen('files')];
    for (const other of others) {
      expect((await read(other.repeat(19) + file('x') + END)).files).to.have.length(1);
      expect(await refusal(other.repeat(20) + END)).to.match(/^400 bad-multipart: .* more than 19 parts/);
    }
  });

  it('refuses a body that is cut off anywhere before its closing boundary', async () => {
    const body = `${file('A note')}--edge--`;
    for (let length = 0; length < body.length; length++) {
      expect(await refusal(body.slice(0, length))).to.match(/^400 bad-multipart: .* ends before its closing boundary/);
    }
    expect((await read(body)).files).to.have.length(1);
  });

  it('names what is wrong with a form', async () => {
    const bodies = {
      '400 bad-multipart: .* header line': `--edge\r\nNo colon\r\n\r\nx\r\n${END}`,
      '400 bad-multipart: .* headers are over 16384': part(`name="${'a'.repeat(17_000)}"`) + END,
      '400 bad-multipart: .* no name': part('filename="a.txt"') + END,
      '400 bad-multipart: .* more than 16 fields': part('name="other"').repeat(17) + END,
      '400 repeated-part: .*"request"': part('name="request"') + part('name="request"; filename="r.json"') + END,
      '413 too-large: .* more than 3 files': file('x').repeat(4) + END,
      '413 too-large: The field "request" is over 1 MB': part('name="request"', 'x'.repeat(1_100_000)) + END,
    };
    for (const [expected, body] of Object.entries(bodies)) expect(await refusal(body)).to.match(RegExp(`^${expected}`));
    expect(await refusal(END, { type: 'multipart/form-data' })).to.include('names no boundary');
  });
});
