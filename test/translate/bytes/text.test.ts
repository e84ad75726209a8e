import { expect } from 'chai';
import { bufferSource, collect, memorySpool } from '../../../src/translate/bytes/data.ts';
import { asUtf8, looksLikeText } from '../../../src/translate/bytes/text.ts';
import { openInput } from '../../../src/translate/open.ts';

const bytes = (latin1: string) => Buffer.from(latin1, 'latin1');

async function problemsIn(input: Buffer) {
  const found = [];
  for await (const { problem } of openInput(bufferSource(input), {})) found.push([problem?.code, problem?.place]);
  return found;
}

describe('text that is not all UTF-8', () => {
  const REFUSED = {
    'a stray byte after UTF-8': ['{"a":"Mu\xc3\xb1oz', '\xa0"}'],
    'a stray byte before UTF-8': ['{"a":"', '\x92 Nguy\xe1\xbb\x85n"}'],
    'a stray byte after a byte-order mark': ['\xef\xbb\xbf{"a":"Mu', '\xf1oz"}'],
    'a stray byte after a character that two chunks share': [`{"a":"${'x'.repeat(65_528)}\xf0\x9f\x98\x80`, '\xff"}'],
    'Windows-1251': ['{"a":"', '\xc8\xe2\xe0\xed\xee\xe2"}'],
    'a stray byte in FHIR XML': ['<Parameters><id value="\xc3\xb1', '\xf1"/></Parameters>'],
  };
  for (const [name, [before, rest]] of Object.entries(REFUSED)) {
    it(`is refused at its offset: ${name}`, async () => {
      expect(await problemsIn(bytes(before + rest))).to.eql([['bad-charset', { offset: before.length }]]);
    });
  }

  it('is read as Windows-1252 when nothing speaks against it', async () => {
    const source = await asUtf8(bufferSource(bytes('JOS\xc9\x92S Concei\xe7\xe3o \x93Mu\xf1oz\x94')), memorySpool);
    expect(`${await collect(source.open())}`).to.equal('JOSÉ’S Conceição “Muñoz”');
  });
});

describe('the start of a document', () => {
  const isText = (text: string) => looksLikeText(Buffer.from(text).toString('latin1'));

  it('is judged by its share of ASCII once it has a replacement character', () => {
    expect(isText('Колено заживает')).to.equal(true);
    expect(isText('Колено \uFFFD заживает')).to.equal(false);
    expect(isText('The knee \uFFFD is healing')).to.equal(true);
  });
});
