import { expect, test } from 'vitest';
import { exactProduct, finite, infinity, NAN, negate } from '../../src/numbers/formats/exact-value.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import { Arithmetic, IntervalArithmetic } from '../../src/numbers/precision/index.js';
import { aimedValue, canonical, mpfr } from './mpfr.js';

const PRECISIONS = [2, 3, 24, 31, 32, 33, 53, 63, 64, 65, 127, 128, 129, 255, 256, 257, 511, 512, 513, 4096];
const NAMES = {
  add: 'add',
  sub: 'subtract',
  mul: 'multiply',
  fma: 'fma',
  div: 'divide',
  sqrt: 'sqrt',
  set: 'from',
};
const SPECIALS = [NAN, infinity(0), infinity(1), finite(0, 0n, 0), finite(1, 0n, 0)];

test.each(ROUNDING_MODES)('every operation agrees with MPFR under %s', (round) => {
  const random = new Random(9);
  for (const bits of PRECISIONS) {
    const arithmetic = new Arithmetic(bits, { round });
    const draw = (size = bits) => (random.chance(0.04) ? random.pick(SPECIALS) : aimedValue(random, size));
    for (let i = 0; i < (bits > 600 ? 3 : 20); i++) {
      const [a, b, c, tie] = [draw(), draw(), draw(), draw(bits + 1)];
      const cases = [
        ['add', a, b],
        ['sub', a, arithmetic.add(a, b)],
        ['mul', a, b],
        ['fma', a, b, c],
        ['fma', a, b, negate(arithmetic.multiply(a, b))],
        ['div', a, b],
        ['div', exactProduct(tie, b), b],
        ['sqrt', a],
        ['sqrt', exactProduct(tie, tie)],
        ['set', tie],
      ];
      for (const [name, ...values] of cases) {
        expect(canonical(arithmetic[NAMES[name]](...values)), `${name} at ${bits}`).toEqual(
          mpfr(name, values, bits, round),
        );
      }
      const text = `${random.pick(['', '-'])}${random.bits(bits + 9) + 1n}e${random.between(-400, 400)}`;
      const value = arithmetic.from(text);
      expect(canonical(value), text).toEqual(mpfr('text', [text], bits, round));
      expect(mpfr('text', [arithmetic.toText(value)], bits, 'rne')).toEqual(canonical(value));
    }
  }
});

test('decimal text rounds once, in the mode', () => {
  const random = new Random(2);
  const tiesAway = new Arithmetic(53, { round: 'rmm' });
  for (let i = 0; i < 500; i++) {
    const value =
      random.pick([1, random.fraction(), random.between(1, 999) / 8]) * 10 ** random.between(-25, 25);
    const digits = random.between(1, 14);
    expect(tiesAway.toText(value, digits)).toBe(String(Number(value.toPrecision(digits))));
  }
  const texts = ROUNDING_MODES.map((round) => new Arithmetic(53, { round }).toText(-0.125, 2));
  expect(texts).toEqual(['-0.12', '-0.12', '-0.13', '-0.12', '-0.13', '-0.13']);
});

test('comparison, conversion and the ends of the range', () => {
  const p = new Arithmetic(100);
  expect([p.compare(0, -0), p.compare(-2, -1), p.compare(0.1, '0.1'), p.compare(1, 'nan')]).toEqual([
    0,
    -1,
    1,
    Number.NaN,
  ]);
  expect(p.encode(p.divide(1, 3), 'fp32')).toBe(0x3eaaaaabn);
  expect(p.toNumber(p.decode(0x2a, 'e4m3'))).toBe(0.3125);
  expect(['1e999999999', '-1e-999999999'].map((text) => p.toText(text))).toEqual(['Infinity', '-0']);
  expect(new Arithmetic(8, { round: 'rtz' }).from('1e999999999')).toEqual(finite(0, 255n, 2 ** 20 - 7));
  expect(() => new Arithmetic(1)).toThrow('from 2 to 16384');
  expect(() => p.add('1O', 1)).toThrow('"1O" is not a number');
});

test('an interval end is closed only where it is attained', () => {
  const p = new IntervalArithmetic(10);
  const text = (interval) => p.toText(interval, 4);
  expect(text(p.divide(p.from(1), p.from(3)))).toBe('(0.333, 0.3335)');
  expect(text(p.add(p.from(1, 2, '[)'), p.from(3, 4)))).toBe('[4, 6)');
  expect(text(p.subtract(p.from(1, 2, '[)'), p.from(3, 4, '[)')))).toBe('(-3, -1)');
  expect(text(p.multiply(p.from(0, 1), p.from(2, 'inf', '()')))).toBe('[0, Infinity)');
  expect(text(p.multiply(p.from(-2, 2, '(]'), p.from(-3, 3, '(]')))).toBe('(-6, 6]');
  expect(text(p.divide(p.from(1, 2), p.from(-1, 0, '[)')))).toBe('(-Infinity, -1]');
  expect(text(p.divide(p.from(1), p.from(-1, 1)))).toBe('(-Infinity, Infinity)');
  expect(text(p.multiply(p.from(0), p.from('inf')))).toBe('NaN');
  expect(text(p.sqrt(p.from(4, 9, '(]')))).toBe('(2, 3]');
  expect([p.isBelow(p.from(0, 1, '[)'), p.from(1)), p.isBelow(p.from(0, 1), p.from(1))]).toEqual([
    true,
    false,
  ]);
  expect(() => p.from(2, 1)).toThrow('empty');
});

test('intervals hold the result for every pair of members', () => {
  const random = new Random(4);
  const [p, fine] = [new IntervalArithmetic(5), new Arithmetic(200, { round: 'rod' })];
  const draw = () => {
    const low = random.between(-20, 20);
    const high = low + random.between(1, 20);
    const interval = p.from(low, high, random.pick(['[]', '[)', '(]', '()']));
    return [interval, [low, low + 0.25, high - 0.25, high].filter((x) => p.contains(interval, x))];
  };
  for (let i = 0; i < 200; i++) {
    const [[a, xs], [b, ys]] = [draw(), draw()];
    for (const name of ['add', 'subtract', 'multiply', 'divide']) {
      const result = p[name](a, b);
      const pairs = xs.flatMap((x) => ys.filter((y) => y !== 0).map((y) => [x, y]));
      expect(pairs.filter(([x, y]) => !p.contains(result, fine[name](x, y)))).toEqual([]);
    }
  }
});
