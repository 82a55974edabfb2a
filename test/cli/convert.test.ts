import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { file, npy } from '../io/files.js';
import { refusal, run, runJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

test('text is rounded once, and a table keeps its shape', () => {
  const { stdout, stderr } = run(['convert', '-', '--out', 'e4m3', '-o', '-'], {
    input: 'a,b\n1.0625,1.06250000000000000001\n-0,1000\n',
  });
  expect(stdout).toBe('1 1.125\n-0 NaN\n');
  expect(stderr).toMatch(/1 value fell outside the range of e4m3/);
});

test('a .npy holds other formats as codes', () => {
  const cwd = scratch();
  const input = npy('<f4', [1, 2], Float32Array.of(-1, 1000));
  expect(
    runJson(['convert', '-', '--out', 'float8_e4m3fn', '--saturate', '-o', 'a.npy'], { cwd, input }),
  ).toEqual({
    file: 'a.npy',
    format: 'e4m3',
    shape: [1, 2],
    count: 2,
    outOfRange: 1,
    sqnr: expect.closeTo(10 * Math.log10(1_000_001 / 552 ** 2), 10),
    relativeError: expect.closeTo(0.552, 5),
    worstAbsolute: 552,
    nonFinite: 0,
  });
  const written = readFileSync(join(cwd, 'a.npy'));
  expect(written.toString('latin1')).toContain("'descr': '|u1'");
  expect([...written.subarray(128)]).toEqual([0xb8, 0x7e]);
});

test('stochastic rounding is unbiased, and repeats with its seed', () => {
  const path = file('a.txt', '1.1\n'.repeat(4000));
  const convert = (seed) =>
    run(['convert', path, '--out', 'e2m1', '--round', 'stochastic', '--seed', seed, '-o', '-']).stdout;
  const text = convert('1');
  const values = text.trim().split('\n').map(Number);
  expect(new Set(values)).toEqual(new Set([1, 1.5]));
  expect(Math.abs(values.reduce((a, b) => a + b) / values.length - 1.1)).toBeLessThan(0.01);
  expect([convert('1') === text, convert('2') === text]).toEqual([true, false]);
});

test('a refusal leaves no output', () => {
  const cwd = scratch();
  const input = npy('<f4', [2], Float32Array.of(1, Number.NaN));
  expect(refusal(['convert', '-', '--out', 'e2m1', '-o', 'a.npy'], { cwd, input })).toMatch(/value 2 is NaN/);
  expect(refusal(['convert', '-', '--out', 'fp16', '-o', 'a.xlsx'], { cwd, input })).toMatch(/must end in/);
  expect(readdirSync(cwd)).toEqual([]);
});
