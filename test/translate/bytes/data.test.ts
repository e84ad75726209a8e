import { createHash, randomBytes } from 'node:crypto';
import { expect } from 'chai';
import { encodeBase64, measureBase64 } from '../../../src/translate/bytes/base64.ts';
import { bufferSource, collect, concat, head, isAtHand, slice } from '../../../src/translate/bytes/data.ts';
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

  it("does not open a caller's data before it is read", () => {
    const data = { size: 1, open: () => expect.fail('opened') };
    concat(['a', encodeBase64(data)]).open();
  });
});
