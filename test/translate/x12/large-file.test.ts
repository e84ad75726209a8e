import { expect } from 'chai';
import { collect, inspect, read, translate } from '../../../src/translate/index.ts';
import { chunked, codesOf, MOMENT, readAll, sampleBytes, sourceOf } from '../../support/translation.ts';

const HELD_BYTES = 256 * 1024;
const SAMPLE = sampleBytes('solicited.edi').toString('latin1');
const NOTE = 'Progress note (synthetic)\nThe knee is healing well. Physical therapy twice a week.\n';

/** The sample's transaction `count` times in one group, each with a tracking id of its own. */
function interchangeOf(count: number): string {
  const [start, end] = [SAMPLE.indexOf('ST*'), SAMPLE.indexOf('GE*')];
  const all = Array.from({ length: count }, (_, index) => SAMPLE.slice(start, end).replaceAll('REQ-7002', `R${index}`));
  return SAMPLE.slice(0, start) + all.join('') + SAMPLE.slice(end).replace('GE*1', `GE*${count}`);
}

/** A source that knows how many of its streams are open. */
function watched(text: string) {
  const { size, open } = sourceOf(text);
  const source = {
    size,
    streams: 0,
    async *open(start, end) {
      source.streams++;
      try {
        yield* open(start, end);
      } finally {
        source.streams--;
      }
    },
  };
  return source;
}

describe('an X12 file that is too large to hold', () => {
  it('is closed by the time its only transaction is given', async () => {
    const source = watched(SAMPLE.replace(/BIN\*[^~]*/, `BIN*${HELD_BYTES}*${'%PDF-'.padEnd(HELD_BYTES)}`));
    const { value } = await read(source).next();
    expect([codesOf(value), source.streams]).to.eql([[], 0]);
  });

  it('is closed when a loop over it is left early', async () => {
    for (const open of [read, inspect, (source) => translate(source, { ...MOMENT, to: 'fhir' })]) {
      const source = watched(interchangeOf(450));
      for await (const _ of open(source)) break;
      expect(source.streams).to.equal(0);
    }
  });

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

  it('counts the segments that it passes over', async () => {
    // ISA, GS, GE and IEA, and 19 segments in each transaction.
    const segments = 4 + 450 * 19;
    expect(await readAll(interchangeOf(450), { limits: { segmentsInInput: segments } })).to.have.length(450);
    const refused = await readAll(interchangeOf(450), { limits: { segmentsInInput: segments - 1 } });
    expect(refused.map(codesOf)).to.eql([['limit-exceeded']]);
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

    it(`finds an envelope that starts inside a transaction, at ${size} bytes`, async () => {
      const cut = SAMPLE.slice(0, SAMPLE.indexOf('N3*'));
      const readings = await readAll((cut + SAMPLE.replaceAll('*', '|')).padEnd(size));
      expect(readings.map((reading) => codesOf(reading).filter((code) => code === 'missing-trailer').length)).to.eql([
        3, 0,
      ]);
    });

    it(`keeps the elements of a TA1, at ${size} bytes`, async () => {
      const text = `${SAMPLE.slice(0, SAMPLE.indexOf('GS*'))}TA1*000000007*260401*1030*A*000~IEA*0*000000104~`;
      const [{ origin }] = await readAll(text.padEnd(size));
      expect(origin.acknowledgments[0].elements).to.eql(['000000007', '260401', '1030', 'A', '000']);
    });
  }
});

describe('the small transactions of one file', () => {
  it('come in order, and only those that are written take a control number', async () => {
    const input = interchangeOf(60).replace('TRN*2*R1~', 'TRN*2~');
    const found = [];
    for await (const { outputs } of translate(sourceOf(input), { ...MOMENT, to: 'x12', controlNumber: 999_999_998 })) {
      const text = outputs[0] ? `${await collect(outputs[0].open())}` : '';
      found.push([/TRN\*2\*(\w+)/.exec(text)?.[1], /IEA\*1\*0*(\d+)/.exec(text)?.[1]]);
    }
    const later = Array.from({ length: 57 }, (_, index) => [`R${index + 3}`, `${index + 1}`]);
    expect(found).to.eql([['R0', '999999998'], [undefined, undefined], ['R2', '999999999'], ...later]);
  });

  it('look for their request only once the one before has been taken', async () => {
    const events = [];
    const findRequest = async () => void events.push('find');
    for await (const _ of read(sourceOf(interchangeOf(3)), { findRequest })) events.push('take');
    expect(events.join(' ')).to.match(/^((find )+take ?){3}$/);
  });

  it('avoid the file names that the ones before have taken', async () => {
    const names = [];
    const isNameTaken = (name) => names.includes(name);
    for await (const { files } of translate(sourceOf(interchangeOf(3)), { ...MOMENT, to: 'json', isNameTaken }))
      names.push(files[0].name);
    expect(names).to.eql(['progress-note.txt', 'progress-note-2.txt', 'progress-note-3.txt']);
  });

  for (const name of ['solicited.edi', 'request.edi']) {
    it(`are given up to the one for which a callback throws, in ${name}`, async () => {
      const one = sampleBytes(name).toString('latin1');
      const input = one + one + one.replace(/PI\*949\d/, 'PI*9498') + one;
      const payerName = (id) => (id === '9498' ? expect.fail('broken') : undefined);
      const given = [];
      async function takeAll(text) {
        for await (const result of translate(sourceOf(text), { ...MOMENT, to: 'fhir', payerName })) given.push(result);
        return given.splice(0).length;
      }
      const due = await takeAll(one + one);
      expect((await takeAll(input).catch((thrown) => thrown)).message).to.equal('broken');
      expect(given).to.have.length(due);
    });
  }
});
