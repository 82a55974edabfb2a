import { expect, test } from 'vitest';
import { dot, format, matmul } from '../../src/index.js';
import { Entries } from '../../src/numbers/exact/matrix/entries.js';
import { integerEntries } from '../../src/numbers/exact/matrix/integers.js';
import { jobOf } from '../../src/numbers/exact/matrix/job.js';
import { NumberRounder } from '../../src/numbers/formats/number-rounder.js';
import { Random } from '../../src/numbers/formats/random.js';

const [HEIGHT, LENGTH, WIDTH] = [7, 20_001, 19];

test.each([
  { name: 'e2m1', largest: 6, suits: true },
  { name: 'int8', largest: 127, suits: true },
  { name: 'e4m3', largest: 22, suits: true },
  { name: 'e4m3', largest: 448, suits: false },
])('$name up to $largest is exact on the integer kernel, if it suits that', ({ name, largest, suits }) => {
  const random = new Random(largest);
  const rounder = new NumberRounder(format(name));
  // The first line makes the largest sums there are, and the second zeros of either sign.
  const lines = (count, zero) =>
    Array.from({ length: count }, (_, line) =>
      new Float64Array(LENGTH).map(() =>
        rounder.round([largest, zero][line] ?? largest * (2 * random.fraction() - 1)),
      ),
    );
  const [a, b] = [lines(HEIGHT, -0), lines(WIDTH, 0)];
  const [left, right] = [a, b].map((all) => ({
    data: all.flatMap((line) => [...line]),
    shape: [all.length, LENGTH],
  }));
  const bias = new Float64Array(WIDTH).map(() => random.fraction());
  for (const [rounding, add] of [
    [{ out: 'fp32' }],
    [{ out: 'fp32', round: 'rdn' }],
    [{ out: 'fp64' }, bias],
  ]) {
    const options = { ...rounding, in: name, transpose: 'b', add: add && { data: add, shape: [1, WIDTH] } };
    const job = jobOf(left, right, options);
    expect(integerEntries(job, new Entries(job))).toBe(suits);
    const entry = (row, column, j) =>
      add ? dot([...row, add[j]], [...column, 1], rounding) : dot(row, column, rounding);
    expect([...matmul(left, right, options).data]).toEqual(
      a.flatMap((row) => b.map((column, j) => entry(row, column, j))),
    );
  }
});

test.each(['e4m3', 'e5m2fnuz', 'e2m1', 'fp16', 'bf16', 'int8', 'posit8'])(
  '%s rounds many values as it does each',
  (name) => {
    const random = new Random(8);
    const target = format(name);
    const values = new Float64Array(4000).map(
      () => random.between(-4096, 4096) * 2 ** random.between(-40, 8),
    );
    values.set([0, -0, -1e-300, 1e300]);
    const results = new Float64Array(values.length);
    new NumberRounder(target).roundAll(values, results);
    expect([...results]).toEqual([...values].map((value) => target.decode(target.encode(value))));
  },
);
