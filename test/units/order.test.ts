import { expect, test } from 'vitest';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { assertSame } from '../blocks/evaluate.js';
import { operator } from './scalar-bench.js';

test.each(['ieee-e3m2', 'e2m1', 'posit6', 'e4m3fnuz', 'binary8p1'])(
  "compare and min-max order every pair of %s values as the host's doubles do",
  (name) => {
    const format = scalarFormat(name);
    const [compare, minMax] = ['compare', 'min-max'].map((unit) => operator(unit, { format: name }).run);
    const values = Array.from({ length: 2 ** format.width }, (_, code) => [
      BigInt(code),
      format.decode(code),
    ]);
    for (const [a, x] of values)
      for (const [b, y] of values) {
        const numbers = [x, y].filter((value) => !Number.isNaN(value));
        const order = { less: BigInt(x < y), equal: BigInt(x === y), unordered: BigInt(numbers.length < 2) };
        assertSame(compare({ a, b }), order, { a, b });
        const max = (a ^ b) & 1n;
        const result = format.encode(
          numbers.length > 0 ? (max ? Math.max : Math.min)(...numbers) : Number.NaN,
        );
        assertSame(minMax({ a, b, max }), { result }, { a, b, max });
      }
  },
);

test('a quiet NaN is invalid only in a signalling comparison', () => {
  const { run } = operator('compare', { format: 'fp16', flags: true });
  const flags = [0x7e00n, 0x7d00n].flatMap((a) =>
    [0n, 1n].map((signalling) => run({ a, b: 0n, signalling }).flags),
  );
  expect(flags).toEqual([0n, 16n, 16n, 16n]);
});

test("classify sets RISC-V's bits", () => {
  const { run } = operator('classify', { format: 'fp16' });
  const codes = [0xfc00n, 0xbc00n, 0x83ffn, 0x8000n, 0n, 1n, 0x400n, 0x7c00n, 0xfc01n, 0x7e00n];
  expect(codes.map((a) => run({ a }).result)).toEqual(codes.map((_, bit) => 1n << BigInt(bit)));
  for (const format of ['e4m3', 'binary8p3', 'posit8']) operator('classify', { format }).checkOwnCases(300);
});
