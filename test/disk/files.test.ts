import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { mock } from 'node:test';
import { expect } from 'chai';
import { fileSource } from '../../src/disk/file-source.ts';
import { writeWhole } from '../../src/disk/write-whole.ts';
import { collect, head } from '../../src/translate/index.ts';
import { chunked } from '../support/translation.ts';

const BLOCK = 256 * 1024;
const BYTES = randomBytes(4 * BLOCK + 5);

describe('files that are read ahead and written behind', () => {
  let folder: string;
  let path: string;
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'staple-test-'));
    path = join(folder, 'file');
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  it('gives each range around the edges of its blocks', async () => {
    writeFileSync(path, BYTES);
    for (const start of [0, 1, BLOCK]) {
      for (const end of [2 * BLOCK, 2 * BLOCK + 1, 3 * BLOCK, BYTES.length]) {
        const bytes = await collect((await fileSource(path)).open(start, end));
        expect(bytes.equals(BYTES.subarray(start, end))).to.equal(true);
      }
    }
  });

  it('fails for a file that became shorter only when the lost part is wanted', async () => {
    writeFileSync(path, BYTES);
    const source = await fileSource(path);
    truncateSync(path, 2 * BLOCK);
    expect((await head(source, 2 * BLOCK)).length).to.equal(2 * BLOCK);
    expect((await collect(source.open()).catch((thrown) => thrown)).message).to.include('became shorter');
  });

  it('writes the chunks in order', async () => {
    await writeWhole(path, chunked(BYTES, [BLOCK, 1, 0, 999]).open(), { durable: true });
    expect(readFileSync(path).equals(BYTES)).to.equal(true);
  });

  it('writes thousands of small chunks, and none at all', async () => {
    await writeWhole(path, chunked(BYTES, [50]).open());
    expect(readFileSync(path).equals(BYTES)).to.equal(true);
    await writeWhole(path, []);
    expect(readFileSync(path)).to.have.length(0);
  });

  it('leaves nothing when the stream fails during a write', async () => {
    function* failing() {
      yield BYTES;
      throw new Error('broken');
    }
    expect((await writeWhole(path, failing()).catch((thrown) => thrown)).message).to.equal('broken');
    expect(readdirSync(folder)).to.eql([]);
  });

  describe('on a disk that takes part of each write', () => {
    let room: number;
    beforeEach(async () => {
      const handle = await open(import.meta.filename);
      await handle.close();
      const methods = Object.getPrototypeOf(handle);
      const { write } = methods;
      async function writeSome(bytes, offset = 0) {
        if (room === 0) throw new Error('full');
        const length = Math.min(bytes.length - offset, 70_001, room);
        room -= length;
        return write.call(this, bytes, offset, length);
      }
      mock.method(methods, 'write', writeSome);
      mock.method(methods, 'writev', function (buffers) {
        return writeSome.call(this, Buffer.concat(buffers));
      });
    });
    afterEach(() => mock.restoreAll());

    it('writes the rest', async () => {
      room = BYTES.length;
      await writeWhole(path, chunked(BYTES, [50_000]).open());
      expect(readFileSync(path).equals(BYTES)).to.equal(true);
    });

    it('fails and leaves nothing when the disk fills, in the first batch or the last', async () => {
      for (room of [100, BYTES.length - 1]) {
        const thrown = await writeWhole(path, chunked(BYTES, [50_000]).open()).catch((cause) => cause);
        expect([thrown?.message, readdirSync(folder)]).to.eql(['full', []]);
      }
    });
  });
});
