import { expect, test } from 'vitest';
import { dot, format, matmul, sum } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';

const [ibm32, ibm64] = ['ibm32', 'ibm64'].map(format);

test.for([
  [1, 0x41100000n],
  [0.5, 0x40800000n],
  [-118.625, 0xc276a000n],
  [-0, 0x80000000n],
  [16 ** -65, 0x00100000n],
  [16 ** -70, 0x00000001n],
  [(1 - 16 ** -6) * 16 ** 63, 0x7fffffffn],
])('%d has the code that System/360 gives it', ([value, code]) => {
  expect([ibm32.encode(value), ibm32.decode(code), ibm64.encode(value)]).toEqual([code, value, code << 32n]);
});

test('a leading digit of 1 costs three bits, and what is too large saturates', () => {
  expect([ibm32.encode('0.1', 'rtz'), ibm32.encode('0.1')]).toEqual([0x40199999n, 0x4019999an]);
  expect([2 ** -20, 2 ** -21].map((step) => sum([1, step], { out: 'ibm32' }))).toEqual([1 + 2 ** -20, 1]);
  expect(ibm32.encode(1 - 2 ** -26)).toBe(0x41100000n);
  expect([1e100, -Infinity].map((value) => ibm32.encode(value))).toEqual([0x7fffffffn, 0xffffffffn]);
  expect(() => ibm32.encode(Number.NaN)).toThrow(/ibm32 cannot hold/);
});

test('rounding down and up gives neighbours, and an unnormalised code ranks as its value', () => {
  const random = new Random(1);
  for (let i = 0; i < 2000; i++) {
    const value =
      random.pick([1, -1]) *
      random.pick([1 - 2 ** -40, 0.1 + random.fraction()]) *
      2 ** random.between(-284, 250);
    const [below, above] = ['rdn', 'rup'].map((mode) => ibm32.encode(value, mode));
    expect([ibm32.decode(below) < value, ibm32.decode(above) > value]).toEqual([true, true]);
    expect(ibm32.ordinal(above) - ibm32.ordinal(below)).toBe(1n);
  }
  expect(ibm32.ordinal(0x42010000n)).toBe(ibm32.ordinal(0x41100000n));
});

test('dot products and matrices take the codes', () => {
  const values = [1e50, 2446, -1e50, 1e40, 6333, -1e40];
  expect(dot(values, Array(6).fill(1), { out: 'ibm64' })).toBe(8779);
  const matrix = (numbers, shape) => ({
    data: Uint32Array.from(numbers, (x) => Number(ibm32.encode(x))),
    shape,
    format: 'ibm32',
  });
  const { data } = matmul(matrix(values, [1, 6]), matrix(Array(6).fill(1), [6, 1]), { out: 'ibm32' });
  expect(ibm32.decode(data[0])).toBe(8779);
});
