import { expect, test } from 'vitest';
import { model } from '../../src/hardware.js';
import { Accumulator, dot, format, sum } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { build, expectVerilogPasses } from '../support/hardware.js';

const codes = (name, values) => values.map((value) => format(name).encode(value));
const setOf = (name, as, bs) =>
  codes(name, as).map((a, i) => (bs ? { a, b: format(name).encode(bs[i]) } : { a }));

test.for([
  ['exact-sum', { in: 'fp32', out: 'fp32', round: 'rdn', latency: 4 }],
  ['exact-sum', { in: 'fp64', out: 'fp16', round: 'rod' }],
  ['exact-dot', { in: 'bf16', out: 'fp32', round: 'rup', latency: 2 }],
  ['exact-dot', { in: 'posit16', out: 'posit8', round: 'rne' }],
])('the Verilog of %s %o gives the bits of the library', async ([name, options], context) => {
  const unit = build(name, options);
  const { aimed, directed } = unit.design.behaviour;
  const random = new Random(5);
  const cases = [...directed(), ...Array.from({ length: 40 }, () => aimed(random))].map((items) => {
    const [as, bs] = ['a', 'b'].map((port) =>
      items.map((item) => format(options.in).decode(item[port] ?? 0n)),
    );
    const rounding = { out: options.out, round: options.round };
    const total = name === 'exact-dot' ? dot(as, bs, rounding) : sum(as, rounding);
    return { items, wanted: { result: format(options.out).encode(total), overflow: 0n } };
  });
  await expectVerilogPasses(context, unit, { cases });
});

test('skipped lanes count for nothing, not even a sign', () => {
  const unit = model('exact-sum', { format: 'fp16', lanes: 2 });
  expect(unit([{ a: 0x7e00_8000n, in_skip: 2n }]).result).toBe(0x8000n);
  expect(unit([{ a: 0n, in_skip: 3n }]).result).toBe(new Accumulator().roundToCode({ out: 'fp16' }));
});

test('overflow stays low up to --max-terms, and rises beyond', () => {
  const unit = model('exact-sum', { in: 'fp16', 'max-terms': 8 });
  const overflow = (count) => unit(setOf('fp16', Array(count).fill(65504))).overflow;
  expect([overflow(8), overflow(9)]).toEqual([0n, 1n]);
});

test('a range that no tool would take is refused', () => {
  expect(() => build('exact-dot', { format: 'ieee-e20m10' })).toThrow(/the limit is 140000.*window-dot/);
});

test('float-sum and float-dot are a plain loop', () => {
  const random = new Random(3);
  const [as, bs] = [0, 1].map(() => Array.from({ length: 300 }, () => Math.fround(random.fraction() - 0.5)));
  const loop = (terms) => terms.reduce((total, term) => Math.fround(total + Math.fround(term)));
  const value = (name, set) => format('fp32').decode(model(name, { format: 'fp32' })(set).result);
  expect(value('float-sum', setOf('fp32', as))).toBe(loop(as));
  expect(value('float-dot', setOf('fp32', as, bs))).toBe(loop(as.map((a, i) => a * bs[i])));
  expect(loop(as)).not.toBe(sum(as, { out: 'fp32' }));
});

test("the window gives Uguen's two sums of cosines", () => {
  const window = { format: 'fp32', msb: 17, lsb: -50, 'input-msb': 1, round: 'rtz' };
  const cosines = (count, phase) => Array.from({ length: count }, (_, i) => Math.cos(i + phase));
  expect(model('window-sum', window)(setOf('fp32', cosines(99_995, 0)))).toEqual({
    result: 0xbe55f014n,
    overflow: 0n,
  });
  expect(model('window-dot', window)(setOf('fp32', cosines(130_000, 0), cosines(130_000, 0.5))).result).toBe(
    0x475ed34bn,
  );
});

test('the window truncates magnitudes, and reports what does not fit', () => {
  const unit = (values) =>
    model('window-sum', { format: 'fp16', msb: 3, lsb: -1, 'input-msb': 2 })(setOf('fp16', values));
  expect(unit([1.75, -0.75])).toEqual({ result: 0x3c00n, overflow: 0n });
  for (const values of [[4], [3, 3, 3, -3]]) expect(unit(values)).toEqual({ result: 0x7e00n, overflow: 1n });
});
