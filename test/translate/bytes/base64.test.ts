import { expect } from 'chai';
import fc from 'fast-check';
import { decodeBase64, encodeBase64 } from '../../../src/translate/bytes/base64.ts';
import { collect, Refusal } from '../../../src/translate/index.ts';
import { chunked } from '../../support/translation.ts';

const decode = (text) => collect(decodeBase64([Buffer.from(text)]));

describe('base64', () => {
  it("gives RFC 4648's test vectors", async () => {
    const vectors = { f: 'Zg==', fo: 'Zm8=', foo: 'Zm9v', foob: 'Zm9vYg==', fooba: 'Zm9vYmE=', foobar: 'Zm9vYmFy' };
    for (const [plain, encoded] of Object.entries(vectors)) {
      expect(`${await decode(encoded)}`).to.equal(plain);
      expect(`${await decode(encoded.replaceAll('=', ''))}`).to.equal(plain);
    }
  });

  it('agrees with Node, wherever the chunks and lines break', async () => {
    const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });
    const property = fc.asyncProperty(
      fc.uint8Array({ maxLength: 500, size: 'max' }),
      sizes,
      fc.boolean(),
      async (array, sizes, lines) => {
        const bytes = Buffer.from(array);
        const data = encodeBase64(chunked(bytes, sizes), { lines });
        const encoded = await collect(data.open());
        expect([`${encoded}`.replaceAll('\r\n', ''), data.size]).to.eql([bytes.toString('base64'), encoded.length]);
        expect(await collect(decodeBase64(chunked(encoded, sizes).open()))).to.eql(bytes);
      },
    );
    await fc.assert(property, { seed: 64, numRuns: 300 });
  });

  it('refuses every byte that is neither base64 nor white space, and says where it is', async () => {
    for (let byte = 0; byte < 256; byte++) {
      const character = String.fromCharCode(byte);
      if (/[A-Za-z0-9+/= \t\r\n]/.test(character)) continue;
      // Four strays leave the length a whole number of groups, as does one in place of a character.
      for (const [before, strays, after] of [
        [0, 1, 7],
        [7, 1, 0],
        [8, 1, 0],
        [100, 4, 100],
        [101, 1, 98],
      ]) {
        const text = 'A'.repeat(before) + character.repeat(strays) + 'A'.repeat(after);
        const { message } = await decode(Buffer.from(text, 'latin1')).catch((thrown) => thrown);
        expect(message).to.equal(
          `Character ${before + 1} of the data is ${JSON.stringify(character)}, which is not a base64 character`,
        );
      }
    }
  });

  it('takes white space, padding and strays at each place around the 32 kB that are decoded at a time', async () => {
    const bytes = Buffer.from(Array.from({ length: 30_000 }, (_, index) => index % 251));
    const text = bytes.toString('base64');
    for (let at = 32_760; at <= 32_776; at++) {
      const put = (added) => text.slice(0, at) + added + text.slice(at);
      for (const space of [' ', '\r\n', '\t \n']) expect((await decode(put(space))).equals(bytes)).to.equal(true);
      expect((await decode(put('_')).catch((thrown) => thrown)).message).to.include(`Character ${at + 1} of`);
      expect(`${await decode(`${' '.repeat(at)}Zg==Zm8=Zm9v`)}`).to.equal('ffofoo');
    }
  });

  for (const text of ['Zm9v!mFy', 'Zm9v-_Fy', 'Z', 'Z===', '=', 'Zg=Zg', 'Zm9vYmFyé']) {
    it(`refuses ${text}`, async () => {
      expect(await decode(text).catch((thrown) => thrown)).to.be.instanceOf(Refusal);
    });
  }
});
