import { expect, test } from 'vitest';
import { collect } from '../../src/io/load.js';
import { openRounded, Rounder, readingFor } from '../../src/io/rounding.js';
import { everyDigit } from '../../src/numbers/formats/decimal.js';
import { finite } from '../../src/numbers/formats/exact-value.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { NumberRounder } from '../../src/numbers/formats/number-rounder.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import { bytesOf, file, valuesOf } from './files.js';

const random = new Random(7);
const digits = (count) => Array.from({ length: count }, () => random.between(0, 9)).join('');

/** A value's exact text, and texts just above and below it. */
function around(value) {
  const text = everyDigit(value);
  const [whole, fraction = ''] = text.split('.');
  const extra = random.between(1, 30);
  const scaled = BigInt(whole + fraction) * 10n ** BigInt(extra);
  return [text, `${scaled + 1n}e-${fraction.length + extra}`, `${scaled - 1n}e-${fraction.length + extra}`];
}

test('text is rounded to the nearest fp64, also beside ties', async () => {
  const texts = [
    '-0',
    '0e999',
    '1e999',
    '-1e-999',
    '4.9e-324',
    '2.47e-324',
    '9007199254740993',
    '1.7976931348623158e308',
    '5.',
    '+.5E+1',
    '1e99999999999999999999',
  ];
  for (let i = 0; i < 5000; i++) {
    const tie = finite(0, (1n << 53n) | random.bits(53) | 1n, random.between(-60, 40));
    const exponent = random.pick(['', `e${random.between(-25, 25)}`, `E${random.between(-340, 300)}`]);
    texts.push(...around(tie), everyDigit(tie).slice(0, random.between(17, 36)));
    texts.push(
      `${random.pick(['', '-'])}${digits(random.between(1, 20))}.${digits(random.between(0, 22))}${exponent}`,
    );
  }
  const values = await valuesOf(file('a.txt', texts.join('\n')));
  expect(values).toHaveLength(texts.length);
  expect(texts.filter((text, i) => !Object.is(values[i], Number(text)))).toEqual([]);
});

test.for(['e4m3', 'bf16', 'fp32', 'fp64', 'posit8', 'posit32', 'int8', 'e8m0'])(
  'text is rounded once to %s in every mode',
  async (name) => {
    const format = scalarFormat(name);
    const texts = [
      '0',
      '-0.000',
      '1e-400',
      '-1e400',
      'inf',
      '3',
      '2.50000000000000000000',
      '0.1',
      '1.0000000000000000001',
    ];
    for (let i = 0; i < 40; i++) {
      const bits = random.between(1, format.precision + 1);
      texts.push(
        ...around(finite(random.pick([0, 1]), random.bits(bits) | 1n, random.between(-12, 8) - bits)),
      );
    }
    const path = file('a.txt', texts.join('\n'));
    for (const mode of ROUNDING_MODES) {
      const source = await openRounded(path, {}, readingFor(format, mode));
      const { data } = await collect(source, new Rounder('a', format, mode));
      const size = data.BYTES_PER_ELEMENT;
      const codes = texts.map((_, i) =>
        size === 8 ? bytesOf(data).readBigUInt64LE(8 * i) : BigInt(bytesOf(data).readUIntLE(size * i, size)),
      );
      expect(codes, mode).toEqual(texts.map((text) => format.encode(text, mode)));
    }
  },
);

test.for([
  'e2m1',
  'e4m3',
  'e5m2fnuz',
  'fp16',
  'fp32',
  'fp64',
  'e8m0',
  'posit8',
  'posit12es3',
  'int4',
  'uint8',
])('roundings of whole arrays to %s are those of the rounding routine', (name) => {
  const format = scalarFormat(name);
  const values = Float64Array.from({ length: 1500 }, () => {
    const significand =
      1 +
      random.between(0, 63) / 64 +
      random.pick([0, 0, 2 ** -52, 2 ** -format.precision, random.fraction() / 64]);
    const near = random.pick([format.lsb, 0, format.msb]) + random.between(-4, 4);
    return (
      random.pick([1, -1]) *
      random.pick([significand * 2 ** near, significand * 2 ** near, 0, 5e-324, 1e300, Infinity])
    );
  });
  for (const mode of ROUNDING_MODES) {
    const saturate = random.chance(0.5);
    const codes = new NumberRounder(format, mode, saturate).codes(values);
    expect(
      values.filter((value, i) => BigInt(codes[i]) !== format.encode(value, mode, { saturate })),
      mode,
    ).toHaveLength(0);
  }
});
