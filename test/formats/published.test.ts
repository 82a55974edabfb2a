import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { format } from '../../src/index.js';
import { FP64, scalarFormat } from '../../src/numbers/formats/names.js';
import { NumberRounder } from '../../src/numbers/formats/number-rounder.js';
import { needData } from '../support/needs.js';
import { TESTFLOAT_MODES, testFloatVectors } from '../support/testfloat.js';

const TABLES = [
  ['e4m3', 'ocp/e4m3.csv', 1],
  ['e5m2', 'ocp/e5m2.csv', 1],
  ['e3m2', 'ocp/e3m2-partial.csv', 1],
  ['e2m3', 'ocp/e2m3.csv', 1],
  ['e2m1', 'ocp/e2m1.csv', 1],
  ['posit8es0', 'posit/posit8_es0.csv', 9],
  ['posit8es1', 'posit/posit8_es1.csv', 9],
  ['posit8', 'posit/posit8_es2.csv', 9],
];

test.for(TABLES)('%s matches its published value table', ([name, file, column], context) => {
  const rows = readFileSync(needData(context, 'formats', file), 'utf8')
    .trim()
    .split('\n')
    .slice(1);
  expect(rows.length).toBeGreaterThanOrEqual(16);
  for (const cells of rows.map((row) => row.split(',').map((cell) => cell.trim()))) {
    const value = Number(cells[column].replace('Inf', 'Infinity'));
    expect(format(name).decode(BigInt(cells[0]))).toBe(value);
    if (!Number.isNaN(value)) expect(format(name).encode(cells[column])).toBe(BigInt(cells[0]));
  }
});

const CONVERSIONS = Object.keys(TESTFLOAT_MODES).flatMap((mode) => [16, 32].map((width) => [width, mode]));

test.for(CONVERSIONS)(
  "fp64 to fp%i under %s matches TestFloat's results and flags",
  ([width, mode], context) => {
    const target = scalarFormat(`fp${width}`);
    for (const { operands, result, flags } of testFloatVectors(context, `f64_to_f${width}`, mode)) {
      const value = FP64.value(operands[0]);
      const expected = value.kind === 'nan' ? { code: target.nanCode, flags: 0 } : { code: result, flags };
      expect(target.round(value, mode)).toEqual(expected);
    }
  },
);

test.each([
  [1, 2 ** -62, 2 ** 63],
  [2, 2 ** -32, 2 ** 31],
  [3, 2 ** -17, 49152],
  [4, 2 ** -10, 224],
  [5, 2 ** -7, 15],
  [6, 2 ** -6, 3.875],
  [7, 2 ** -6, 1.96875],
])("binary8p%i has P3109's range and special values, and ties go to even codes", (precision, least, most) => {
  const p3109 = format(`binary8p${precision}`);
  const values = [0, 1, 0x7e, 0x7f, 0x80, 0xff].map((code) => p3109.decode(code));
  expect(values).toEqual([0, least, most, Infinity, Number.NaN, -Infinity]);
  expect([-0, -least / 4, 4 * most].map((value) => p3109.encode(value))).toEqual([0n, 0n, 0x7fn]);
  const rounder = new NumberRounder(scalarFormat(p3109.name));
  for (let code = 0; code < 0x7e; code++) {
    const tie = (p3109.decode(code) + p3109.decode(code + 1)) / 2;
    const even = code + (code % 2);
    expect([p3109.encode(tie), rounder.code(tie), p3109.encode(tie, 'rod')]).toEqual([
      BigInt(even),
      even,
      BigInt(code | 1),
    ]);
  }
});
