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

  it('writes what JSON.stringify writes, compact or indented', async () => {
    const text = fc.string({
      unit: fc.oneof(fc.constantFrom('"', '\\', '\x7f', '\ud800'), fc.string({ unit: 'binary' })),
    });
    const property = fc.asyncProperty(fc.jsonValue(), text, fc.boolean(), async (value, key, pretty) => {
      const whole = { value, [key]: [key], absent: undefined };
      const json = writeJson(whole, { pretty });
      const expected = Buffer.from(`${JSON.stringify(whole, null, pretty ? 2 : 0)}\n`);
      expect([json.size, await collect(json.open())]).to.eql([expected.length, expected]);
    });
    await fc.assert(property, { seed: 8259, numRuns: 500 });
  });

  it('writes numbers as they came, and streams of any size', async () => {
    for (const size of [0, 4096, 4097, 70_000]) {
      const text = 'A'.repeat(size);
      const data = new JsonStream(bufferSource(text), { quoted: true });
      const json = writeJson([data, new JsonNumber('7.20'), undefined, data], { pretty: false });
      expect(`${await collect(json.open())}`).to.equal(`["${text}",7.20,"${text}"]\n`);
    }
  });

  it('keeps each document apart from those written after it, and from one that failed', async () => {
    const failing = {
      secret: 'x',
      get broken() {
        throw new Error('broken');
      },
    };
    const texts = [10, 40_000, 40_000, 0, 200_000, 10, 65_531, 1].map((size, index) => `${index}`.repeat(size));
    const all = texts.map((text) => {
      expect(() => jsonText(failing)).to.throw('broken');
      return writeJson([text], { pretty: false });
    });
    for (const [index, json] of all.entries())
      expect(`${await collect(json.open())}`).to.equal(`["${texts[index]}"]\n`);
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

describe('JSON documents that share memory', () => {
  it('outlast a transfer of one of them', async () => {
    const [first, second] = ['first', 'second'].map((text) => writeJson(text, { pretty: false }));
    const bytes = await collect(first.open());
    try {
      structuredClone(bytes, { transfer: [bytes.buffer] });
    } catch (thrown) {
      // Node 20 copies what cannot be transferred, and later versions refuse it.
      expect(thrown.name).to.equal('DataCloneError');
    }
    expect(`${await collect(second.open())}`).to.equal('"second"\n');
    expect(jsonText('third')).to.equal('"third"');
  });
});
