import { createHash, randomBytes } from 'node:crypto';
import { expect } from 'chai';
import { encodeBase64, measureBase64 } from '../../../src/translate/bytes/base64.ts';
import {
  bufferSource,
  collect,
  concat,
  head,
  headText,
  isAtHand,
  latin1Source,
  slice,
} from '../../../src/translate/bytes/data.ts';
import { chunked } from '../../support/translation.ts';

const CHUNK = 64 * 1024;

describe('data in memory', () => {
  // Base64 of 49,152 bytes is one chunk long.
  for (const size of [0, 1, 49_151, 49_152, 49_153, CHUNK - 1, CHUNK, CHUNK + 1]) {
    it(`gives what a stream gives, at ${size} bytes`, async () => {
      const bytes = randomBytes(size);
      const text = bytes.toString('base64');
      for (const sourceOf of [bufferSource, (all) => chunked(all, [1000])]) {
        const whole = concat(['é', '"', encodeBase64(sourceOf(bytes)), '"']);
        expect([whole.size, `${await collect(whole.open())}`]).to.eql([text.length + 4, `é"${text}"`]);
        const content = await measureBase64(sourceOf(Buffer.from(text.replaceAll('=', ''))));
        expect([content.size, content.sha1]).to.eql([size, createHash('sha1').update(bytes).digest('base64')]);
        expect((await collect(content.open())).equals(bytes)).to.equal(true);
        expect(await head(slice(sourceOf(bytes), size >> 1), 9)).to.eql(bytes.subarray(size >> 1, (size >> 1) + 9));
      }
    });
  }

  it('gives the same bytes when it is held as text', async () => {
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    for (const source of [latin1Source(bytes.toString('latin1')), bufferSource(bytes), chunked(bytes, [7])]) {
      expect(await collect(slice(source, 100, 250).open(20))).to.eql(bytes.subarray(120, 250));
      expect(await headText(slice(source, 253), 2)).to.equal('ýþ');
      expect(await headText(slice(source, 253), 9)).to.equal('ýþÿ');
    }
  });

  it('refuses the base64 that Node would pass over, and takes any white space', async () => {
    const sizeOf = (text) =>
      measureBase64(latin1Source(text)).then(
        ({ size }) => size,
        ({ problem }) => problem.code,
      );
    for (const text of ['QU*JD', 'QU-_', 'QUJDé', 'Q=UJD', 'QUJDQ']) expect(await sizeOf(text)).to.equal('bad-base64');
    for (const text of ['QUJDRA==', 'QUJD\r\nRA==\r\n', ' QUJD\tRA', 'QUJDRB=='])
      expect(await sizeOf(text)).to.equal(4);
  });

  it('is worked on in one piece only up to the size of a chunk', () => {
    expect([CHUNK, CHUNK + 1].map((size) => isAtHand(bufferSource(Buffer.alloc(size))))).to.eql([true, false]);
    const half = bufferSource(Buffer.alloc(CHUNK / 2));
    expect([isAtHand(concat([half, half])), isAtHand(concat([half, half, '.']))]).to.eql([true, false]);
  });

  it('can be copied by a spread, and the copy is read by its own open', async () => {
    const source = bufferSource('old');
    expect(`${await collect({ ...source }.open(1))}`).to.equal('ld');
    const copy = { ...source, open: bufferSource('new').open };
    expect(`${await head(copy, 3)} ${await collect(concat([copy]).open())}`).to.equal('new new');
  });

  it('is read by its open when it is a deep clone or a proxy, or its open was replaced', async () => {
    const source = bufferSource('abc');
    const clone = Object.assign(Object.create(Object.getPrototypeOf(source)), source);
    const replaced = Object.assign(bufferSource('old'), { open: source.open });
    for (const data of [clone, new Proxy(source, {}), replaced]) {
      expect(`${await head(data, 3)} ${await headText(data, 3)}`).to.equal('abc abc');
      expect(`${await collect(concat([slice(data, 1), encodeBase64(data)]).open())}`).to.equal('bcYWJj');
    }
  });

  it("does not open a caller's data before it is read", () => {
    const data = { size: 1, open: () => expect.fail('opened') };
    concat(['a', encodeBase64(data)]).open();
  });

  it('fails when the buffer behind it has been given away', async () => {
    const bytes = new Uint8Array(300);
    const whole = concat(['"', encodeBase64(bufferSource(bytes)), '"']);
    structuredClone(bytes, { transfer: [bytes.buffer] });
    expect((await collect(whole.open()).catch((thrown) => thrown)).message).to.include('changed its size');
  });
});
