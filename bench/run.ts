// npm run bench [-- NAME...]
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { growth } from './growth.ts';
import { largeDocument } from './large-document.ts';
import type { Benchmark } from './measure.ts';
import { scannedPacket } from './packet.ts';
import { polling } from './polling.ts';
import { onPostgres } from './postgres.ts';
import { searches } from './searches.ts';
import { smallTransactions } from './small-transactions.ts';
import { uploads } from './uploads.ts';

const BENCHMARKS: Record<string, Benchmark> = {
  large: largeDocument,
  small: smallTransactions,
  uploads,
  postgres: onPostgres,
  polling,
  searches,
  packet: scannedPacket,
  growth,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
console.log(`Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model}\n`);
console.log('| Work | Result | Baseline | Target | Met |\n| --- | --- | --- | --- | --- |');
for (const name of names) {
  const benchmark = BENCHMARKS[name];
  if (!benchmark) throw new Error(`There is no benchmark ${name}. Choose from: ${Object.keys(BENCHMARKS).join(', ')}`);
  const folder = mkdtempSync(join(tmpdir(), 'staple-bench-'));
  try {
    for (const { work, result, baseline, target = '', met } of await benchmark(folder)) {
      console.log(`| ${work} | ${result} | ${baseline} | ${target} | ${met === undefined ? '' : met ? 'yes' : 'no'} |`);
      if (met === false) process.exitCode = 1;
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
