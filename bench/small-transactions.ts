import assert from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Benchmark, describe, fromRoot, measureInTurns, STAPLE } from './measure.ts';

const COUNT = 10_000;

/** Many small 275s in one file, and the start-up cost of one. */
export const smallTransactions: Benchmark = async (folder) => {
  const [input, output, single] = ['many.edi', 'many.ndjson', 'one.json'].map((name) => join(folder, name)) as [
    string,
    string,
    string,
  ];
  const sample = readFileSync(fromRoot('samples/solicited.edi'), 'latin1');
  const [start, end] = [sample.indexOf('ST*'), sample.indexOf('GE*')];
  const transactions = Array.from({ length: COUNT }, (_, index) =>
    sample
      .slice(start, end)
      .replaceAll('*0001', `*${COUNT + index}`)
      .replaceAll('REQ-7002', `REQ-${index}`),
  );
  writeFileSync(
    input,
    sample.slice(0, start) + transactions.join('') + sample.slice(end).replace('GE*1', `GE*${COUNT}`),
  );

  const many = measureInTurns(
    {
      staple: [STAPLE, 'translate', input, '--to', 'fhir', '--out', output],
      parser: [fromRoot('bench/baselines/node-x12.cjs'), input, String(COUNT)],
      splitter: [fromRoot('bench/baselines/node-x12-edi.mjs'), input, String(COUNT)],
    },
    11,
  );
  const trackingIds = readFileSync(output, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line).parameter[0].valueIdentifier.value);
  assert.deepStrictEqual(
    trackingIds,
    transactions.map((_, index) => `REQ-${index}`),
  );

  const one = measureInTurns(
    {
      staple: [STAPLE, 'translate', fromRoot('samples/solicited.edi'), '--to', 'fhir', '--out', single],
      node: ['-e', '0'],
    },
    11,
  );
  assert.strictEqual(JSON.parse(readFileSync(single, 'utf8')).resourceType, 'Parameters');

  const [manyRatio, oneRatio] = [many.staple.seconds / many.parser.seconds, one.staple.seconds / one.node.seconds];
  return [
    {
      work: '10,000 small 275s, validated and translated to FHIR',
      result: `${manyRatio.toFixed(2)}× (${describe(many.staple)})`,
      baseline: `node-x12, parsing only (${describe(many.parser)})`,
      target: '1×',
      met: manyRatio <= 1,
    },
    {
      work: 'The same',
      result: `${(many.staple.seconds / many.splitter.seconds).toFixed(2)}×`,
      baseline: `node-x12-edi, parsing only (${describe(many.splitter)})`,
    },
    {
      work: '`staple translate` on a small file',
      result: `${oneRatio.toFixed(2)}× (${describe(one.staple)})`,
      baseline: `\`node -e 0\` (${describe(one.node)})`,
      target: '5×',
      met: oneRatio <= 5,
    },
  ];
};
