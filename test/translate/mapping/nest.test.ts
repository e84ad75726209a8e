import { expect } from 'chai';
import { Nest } from '../../../src/translate/mapping/nest.ts';
import { parsePath } from '../../../src/translate/mapping/path.ts';

const SLICES = { home: { use: 'home' }, work: { use: 'work', period: { start: '2020' } } };

function nested(values: [path: string, value: string][]) {
  const root = {};
  const nest = new Nest(root);
  const taken = values.map(([path, value]) => nest.set(parsePath(path, SLICES), value));
  return { root, taken, hasGaps: nest.hasGaps };
}

describe('a nest', () => {
  it('finds its way back to a place that it has left, and leaves the patterns as they are', () => {
    const { root, hasGaps } = nested([
      ['address[work].line[0]', 'a'],
      ['address[home].city', 'b'],
      ['id', 'c'],
      ['address[work].line[1]', 'd'],
      ['address[work].period.end', 'e'],
    ]);
    const work = { use: 'work', period: { start: '2020', end: 'e' }, line: ['a', 'd'] };
    expect(root).to.eql({ address: [work, { use: 'home', city: 'b' }], id: 'c' });
    expect([hasGaps, SLICES.work.period]).to.eql([false, { start: '2020' }]);
  });

  it('refuses a value where another is in the way, and carries on', () => {
    const { root, taken } = nested([
      ['party.name', 'a'],
      ['party.name[0].family', 'b'],
      ['party.name[0].given[0]', 'c'],
      ['party.name', 'd'],
      ['party[0]', 'e'],
      ['party.id', 'f'],
    ]);
    expect(taken).to.eql([true, false, false, false, false, true]);
    expect(root).to.eql({ party: { name: 'a', id: 'f' } });
  });

  it('says when a list has a gap', () => {
    expect(nested([['codes[1].code', 'a']]).hasGaps).to.equal(true);
  });
});
