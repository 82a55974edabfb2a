import { expect, test } from 'vitest';
import {
  atLeastConstant,
  BitHeap,
  leadingSigns,
  leadingZeros,
  MULTIPLIERS,
  multiply,
  multiplySigned,
  normalize,
  product,
  shiftLeft,
  shiftRight,
  toFixed,
  unpack,
} from '../../src/generator/blocks/index.js';
import { patternedBits } from '../../src/generator/kit/cases/codes.js';
import { bitLength, mask } from '../../src/numbers/formats/bits.js';
import { exactProduct, toInteger } from '../../src/numbers/formats/exact-value.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Random } from '../../src/numbers/formats/random.js';
import { assertSame, evaluator } from './evaluate.js';

const { asIntN, asUintN } = BigInt;

/** Compares a circuit with its meaning on patterned inputs. */
function check(widths, build, meaning, cases = 500) {
  const [run, random] = [evaluator(widths, build), new Random(2)];
  for (let i = 0; i < cases; i++) {
    const given = Object.fromEntries(
      Object.entries(widths).map(([name, width]) => [name, patternedBits(random, width)]),
    );
    assertSame(run(given), meaning(given), given);
  }
}

test.each([3, 9, 40])('shifters move a signed word within %i bits', (width) => {
  check(
    { x: 9, by: 6 },
    ({ x, by }) => ({ left: shiftLeft(x, by, width, { above: x.msb }), ...shiftRight(x, by, width, x.msb) }),
    ({ x, by }) => {
      const scaled = asIntN(9, x) << BigInt(width);
      const kept = scaled >> (by + 9n);
      return {
        left: asUintN(width, asIntN(9, x) << by),
        kept: asUintN(width, kept),
        sticky: BigInt(kept << (by + 9n) !== scaled),
      };
    },
  );
});

test.each([2, 7, 8, 37])('counters find the leading run of %i bits', (width) => {
  check(
    { x: width },
    ({ x }) => ({ zeros: leadingZeros(x), signs: leadingSigns(x) }),
    ({ x }) => ({
      zeros: BigInt(width - bitLength(x)),
      signs: BigInt(width - 1 - bitLength(asIntN(width, x) < 0n ? x ^ mask(width) : x)),
    }),
  );
});

test('the normaliser stops at its limit and keeps a sticky bit', () => {
  check(
    { x: 45, limit: 7 },
    ({ x, limit }) => normalize(x.or(1), { limit, keep: 6 }),
    ({ x, limit }) => {
      const distance = BigInt(Math.min(Number(limit), 45 - bitLength(x | 1n)));
      const moved = (x | 1n) << distance;
      return { distance, kept: moved >> 39n, sticky: BigInt(asUintN(39, moved) !== 0n) };
    },
  );
});

test('comparing with a constant is right for every pair of 5-bit values', () => {
  for (let threshold = 0n; threshold <= 32n; threshold++) {
    const run = evaluator({ x: 5 }, ({ x }) => ({ holds: atLeastConstant(x, threshold) }));
    for (let x = 0n; x < 32n; x++) expect(run({ x }).holds).toBe(BigInt(x >= threshold));
  }
});

test.each([1, 2, 3, 5, 7, 13, 40])('a heap sums %i rows of every kind', (count) => {
  const random = new Random(count);
  const rows = Array.from({ length: count }, (_, i) => ({
    name: `row${i}`,
    width: random.between(1, 14),
    shift: random.between(0, 6),
    signed: random.chance(0.5),
    use: random.pick(['add', 'subtract', 'either']),
  }));
  check(
    { negate: 1, ...Object.fromEntries(rows.map(({ name, width }) => [name, width])) },
    (port) => {
      const heap = new BitHeap(18).addConstant(-77n);
      for (const row of rows) {
        if (row.use === 'either') heap.addOrSubtract(port[row.name], port.negate, row);
        else heap[row.use](port[row.name], row);
      }
      return { sum: heap.sum() };
    },
    (given) => {
      const terms = rows.map(({ name, width, shift, signed, use }) => {
        const term = (signed ? asIntN(width, given[name]) : given[name]) << BigInt(shift);
        return use === 'subtract' || (use === 'either' && given.negate) ? -term : term;
      });
      return {
        sum: asUintN(
          18,
          terms.reduce((total, term) => total + term, -77n),
        ),
      };
    },
    100,
  );
});

test.each(MULTIPLIERS)('the %s multiplier gives full products', (style) => {
  for (const [m, n] of [
    [1, 1],
    [4, 4],
    [11, 7],
    [24, 24],
  ]) {
    check(
      { a: m, b: n },
      ({ a, b }) => ({ unsigned: multiply(a, b, style), signed: multiplySigned(a, b, style) }),
      ({ a, b }) => ({ unsigned: a * b, signed: asUintN(m + n, asIntN(m, a) * asIntN(n, b)) }),
      100,
    );
  }
});

test.each(['fp16', 'e4m3', 'e5m2fnuz', 'e2m1', 'posit8', 'posit9es0', 'posit4es3', 'int8', 'e8m0'])(
  'a product of two %s codes lands exactly on a grid',
  (name) => {
    const format = scalarFormat(name);
    const grid = { lsb: 2 * format.lsb, width: 2 * (format.msb - format.lsb) + 3 };
    check(
      { a: format.width, b: format.width },
      ({ a, b }) => {
        const exact = product(unpack(a, format), unpack(b, format));
        return { word: toFixed(exact, grid), nan: exact.isNaN, infinite: exact.isInfinity };
      },
      ({ a, b }) => {
        const value = exactProduct(format.value(a), format.value(b));
        if (value.kind === 'nan') return { nan: 1n };
        if (value.kind === 'infinity') return { nan: 0n, infinite: 1n };
        return { nan: 0n, infinite: 0n, word: asUintN(grid.width, toInteger(value, grid.lsb)) };
      },
    );
  },
);
