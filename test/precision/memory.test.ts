import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dot, format, matmul, sum } from '../../src/index.js';
import { finite } from '../../src/numbers/formats/exact-value.js';
import { Arithmetic, IntervalArithmetic, memoryFormat } from '../../src/numbers/precision/index.js';
import {
  extendable,
  loadExtendable,
  storeExtendable,
} from '../../src/numbers/precision/memory/extendable.js';
import { compare } from '../../src/numbers/precision/operations.js';
import { run, runJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { canonical } from './mpfr.js';

const wide = new Arithmetic(600);
const third = wide.divide(1, 3);
const codesOf = ({ width }) => Array.from({ length: 2 ** width }, (_, code) => BigInt(code));
const fitsSlot = (f) => (code) => !f.length || f.length(code) <= f.width;

test('IEEE extendable formats', () => {
  const code = (bits, exponentBits) => wide.encode(third, extendable(bits, exponentBits)).toString(16);
  expect([code(40, 8), code(64, 11)]).toEqual(['3eaaaaaaab', '3fd5555555555555']);
  expect([code(128, 11), code(128, 15)]).toEqual([`3fd5${'5'.repeat(28)}`, `3ffd${'5'.repeat(28)}`]);
  const bytes = storeExtendable(extendable(13, 5), third, 'rne');
  expect([...bytes]).toEqual([0x58, 0x35]);
  expect(wide.toNumber(loadExtendable(extendable(13, 5), bytes))).toBe(171 / 512);
});

test('the lengths, range and packing of Type I unums', () => {
  const lengths = ['e3f4', 'e4f7', 'e4f8', 'e4f9'].map((environment) => {
    const f = memoryFormat(`unum1-${environment}`);
    return [f.length(f.encode(0)), f.length(f.encode('inf'))];
  });
  expect(lengths.flat()).toEqual([11, 33, 15, 157, 16, 286, 17, 543]);
  const f = memoryFormat('unum1-e4f9');
  expect(canonical(f.decodeExact(f.encode('1e-99999', 'rup')))).toEqual(finite(0, 1n, -33278));
  expect(canonical(f.decodeExact(f.encode('1e99999', 'rtz')))).toEqual(
    finite(0, 2n ** 512n - 1n, 32768 - 511),
  );
  expect(memoryFormat('bmf-e4f9b8').round(third, 'rmm').code).toBe(0x5555555555548b48n);
  expect(memoryFormat('bmf-e4f9b8').length(memoryFormat('bmf-e4f9b8').encode('nan'))).toBe(15);
  expect(() => memoryFormat('bmf-e4f9b2')).toThrow('does not fit 16 bits');
});

test('ubounds keep open ends, round outward and saturate to almost infinity', () => {
  const p = new IntervalArithmetic(64);
  const stored = (name, ...ends) =>
    p.toText(memoryFormat(name).decodeInterval(memoryFormat(name).encodeInterval(p.from(...ends))));
  for (const ends of ['[]', '[)', '(]', '()']) {
    for (const [low, high] of [
      [-2, 0],
      [0, 1.5],
      [-4, -1],
      [1, 2],
      [-Infinity, Infinity],
    ]) {
      for (const name of ['unum1-e2f2', 'bmf-e3f4b2'])
        expect(stored(name, low, high, ends)).toBe(p.toText(p.from(low, high, ends)));
    }
  }
  expect(stored('unum1-e2f2', '-1.1')).toBe('(-1.125, -1.0625)');
  expect(stored('unum1-e2f2', 1e9)).toBe('(480, Infinity)');
  expect(stored('unum1-e2f2', 1, 'nan')).toBe('NaN');
});

test('the exponent codes of the modified posit', () => {
  const code = (name, exponent) => {
    const { bits, length } = memoryFormat(name).exponentCode(exponent);
    return bits.toString(2).padStart(length, '0');
  };
  expect([0, -1, 4, 12, -32].map((x) => code('modposit-k1s1b4', x))).toEqual([
    '1000',
    '0111',
    '110000',
    '11100000',
    '0000111100',
  ]);
  expect(['k2s1', 'k1s2', 'k2s2'].map((ks) => code(`modposit-${ks}b4`, -32))).toEqual([
    '000111000',
    '0001110100',
    '00101000',
  ]);
  expect([0, 15, 16, -17].map((x) => code('ncposit-es2e8b4', x))).toEqual([
    '01000',
    '01111011',
    '100010000',
    '111101111',
  ]);
});

const SMALL = [
  'unum1-e1f1',
  'unum1-e2f1',
  'unum1-e1f2',
  'bmf-e2f2b1',
  'bmf-e1f2b1',
  'modunum-e1b1',
  'modposit-k1s1b1',
  'modposit-k2s1b1',
  'ncposit-es0e4b1',
  'ncposit-es1e5b1',
  'unum4-n4k1',
  'unum4-n8k1',
  'unum4-n8k2',
];

test.each(SMALL)('%s keeps every value, and rounds to its neighbours', (name) => {
  const f = memoryFormat(name);
  const all = codesOf(f)
    .filter(fitsSlot(f))
    .map((code) => f.decodeExact(code));
  const through = (value, mode) => f.value(f.round(value, mode).code);
  for (const value of all) expect(canonical(through(value, 'rne'))).toEqual(canonical(value));
  const values = [
    ...new Set(all.filter(({ kind }) => kind === 'finite').map((value) => wide.toNumber(value) + 0)),
  ].sort((a, b) => a - b);
  for (let i = 1; i < values.length; i++) {
    const [low, high] = [values[i - 1], values[i]];
    if (name.includes('posit') && low * high === 0) continue;
    const between = wide.divide(wide.add(low, high), 2);
    expect([
      compare(through(between, 'rdn'), wide.from(low)),
      compare(through(between, 'rup'), wide.from(high)),
    ]).toEqual([0, 0]);
  }
});

test.each(['unum4-n4k1', 'unum4-n8k2', 'unum4-n16k3', 'modposit-k1s2b2'])(
  'every code of %s survives',
  (name) => {
    const f = memoryFormat(name);
    expect(codesOf(f).filter((code) => f.round(f.value(code)).code !== code)).toEqual([]);
  },
);

test('the published values of Unum-IV', () => {
  const tiny = format('unum4-n4k1');
  expect(codesOf(tiny).map((code) => tiny.decode(code))).toEqual([
    -1, 0, -0.875, 0.25, -0.75, -0.5, -0.625, -0.25, 0.5, -2, 0.625, -1.5, 0.75, 1, 0.875, 1.5,
  ]);
  const f = format('unum4-n32k4');
  expect([1, 0.5, 2, 1 / 3, Math.PI, -1 / 3].map((x) => f.encode(x))).toEqual([
    0xc0000001n,
    0x80000000n,
    0xa0000002n,
    0x55555551n,
    0xb243f6b2n,
    0x2aaaaab1n,
  ]);
  expect(f.encode(-1 / 3, 'rdn')).toBe(0x2aaaaaa1n);
  const ranges = ['n8k2', 'n16k3', 'n32k3', 'n32k4', 'n64k4', 'n128k4'].map((size) => {
    const g = format(`unum4-${size}`);
    return `${canonical(g.decodeExact(g.encode('1e-99999', 'rup'))).exponent} ${wide.toText(g.decodeExact(g.encode('inf')), 4)}`;
  });
  expect(ranges).toEqual([
    '-9 112',
    '-132 1.675e+38',
    '-148 1.701e+38',
    '-32779 7.076e+9863',
    '-32811 7.077e+9863',
    '-32875 7.077e+9863',
  ]);
});

test.each(['unum4-n6k1', 'unum4-n8k2', 'unum4-n12k3'])('the ordinals of %s count its values', (name) => {
  const f = format(name);
  const ordinals = codesOf(f)
    .sort((a, b) => f.decode(a) - f.decode(b))
    .map((code) => Number(f.ordinal(code)));
  expect(ordinals).toEqual(ordinals.map((_, i) => i - 2 ** (f.width - 1)));
});

test('Unum-IV in sums, products and files, where code 0 is not zero', () => {
  const out = 'unum4-n8k2';
  expect([
    sum([100, 100], { out }),
    sum([-100, -100], { out }),
    sum([], { out }),
    sum([1, -1], { out, round: 'rdn' }),
  ]).toEqual([112, -128, 0, 0]);
  expect(dot([1, 1], [0.3, 0.4], { out })).toBe(45 / 64);
  const product = matmul(
    { data: Float64Array.of(1, 0), shape: [2, 1] },
    { data: Float64Array.of(-1), shape: [1, 1] },
    { in: out, out },
  );
  expect([...product.data]).toEqual([0, 3]);
  const cwd = scratch();
  writeFileSync(join(cwd, 'x.txt'), '0\n0.5\n2\n-1\n');
  expect(run(['convert', 'x.txt', '--out', 'unum4-n32k4', '-o', 'x.npy'], { cwd }).status).toBe(0);
  const total = runJson(['sum', 'x.npy', '--codes', 'unum4-n32k4', '--out', 'unum4-n32k4'], { cwd });
  expect(total).toMatchObject({ value: '1.5', bits: '0xe0000001' });
});

test('the decimal accuracy of Unum-IV beside an IEEE-style E4M3', () => {
  const accuracies = ['unum4-n8k2', 'ieee-e4m3'].map((name) => {
    const f = format(name);
    const values = codesOf(f)
      .map((code) => f.decode(code))
      .filter((x) => x > 0 && Number.isFinite(x))
      .sort((a, b) => a - b);
    const digits = values.slice(1).map((x, i) => -Math.log10(Math.log10(x / values[i])));
    return [sum(digits) / digits.length, Math.min(...digits)].map((figure) => figure.toFixed(2));
  });
  expect(accuracies.flat()).toEqual(['1.58', '0.52', '1.40', '0.52']);
});
