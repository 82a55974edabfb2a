import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Accumulator } from '../../src/index.js';
import { file, npy, safetensors } from '../io/files.js';
import { refusal, run, runJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const fixture = (name) => fileURLToPath(new URL(`../fixtures/${name}`, import.meta.url));

test('sum prints the result on standard output and notes on standard error', () => {
  expect(run(['sum', '-'], { input: gzipSync('x\n1e100\n1\n-1e100\n') })).toEqual({
    status: 0,
    stdout: '1\n',
    stderr: 'note: standard input: took line 1 as the header\n',
  });
});

test('a refusal is one message, without notes', () => {
  expect(refusal(['sum', '-'], { input: 'x\n1\noops\n' })).toBe(
    'accumulus: standard input, line 3, column 1: "oops" is not a number\n',
  );
});

test('sum --json', () => {
  expect(
    runJson(['sum', '-', '--in', 'decimal', '--out', 'float32', '--round', 'rdn'], { input: '0.1 0.2' }),
  ).toEqual({
    value: '0.29999998211860657',
    bits: '0x3e999999',
    format: 'fp32',
    count: 2,
    exact: false,
  });
  const integers = npy('<u8', [2], BigUint64Array.of(2n ** 63n, 1n));
  expect(runJson(['sum', '-', '--out', 'uint64'], { input: integers })).toMatchObject({
    value: '9223372036854775809',
    exact: true,
  });
});

test('dot pairs by position, and drops a pair that has a missing cell', () => {
  const table = file('a.csv', 'x,y\n0.1,3\nNA,5\n7,\n2,-0.15\n');
  const zero = { value: '0', count: 2, exact: true };
  expect(runJson(['dot', table, '--column', 'x', '--column', '2', '--in', 'decimal'])).toMatchObject(zero);
  expect(runJson(['dot', `${table}:x`, `${table}:y`, '--in', 'decimal'])).toMatchObject(zero);
  const array = file('b.npy', npy('<f8', [2, 2], Float64Array.of(0.5, 1, 9, 0.25), true));
  expect(runJson(['dot', `${table}:x`, array, '--in', 'decimal']).value).toBe('7.55');
  expect(refusal(['dot', array, '-'], { input: '1 2 3' })).toMatch(
    /b.npy has 4 values and standard input has 3/,
  );
});

test('dot takes two tensors of one file', () => {
  const entry = (start) => ({ dtype: 'BF16', shape: [1], data_offsets: [start, start + 2] });
  const path = file(
    'a.safetensors',
    safetensors({ a: entry(0), b: entry(2) }, Uint16Array.of(0x4000, 0x4040)),
  );
  expect(runJson(['dot', path, '--tensor', 'a', '--tensor', 'b']).value).toBe('6');
});

test("--partial writes the library's state, and merge reads it", () => {
  const cwd = scratch();
  runJson(['sum', '-', '--partial', 'a'], { cwd, input: '1e100 1' });
  const state = readFileSync(join(cwd, 'a'));
  expect(Accumulator.fromBytes(state).count).toBe(2);
  file('b', new Accumulator().add(-1e100).toBytes(), cwd);
  expect(runJson(['merge', 'a', 'b'], { cwd })).toMatchObject({ value: '1', count: 3 });
  file('cut', state.subarray(0, -1), cwd);
  expect(refusal(['merge', 'a', 'cut'], { cwd })).toMatch(/cut: the accumulator state is damaged/);
});

test.for([
  ['sum', 'a.npy'],
  ['dot', 'a.npy', 'a.npy'],
  ['dot', 'a.npy', 'b.txt'],
  ['dot', 'c.csv.gz'],
])('shards merge to the state of a single run (%#)', (job) => {
  const cwd = scratch();
  file('a.npy', npy('<f8', [5], Float64Array.of(1e100, 0.1, -1e100, 3, 2 ** -80)), cwd);
  file('b.txt', '1\n7\n1\nNA\n3\n', cwd);
  file('c.csv.gz', gzipSync('x,y\n1,2\n3,\n0.1,7\n4,5\n6,7\n'), cwd);
  const single = runJson([...job, '--partial', 'single'], { cwd });
  for (const k of [1, 2]) {
    expect(runJson([...job, '--shard', `${k}/2`, '--partial', `p${k}`], { cwd }).count).toBeLessThan(
      single.count,
    );
  }
  expect(runJson(['merge', 'p2', 'p1', '--partial', 'merged'], { cwd })).toEqual(single);
  expect(readFileSync(join(cwd, 'merged'))).toEqual(readFileSync(join(cwd, 'single')));
});

test('parts that version 1 stored still merge, and a foreign one is named', () => {
  const parts = [1, 2].map((k) => fixture(`sum-v1-part${k}.state`));
  expect(runJson(['merge', ...parts])).toMatchObject({ value: '0.3', count: 4 });
  const cwd = scratch();
  runJson(['sum', file('a', '1\n2\n'), '--in', 'decimal', '--shard', '2/2', '--partial', 'other'], { cwd });
  expect(refusal(['merge', parts[0], 'other'], { cwd })).toMatch(/other is from another job.*input differs/);
});

test('arrays of many batches, which are read in place, give their exact totals', () => {
  const cwd = scratch();
  const length = 100_003;
  const [a, b] = [(i) => i - 7, (i) => (i * i) % 1021].map((at) => Array.from({ length }, (_, i) => at(i)));
  file('a.npy', npy('<f8', [length], Float64Array.from(a)), cwd);
  file('b.npy', npy('<f4', [length], Float32Array.from(b)), cwd);
  file('b.txt', b.join('\n'), cwd);
  const total = (terms) => String(terms.reduce((sum, term) => sum + BigInt(term), 0n));
  const value = (...args) => runJson(args, { cwd }).value;
  expect(value('sum', 'b.npy')).toBe(total(b));
  for (const second of ['b.npy', 'b.txt'])
    expect(value('dot', 'a.npy', second)).toBe(total(a.map((x, i) => x * b[i])));
  for (const k of [1, 2]) value('sum', 'a.npy', '--shard', `${k}/2`, '--partial', `p${k}`);
  expect(value('merge', 'p1', 'p2')).toBe(total(a));
});
