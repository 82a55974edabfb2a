import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { assembleTensorProgram } from '../../src/machines/tensor/assembler/assemble.js';
import { MODES } from '../../src/machines/tensor/modes.js';
import { refusal, run, runJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { assembled, outputOf } from './support.js';

const example = (name) => fileURLToPath(new URL(`../../examples/programs/tensor/${name}.s`, import.meta.url));

test('the precision changes between two operations', () => {
  const program = assembled(`
    .array 1, 1
    .precision 8;  .constant a, 1.5, -3;  .place a, 0, 0, 0;  .stream 0, in0;  walk 0
    .precision 64; .constant b, 1e9;  .place b, 0, 1, 0;  .stream 0, in1;  walk 0
    .output z, 1, 2;  .place z, 0, 2, 0, words(2, 0, 1);  .stream 0, out0;  walk 0
    .precision 8;  walk 1
    .element 0, 0
      step 1, r0 = left, r1 = left
      .precision 64; step 1, q = r1 * r1
      .precision 8;  step 1, q = r0 * r0
      step 2
      step 1, r6 = result
      step 1, r6 = result, store out0
      step 1, store out0`);
  const [narrow, wide] = [MODES[0].format, MODES[3].format];
  expect(outputOf(program)).toEqual([wide.encode(1e18), (narrow.encode(9) << 8n) | narrow.encode(2.25)]);
});

test.each([
  [
    '.stream 0, in1\nwalk 1000, (5, 7)\n.element 0, 0; step 1',
    /2:1: stream in1 of row 0 reaches word 1028, outside bank 1/,
  ],
  ['.stream 1, out0\nwalk 3, (5, -1)', /2:1: stream out0 of row 1 reaches word -1, outside bank 2/],
  ['.stream 0, in0\nwalk 2048, splat', /2:1: .* reaches lane 2048/],
  [
    '.constant k, 1; .place k, 0, 0, 0; .stream 0, in0; walk 0, (2, 0); .element 0, 0\nstep 3, r0 = left',
    /2:1: deadlock in cycle 3: element \(0, 0\) reads stream in0 of row 0, whose descriptors ended after 2 words/,
  ],
  [
    '.element 1, 1\nstep 1, store out1',
    /2:1: deadlock in cycle 1: element \(1, 1\) stores to stream out1 of row 1/,
  ],
  [
    '.stream 0, out0\nwalk 0, (4, 1); .element 0, 1; step 3, store out0',
    /2:1: deadlock .* has had 3 of its 4 words/,
  ],
  [
    '.stream 0, in2\nwalk 9; .element 0, 0; step 1, r5 = left',
    /2:1: .* gives word 9, which nothing has written/,
  ],
  [
    '.stream 0, out0; walk 0; .stream 0, out1; walk 1; .element 0, 1\nstep 1, store out0 out1',
    /2:1: .* both output streams of row 0 write bank 2/,
  ],
  [
    '\n.kernel matmul, 99, 99, 99',
    /2:1: A does not fit: bank 0 of row 0 would need 2500 words, and has 1024/,
  ],
  [
    '.input t, 1, 9\n.place t, 1, 2, 1020, words(5, 0, 2)',
    /2:1: t does not fit: bank 2 of row 1 would need 1025/,
  ],
  ['.input t, 1, 9; .place t, 0, 0, 0, words(5, 0, 2)\n.place t, 0, 0, 4', /2:1: t overlaps t in bank 0/],
  ['.precision 8\n.kernel covariance, 65, 2', /2:1: posit8es0 cannot count 65 samples/],
  ['\n.output z, 1, 1; .element 0, 0; step 1', /2:1: z\[0, 0\] has no value/],
  ['.element 0, 1\nstep 1, q = up', /2:1: element \(0, 1\) has no "up" neighbour/],
  ['.element 0, 0\nstep 1, store out0', /2:1: .* only the last column/],
  ['.element 0, 0\nstep 1, q = r0 * r1 + r2 + r3', /2:28: one term too many/],
  ['.element 0, 0\nstep 1, r0 = r1, r2 = scaled(r3)', /2:18: a step can copy or prescale one register/],
  ['.element 0, 0\nloop 2; step 1', /2:1: this loop has no endloop/],
  ['.element 0, 0\nstep 4000000000', /2:1: .* over the limit of 10000000/],
  [`.element 0, 0${'\nstep 1'.repeat(256)}`, /257:1: .* 256 steps, and room for 255/],
  ['\n.precision 12', /2:12: the precision must be 8, 16, 32 or 64/],
])('refusal %#', (text, message) => {
  expect(() => outputOf(assembled(text))).toThrow(new RegExp(`^test.s:${message.source}`));
});

test.each([
  ['dot', { x: [1, 5], y: [1, 5] }, [1, 1]],
  ['outer', { x: [1, 5], y: [3, 1] }, [5, 3]],
  ['layer', { A: [2, 5], B: [7, 5] }, [2, 7]],
  ['convolution', { X: [5, 9] }, [3, 7]],
  ['covariance', { X: [5, 3] }, [3, 3]],
  ['gradient', { X: [5, 3] }, [1, 3]],
])('%s.s takes its sizes from the files', (name, shapes, result) => {
  const source = { name, text: readFileSync(example(name), 'utf8') };
  const { tensors } = assembleTensorProgram(source, new Map(), new Map(Object.entries(shapes)));
  expect(tensors.find(({ role }) => role === 'output').shape).toEqual(result);
});

describe('accumulus run --machine tensor', () => {
  const withFiles = (files) => {
    const cwd = scratch();
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    return { cwd };
  };
  const command = (name, ...rest) => ['run', name, '--machine', 'tensor', ...rest];
  const product = ['--load', 'A=a.csv', '--load', 'B=b.csv'];
  const matrices = { 'a.csv': '1,2,3\n4,5,6\n', 'b.csv': '1,0\n0.5,1\n-1,2\n' };

  test('multiplies files, and its listing does the same', () => {
    const where = withFiles(matrices);
    const result = runJson(
      command(example('matmul'), ...product, '--set', 'BITS=64', '--save', 'C=c.csv'),
      where,
    );
    expect(readFileSync(join(where.cwd, 'c.csv'), 'utf8')).toBe('-1,8\n0.5,17\n');
    expect(result.utilisation.flat()).toEqual(new Array(16).fill(3 / result.cycles));
    writeFileSync(
      join(where.cwd, 'own.s'),
      run(command(example('matmul'), ...product, '--print', 'program'), where).stdout,
    );
    const { stdout } = run(command('own.s', ...product, '--print', 'C'), where);
    expect(stdout).toContain(`C =\n  -1 8\n  0.5 17\n${result.cycles} cycles`);
  });

  test('runs a program written step by step', () => {
    const where = withFiles({
      'x.txt': '1\n2\n3\n4\n5\n6\n7\n8\n9\n',
      'y.txt': '0\n0\n0\n4\n5\n6\n7\n8\n2\n',
    });
    const args = command(example('distance'), '--load', 'x=x.txt', '--load', 'y=y.txt', '--print', 'd');
    expect(runJson(args, where).values).toEqual({ d: [['63']] });
  });

  test('refuses a tensor that is missing or of the wrong shape', () => {
    const where = withFiles(matrices);
    const matmul = (...rest) => refusal(command(example('matmul'), '--load', 'A=a.csv', ...rest), where);
    expect(matmul()).toContain('B.columns needs a file: give --load B=FILE');
    expect(matmul('--load', 'B=a.csv')).toContain('a.csv is 2 × 3, and does not fit B, which is 3 × 3');
  });
});
