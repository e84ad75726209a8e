import { expect } from 'chai';
import { collect } from '../../../src/translate/index.ts';
import { chunked, codesOf, readAll, sampleBytes } from '../../support/translation.ts';

const HELD_BYTES = 256 * 1024;
const SAMPLE = sampleBytes('solicited.edi').toString('latin1');
const NOTE = 'Progress note (synthetic)\nThe knee is healing well. Physical therapy twice a week.\n';

/** The sample's transaction `count` times in one group, each with a tracking id of its own. */
function interchangeOf(count: number): string {
  const [start, end] = [SAMPLE.indexOf('ST*'), SAMPLE.indexOf('GE*')];
  const all = Array.from({ length: count }, (_, index) => SAMPLE.slice(start, end).replaceAll('REQ-7002', `R${index}`));
  return SAMPLE.slice(0, start) + all.join('') + SAMPLE.slice(end).replace('GE*1', `GE*${count}`);
}

describe('an X12 file that is too large to hold', () => {
  it('gives every transaction and document, wherever the chunks break', async () => {
    const bytes = Buffer.from(interchangeOf(450), 'latin1');
    expect(bytes.length).to.be.above(HELD_BYTES);
    for (const source of [bytes, chunked(bytes, [20_011, 7, 8193, 613])]) {
      const found = [];
      for (const { submission } of await readAll(source)) {
        const [{ trackingId, document }] = submission.attachments;
        found.push([trackingId, `${await collect(document.content.open())}`]);
      }
      expect(found).to.eql(Array.from({ length: 450 }, (_, index) => [`R${index}`, NOTE]));
    }
  });

  for (const size of [HELD_BYTES, HELD_BYTES + 1]) {
    it(`sets each trailer's fault against just its own transactions, at ${size} bytes`, async () => {
      const faulty = [
        interchangeOf(2).replace('GE*2', 'GE*3'),
        interchangeOf(2).replace('SE*19', 'SE*18'),
        interchangeOf(1).replace('IEA*1*000000104', 'IEA*1*000000105'),
      ];
      const readings = await readAll(faulty.join('').padEnd(size));
      expect(readings.map(codesOf)).to.eql([
        ['wrong-count'],
        ['wrong-count'],
        ['wrong-count'],
        [],
        ['control-numbers-differ'],
      ]);
    });

    it(`keeps the elements of a TA1, at ${size} bytes`, async () => {
      const text = `${SAMPLE.slice(0, SAMPLE.indexOf('GS*'))}TA1*000000007*260401*1030*A*000~IEA*0*000000104~`;
      const [{ origin }] = await readAll(text.padEnd(size));
      expect(origin.acknowledgments[0].elements).to.eql(['000000007', '260401', '1030', 'A', '000']);
    });
  }
});
