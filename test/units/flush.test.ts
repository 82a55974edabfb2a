import { expect, test } from 'vitest';
import { findUnit } from '../../src/catalogue.js';
import { model } from '../../src/hardware.js';
import { build, expectCircuitPasses } from '../support/hardware.js';

const UNITS = ['add', 'mul', 'fma', 'div', 'sqrt', 'convert', 'dot2', 'dot-add', 'complex-fma', 'dot-tree'];
const EVERYTHING = { flush: true, round: 'dynamic', flags: true };

test.for(UNITS.flatMap((unit) => findUnit(unit).architectures.map(({ name }) => [unit, name])))(
  '%s %s flushes as its model does',
  ([unit, arch]) => {
    expectCircuitPasses(build(unit, { arch, format: 'e4m3', ...EVERYTHING }), { cases: 200 });
    expectCircuitPasses(build(unit, { arch, format: 'e5m2', target: 'asic', ...EVERYTHING }), { cases: 200 });
  },
);

test("fp16 products are the unflushed ones, with zeros in the subnormals' place", () => {
  const [flushing, keeping] = [true, false].map((flush) => model('mul', { format: 'fp16', flush }));
  const zeroed = (code) => (code & 0x7c00n ? code : code & 0x8000n);
  for (let a = 0n; a < 0x10000n; a += 257n)
    for (const b of [0x0001n, 0x83ffn, 0x0400n, 0x3800n, 0xbbffn, 0x7c00n])
      expect(flushing({ a, b }).result).toBe(zeroed(keeping({ a: zeroed(a), b: zeroed(b) }).result));
});

test('a result that rounds up to the least normal number stays, and one below it underflows', () => {
  const cases = [
    { items: [{ a: 0x07ffn, b: 0x3800n }], wanted: { result: 0x0400n, flags: 3n } },
    { items: [{ a: 0x87fen, b: 0x3800n }], wanted: { result: 0x8000n, flags: 3n } },
    { items: [{ a: 0x0001n, b: 0x7c00n }], wanted: { result: 0x7e00n, flags: 16n } },
  ];
  expectCircuitPasses(build('mul', { format: 'fp16', flush: true, flags: true }), { cases });
});

test('a format without subnormals refuses it', () => {
  expect(() => build('add', { format: 'posit16', flush: true })).toThrow(/posit16 has none/);
});
