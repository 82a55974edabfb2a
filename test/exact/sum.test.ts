import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Accumulator, dot, format, InputError, sum } from '../../src/index.js';
import { BLOCK } from '../../src/numbers/exact/block-feeder.js';
import { certainFp64 } from '../../src/numbers/exact/certain.js';
import { estimateDot, estimateSum } from '../../src/numbers/exact/estimate.js';
import * as builds from '../../src/numbers/exact/generated/estimate.js';
import { fastest } from '../../src/numbers/exact/wasm.js';
import { exactSum, negate } from '../../src/numbers/formats/exact-value.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import { needData } from '../support/needs.js';
import { inPlace, randomValues, rounded, STEERING_TERMS, termsToTie, trueDot, trueSum } from './reference.js';

const LENGTHS = [
  7,
  8,
  9,
  100,
  ...[1, 2, 4, 5].flatMap((blocks) => [-1, 0, 1].map((d) => blocks * BLOCK + d)),
];
const SPANS = [0, 12, 30];

function* besideTies(seed, out, products) {
  const random = new Random(seed);
  for (const length of LENGTHS) {
    for (const span of SPANS) {
      const a = randomValues(random, length - STEERING_TERMS, -span, span);
      const b = products ? randomValues(random, a.length, -2, 2) : a.map(() => 1);
      const steering = termsToTie(random, trueDot(a, b), scalarFormat(out).precision);
      const pairs = random.shuffle([...a.map((x, i) => [x, b[i]]), ...steering.map((x) => [x, 1])]);
      const [x, y] = [0, 1].map((side) => Float64Array.from(pairs, (pair) => pair[side]));
      yield { a: x, b: y, truth: trueDot(x, y) };
    }
  }
}

describe('published sums', () => {
  const fromBits = (hex) => Buffer.from(hex, 'hex').readDoubleBE();
  for (const file of ['test262-sumprecise.json', 'cpython-fsum.json']) {
    test(file, (context) => {
      for (const { inputs, expected } of JSON.parse(readFileSync(needData(context, 'sums', file), 'utf8'))) {
        const values = inputs.map(fromBits);
        const result = values.length === 0 ? -0 : fromBits(expected);
        expect(sum(values)).toBe(result);
        expect(sum(Float64Array.from(values))).toBe(result);
        expect(sum(values.values())).toBe(result);
        expect(dot(values, new Float32Array(values.length).fill(1))).toBe(result);
      }
    });
  }
});

describe.each([
  { name: 'sum', products: false, compute: (a, _b, options) => sum(a, options), estimate: estimateSum },
  { name: 'dot', products: true, compute: dot, estimate: estimateDot },
])('$name beside a tie', ({ products, compute, estimate }) => {
  const fp64Cases = [...besideTies(1, 'fp64', products)];

  test.each(['fp64', 'fp32', 'posit32'])('rounds to %s in every mode', (out) => {
    for (const { a, b, truth } of out === 'fp64' ? fp64Cases : besideTies(2, out, products)) {
      for (const round of ROUNDING_MODES) {
        expect(compute(a, b, { out, round })).toBe(rounded(truth, { out, round }));
      }
      expect(compute(inPlace(a), inPlace(b), { out })).toBe(rounded(truth, { out }));
      expect(compute(a, b)).toBe(rounded(truth));
    }
  });

  test('the estimate is within its bound', () => {
    for (const { a, b, truth } of fp64Cases) {
      const [high, low, bound] = estimate(a, b);
      const error = rounded(exactSum([truth, negate(trueSum([high, low]))]));
      expect(Math.abs(error)).toBeLessThanOrEqual(bound);
    }
  });

  test('these inputs come out wrong when the bound is zero', () => {
    const wrong = fp64Cases.filter(({ a, b, truth }) => {
      const [high, low] = estimate(a, b);
      return certainFp64(high, low, 0) !== rounded(truth);
    });
    expect(wrong.length).toBeGreaterThan(0);
  });
});

describe('the whole range', () => {
  const anyDouble = fc.oneof(fc.double(), fc.constantFrom(0, -0, 1, Number.MAX_VALUE, Number.MIN_VALUE));
  const options = fc.record({
    out: fc.constantFrom('fp64', 'fp32', 'bf16', 'e4m3', 'e8m0', 'posit16'),
    round: fc.constantFrom(...ROUNDING_MODES),
    saturate: fc.boolean(),
  });

  test.each([
    { Type: Float64Array, element: anyDouble },
    { Type: Float32Array, element: fc.float() },
  ])('any values in a $Type.name', ({ Type, element }) => {
    fc.assert(
      fc.property(fc.array(fc.tuple(element, element)), options, (pairs, chosen) => {
        const [a, b] = [0, 1].map((side) => Type.from(pairs, (pair) => pair[side]));
        expect(sum(a, chosen)).toBe(rounded(trueSum(a, chosen.round), chosen));
        expect(sum(a)).toBe(rounded(trueSum(a)));
        expect(dot(a, b, chosen)).toBe(rounded(trueDot(a, b, chosen.round), chosen));
      }),
      { numRuns: 1000 },
    );
  });

  test('every bit of a total is kept, at any exponent', () => {
    const random = new Random(3);
    const out = 'ieee-e14m4096';
    const ranges = [
      [-1074, -1030],
      [-1040, -1000],
      [-500, -470],
      [-60, 60],
      [0, 0],
      [-1000, 1000],
      [490, 511],
      [1015, 1022],
    ];
    for (const first of ranges) {
      for (const second of ranges) {
        const length = random.pick([3, 200, BLOCK + 3]);
        const a = randomValues(random, length, ...first);
        const b = randomValues(random, length, ...second);
        const truth = trueDot(a, b);
        const wanted = (value) => scalarFormat(out).round(value).code;
        expect(new Accumulator().addProducts(a, b).roundToCode({ out })).toBe(wanted(truth));
        expect(new Accumulator().addAll(a).roundToCode({ out })).toBe(wanted(trueSum(a)));
        expect(dot(a, b)).toBe(rounded(truth));
        expect(sum(a)).toBe(rounded(trueSum(a)));
      }
    }
  });

  test('limbs do not overflow on many equal terms', () => {
    for (let exponent = 990; exponent < 1023; exponent++) {
      const x = (2 - 2 ** -52) * 2 ** exponent;
      const terms = new Float64Array(2 * BLOCK).fill(x);
      expect(new Accumulator().addAll(terms).addProducts([x], [-terms.length]).round()).toBe(0);
      const squares = new Accumulator().addProducts(terms, terms);
      const opposite = terms.map(() => -x);
      expect(squares.addProducts(terms, opposite).round()).toBe(0);
    }
  });

  test('known traps', () => {
    expect(sum([1, -(2 ** -54), -(2 ** -200)])).toBe(1 - 2 ** -53);
    expect(sum([1e308, 1e308, -1e308])).toBe(1e308);
    expect(dot([1e300, 1e300, 3], [1e300, -1e300, 1])).toBe(3);
    expect(dot([1e-300], [-1e-300])).toBe(-0);
    expect(dot([1e-300], [1e-300], { round: 'rup' })).toBe(Number.MIN_VALUE);
    expect(sum([1, -1], { round: 'rdn' })).toBe(-0);
    expect(sum([0, 0], { round: 'rdn' })).toBe(0);
    expect(dot([0, -3], [-1, 0])).toBe(-0);
  });
});

describe('inputs', () => {
  test('any iterable of numbers or bigints, even one that calls sum itself', () => {
    function* nested() {
      for (let i = 0; i < 40_000; i++) yield sum([i, 0.5]);
    }
    expect(sum(nested())).toBe(800_000_000);
    expect(sum(new Set([1, 2n ** 80n + 1n, -(2n ** 80n)]))).toBe(2);
    expect(sum(BigInt64Array.of(2n ** 62n + 1n, -(2n ** 62n)))).toBe(1);
    expect(dot(Int8Array.of(-3, 2), Uint32Array.of(5, 2 ** 32 - 1))).toBe(2 ** 33 - 17);
  });

  test('are left untouched', () => {
    const values = Float64Array.of(0.1, 1e30, -1e30);
    expect(sum(values.subarray(1))).toBe(0);
    expect([...values]).toEqual([0.1, 1e30, -1e30]);
  });

  test.each([
    [() => sum([1, '2']), /index 1 is not a number: it is the string "2"/],
    [() => sum(new Array(2)), /index 0 .* undefined/],
    [() => sum([[1, 2]]), /an array/],
    [() => sum(5), /iterable of numbers, not 5/],
    [() => sum('12'), /iterable of numbers/],
    [() => dot([1, 2], [1]), /lengths differ: 2 and 1/],
    [() => dot(new Set([1]), []), /lengths differ: 1 and 0/],
    [() => sum([1], { round: 'up' }), /unknown rounding mode/],
    [() => sum([1, 2 ** -58], { out: 'posit64' }), /roundToCode/],
    [() => new Accumulator().addCodes([256], 'e4m3'), /256 is not a code of e4m3/],
  ])('bad input %# is refused', (call, message) => {
    expect(call).toThrow(InputError);
    expect(call).toThrow(message);
  });
});

describe('Accumulator', () => {
  test('any split and order gives the same bytes', () => {
    const random = new Random(4);
    const values = randomValues(random, 3000, -200, 200);
    const oneByOne = new Accumulator();
    for (const value of random.shuffle([...values])) oneByOne.add(value);
    const parts = [values.slice(0, 77), values.slice(77)].map((part) =>
      Accumulator.fromBytes(new Accumulator().addAll(part).toBytes().buffer),
    );
    expect(parts[1].merge(parts[0]).toBytes()).toEqual(oneByOne.toBytes());
    expect(oneByOne.round()).toBe(rounded(trueSum(values)));
    expect(oneByOne.count).toBe(3000);
  });

  test('merges with itself', () => {
    const total = new Accumulator().add(1.5);
    expect(total.merge(total).round()).toBe(3);
  });

  test('a call that throws changes nothing', () => {
    const total = new Accumulator().add(1);
    expect(() => total.addAll([...new Array(20_000).fill(1), null])).toThrow(/index 20000/);
    expect([total.round(), total.count]).toEqual([1, 1]);
  });

  test('adds codes, also those that a number cannot hold', () => {
    const posit = format('posit64');
    const justAboveOne = posit.encode(1) + 1n;
    const total = new Accumulator().addCodes([justAboveOne], 'posit64');
    expect(total.roundToCode({ out: 'posit64' })).toBe(justAboveOne);
    expect(total.addCodes(Uint8Array.of(0xb8), 'e4m3').round()).toBe(2 ** -59);
  });

  test('a version 1 state opens', () => {
    const total = Accumulator.fromBytes(
      Buffer.from(
        '414343554d53554d000100030000000000000002ffffffc900000015000000000000000200064f964e68233a8000000000000ccccccccccccd0000981b1ee7',
        'hex',
      ),
    );
    expect([total.add(-1e30).round(), total.count]).toEqual([0.1, 3]);
  });

  test('any damaged or missing byte is noticed', () => {
    const bytes = new Accumulator().addAll([0.1, 1e30]).toBytes();
    for (let at = 0; at < bytes.length; at++) {
      expect(() => Accumulator.fromBytes(bytes.with(at, bytes[at] ^ 1))).toThrow(InputError);
      expect(() => Accumulator.fromBytes(bytes.subarray(0, at))).toThrow(InputError);
    }
  });
});

test('a Node that has relaxed SIMD uses the fused kernels', () => {
  const hasRelaxedSimd = Number.parseInt(process.versions.node, 10) >= 22;
  expect(fastest(builds) === builds.fusedWasm).toBe(hasRelaxedSimd);
});
