import { describe, expect, test } from 'vitest';
import { matchingNames, matchPattern } from '../../src/io/patterns.js';
import { ErrorMeter } from '../../src/numbers/exact/error-meter.js';
import { BLOCK_FORMATS, blockFormat, dequantize, quantize } from '../../src/numbers/formats/block.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { fromNumber } from '../../src/numbers/formats/number.js';
import { NumberRounder } from '../../src/numbers/formats/number-rounder.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import { parseScaling, quantizeScaled } from '../../src/numbers/formats/scaled.js';
import { randomValue, randomValues } from './reference.js';

test.each(['fp32', 'fp16', 'e4m3', 'e5m2fnuz', 'e2m1', 'ieee-e2m29', 'posit16', 'posit32', 'int8'])(
  'NumberRounder agrees with %s',
  (name) => {
    const random = new Random(1);
    const format = scalarFormat(name);
    for (const mode of ROUNDING_MODES) {
      const rounder = new NumberRounder(format, mode);
      const values = Array.from({ length: 500 }, () => {
        const significand = Math.round(randomValue(random, 0, 0) * 2 ** (format.precision + 1));
        return significand * 2 ** (random.between(format.lsb - 3, format.msb + 1) - format.precision - 1);
      }).concat(0, -0, Number.MIN_VALUE, -Infinity);
      const codes = values.map((value) => format.round(fromNumber(value), mode).code);
      expect(values.map((value) => BigInt(rounder.code(value)))).toEqual(codes);
      expect(values.map((value) => rounder.round(value))).toEqual(codes.map((code) => format.decode(code)));
    }
  },
);

describe('block formats', () => {
  const through = (name, values, rounding) => {
    const blocks = quantize(values, values.length, blockFormat(name), rounding);
    return { ...blocks, scales: [...blocks.scales], values: [...dequantize(blocks)] };
  };

  test.each([
    ['mxfp8-e4m3', 8, 112],
    ['mxfp8-e5m2', 15, 112],
    ['mxfp6-e3m2', 4, 112],
    ['mxfp6-e2m3', 2, 120],
    ['mxfp4', 2, 96],
    ['mxint8', 0, 127],
  ])('%s scales by the largest power of two, and clamps', (name, topExponent, clamped) => {
    const { scales, values } = through(name, [127.9, -127.9, 32, -0]);
    expect(scales).toEqual([127 + 6 - topExponent]);
    expect(values).toEqual([clamped, -clamped, 32, name === 'mxint8' ? 0 : -0]);
  });

  test('elements round to nearest even, or as asked', () => {
    expect(through('mxfp4', [4, 2.5, 0.25, 0.75, 3.5]).values).toEqual([4, 2, 0, 1, 4]);
    expect(through('mxfp4', [2 ** 100, 1e-320], 'rup').values).toEqual([2 ** 100, 2 ** 97]);
  });

  test('MX scales stop at the ends of E8M0, and a special value takes its block alone', () => {
    const blocks = [0, 1e-300, 1e300, Infinity, 1].flatMap((value) => new Array(32).fill(value));
    const { scales, values } = through('mxfp4', blocks);
    expect(scales).toEqual([0, 0, 254, 255, 125]);
    expect(values.filter((_, at) => at % 32 === 0)).toEqual([0, 0, 6 * 2 ** 127, NaN, 1]);
  });

  test('NVFP4 has a scale for the tensor and one for every 16', () => {
    const padded = (...values) => [...values, ...new Array(16 - values.length).fill(0)];
    const { tensorScale, scales, values } = through('nvfp4', [...padded(1344, 330), ...padded(10, 3), 0]);
    // 10 / 6 / 0.5 is nearest to 3.25 in E4M3.
    expect([tensorScale, scales]).toEqual([0.5, [0x7e, 0x45, 0x38]]);
    expect(values).toEqual([...padded(1344, 336), ...padded(9.75, 3.25), 0]);
  });

  test.each(BLOCK_FORMATS)('$name starts a block with each row', (format) => {
    const rows = [0, 1].map(() => [8, ...randomValues(new Random(2), 39, -3, 2)]);
    const apart = rows.flatMap((row) => through(format.name, row).values);
    expect([...dequantize(quantize(rows.flat(), 40, format))]).toEqual(apart);
  });
});

test.each([
  ['tensor', [4]],
  ['channel', [2, 4, 1]],
  ['block:2', [4, 2, 1, 1]],
  ['block:1x2', [1, 2, 4, 1, 1, 1]],
])('the scale %s maps each largest magnitude to the largest element', (scale, wanted) => {
  const tensor = { values: [127, 4, -254, 508, 8, 127, 0, 0, 127], shape: [3, 3] };
  const { scales, values } = quantizeScaled('w', tensor, scalarFormat('int8'), parseScaling(scale));
  expect([...scales]).toEqual(wanted);
  expect([values[1], values[3], values[6]]).toEqual([4, 508, 0]);
});

describe('error figures', () => {
  const figures = (a, b) => new ErrorMeter().add(Float64Array.from(a), Float64Array.from(b)).figures();

  test.each([1, 2 ** 1000, 2 ** -1060])('are the same at the magnitude %d', (unit) => {
    const { sqnr, relativeError, worstAbsolute } = figures([30 * unit, 40 * unit], [33 * unit, 36 * unit]);
    expect(sqnr).toBeCloseTo(20, 12);
    expect(relativeError).toBeCloseTo(0.1, 15);
    expect(worstAbsolute).toBe(4 * unit);
  });

  test('count the special values that differ, and survive a difference beyond fp64', () => {
    expect(figures([NaN, Infinity, 1, 2], [NaN, Infinity, NaN, 2])).toEqual({
      sqnr: Infinity,
      relativeError: 0,
      worstAbsolute: 0,
      nonFinite: 1,
    });
    expect(figures([1e308], [-1e308]).relativeError).toBe(2);
    expect(figures([0], [1]).sqnr).toBe(-Infinity);
  });
});

test('patterns pick names', () => {
  expect(matchPattern('layers.*.mlp.*t', 'layers.12.mlp.up.weight')).toEqual(['12', 'up.weigh']);
  expect(['a*a', 'a?', '*b', ''].map((pattern) => matchPattern(pattern, 'a'))).toEqual(
    Array(4).fill(undefined),
  );
  expect(matchingNames('f', ['a.w', 'a.b', 'axw'], ['?.b', '*.w'])).toEqual(['a.w', 'a.b']);
  expect(() => matchingNames('f', ['a'], ['b*'])).toThrow(/no tensor matches "b\*"; it holds "a"/);
});
