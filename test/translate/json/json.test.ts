import { expect } from 'chai';
import fc from 'fast-check';
import { bufferSource, collect, Refusal } from '../../../src/translate/index.ts';
import { openString, readJson } from '../../../src/translate/json/read.ts';
import { JsonNumber } from '../../../src/translate/json/value.ts';
import { JsonStream, jsonText, writeJson } from '../../../src/translate/json/write.ts';
import { chunked, codesOf, readOne } from '../../support/translation.ts';

const sizes = fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 1 });

async function parse(source, skip = (_key) => false) {
  const values = [];
  for await (const value of readJson(source, skip)) values.push(value);
  return values;
}

describe('streamed JSON', () => {
  it('accepts just what JSON.parse does, and reads the same', async () => {
    const edit = fc.option(fc.tuple(fc.nat(), fc.constantFrom('', ...'{}[],:"\\ \n0e-.u')));
    const property = fc.asyncProperty(fc.jsonValue(), edit, sizes, fc.boolean(), async (value, edit, sizes, skips) => {
      let text = JSON.stringify({ value });
      if (edit) text = text.slice(0, edit[0] % text.length) + edit[1] + text.slice((edit[0] % text.length) + 1);
      const expected = await (async () => JSON.parse(text))().catch(() => undefined);
      const values = await parse(chunked(Buffer.from(text), sizes), () => skips).catch((thrown) => {
        expect(thrown).to.be.instanceOf(Refusal);
        return [];
      });
      expect(values.length === 1, text).to.equal(expected !== undefined);
      if (expected && !skips) expect(JSON.parse(jsonText(values[0]))).to.eql(expected);
    });
    await fc.assert(property, { seed: 8259, numRuns: 1500 });
  });

  it('streams a skipped string, whatever its escapes', async () => {
    const property = fc.asyncProperty(
      fc.string({ unit: 'binary' }),
      fc.boolean(),
      sizes,
      async (data, ascii, sizes) => {
        const text = JSON.stringify({ data });
        const escaped = text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
        const source = chunked(Buffer.from(ascii ? escaped : text), sizes);
        const [value] = await parse(source, () => true);
        expect(`${await collect(openString(source, value.data))}`).to.equal(data);
      },
    );
    await fc.assert(property, { seed: 8259, numRuns: 500 });
  });

  it("splices streams and numbers in, and takes no sender's text for their marker", async () => {
    const data = new JsonStream(bufferSource('QUJD'), { quoted: true });
    for (const text of ['verbatim:0:', 'a"verbatim:0:', '"verbatim:0:"', 'verbatim:1:']) {
      const plain = { [text]: text, list: ['verbatim:0:', 'verbatim:1:', 'verbatim:3:'] };
      for (const pretty of [false, true]) {
        const json = writeJson({ first: text, data, ...plain, number: new JsonNumber('7.20') }, { pretty });
        const expected = JSON.stringify({ first: text, data: 'QUJD', ...plain, number: 7.25 }, null, pretty ? 2 : 0);
        expect(`${await collect(json.open())}`).to.equal(`${expected.replace('7.25', '7.20')}\n`);
      }
    }
  });

  it('says where the text goes wrong', async () => {
    const [problem] = (await readOne('{"provider": {"npi": "1",}}')).problems;
    expect(problem).to.deep.include({ code: 'bad-json', place: { offset: 25, path: 'provider.npi' } });
  });

  it('refuses a repeated key and deep nesting', async () => {
    expect(codesOf(await readOne('{"a": 1, "a": 2}'))).to.eql(['bad-json']);
    expect(codesOf(await readOne('['.repeat(100_000)))).to.eql(['limit-exceeded']);
  });
});
