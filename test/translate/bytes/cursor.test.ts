import { expect } from 'chai';
import fc from 'fast-check';
import { Cursor } from '../../../src/translate/bytes/cursor.ts';
import { collect } from '../../../src/translate/index.ts';
import { chunked } from '../../support/translation.ts';

/** No stretch of it repeats, so bytes from a wrong offset cannot pass for the right ones. */
const TEXT = Array.from({ length: 12_000 }, (_, index) => `${index}é`).join('');

describe('a cursor', () => {
  it('shows the bytes at its offset, wherever the chunks break and however it got there', async () => {
    const amount = fc.oneof(fc.nat(40), fc.nat(20_000));
    const move = fc.tuple(fc.constantFrom('skip', 'back', 'step'), amount, amount);
    const sizes = fc.array(fc.oneof(fc.integer({ min: 20, max: 60 }), fc.integer({ min: 1, max: 40_000 })), {
      minLength: 1,
    });
    const property = fc.asyncProperty(sizes, fc.array(move, { maxLength: 30 }), async (sizes, moves) => {
      const cursor = new Cursor(chunked(Buffer.from(TEXT, 'latin1'), sizes));
      let offset = 0;
      for (const [how, distance, count] of moves) {
        const before = offset;
        if (how === 'skip') {
          offset = Math.min(offset + distance, TEXT.length);
          await cursor.skip(offset - before, count);
          expect((await collect(cursor.slice(before, offset).open())).toString('latin1')).to.equal(
            TEXT.slice(before, offset),
          );
        } else if (how === 'back') {
          offset = Math.max(offset - distance, 0);
          await cursor.seek(offset);
          await cursor.load(count);
        } else {
          offset += Math.min(distance, cursor.bytes.length - cursor.at);
          cursor.at += offset - before;
          await cursor.load(count);
        }
        expect([cursor.offset, cursor.peek(count)]).to.eql([offset, TEXT.slice(offset, offset + count)]);
      }
    });
    await fc.assert(property, { seed: 106, numRuns: 200 });
  });

  it('keeps a part of up to 8 kB apart from its window, and reads a longer one from the source', async () => {
    const bytes = Buffer.alloc(20_000, 'a');
    const cursor = new Cursor(chunked(bytes, [bytes.length]));
    await cursor.load(1);
    const [short, long] = [cursor.slice(1, 8193), cursor.slice(1, 8194)];
    bytes.fill('b');
    expect(`${await collect(short.open())}`).to.equal('a'.repeat(8192));
    expect(`${await collect(long.open())}`).to.equal('b'.repeat(8193));
  });
});
