import { describe, expect, test } from 'vitest';
import { findUnit } from '../../src/catalogue.js';
import { verilogOf } from '../../src/generator/flow/verilog.js';
import { feedbackLoops } from '../../src/generator/hdl/pipeline/loops.js';
import { dot, format, sum } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { build, expectCircuitPasses, inYosys } from '../support/hardware.js';
import { timeline } from '../support/timeline.js';

const fp32 = format('fp32');
const ARCHITECTURES = findUnit('exact-sum').architectures.map(({ name }) => name);
const items = (as, bs) => as.map((a, i) => ({ a: fp32.encode(a), ...(bs && { b: fp32.encode(bs[i]) }) }));
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

const TINY = 2 ** -149;
const HOSTILE = {
  'signs that alternate across a run of ones': [2 ** 120, ...times(200, (i) => (i % 2 ? TINY : -TINY))],
  'a borrow through the whole register': [TINY, -2 * TINY],
  'carries at two far places in turn': times(400, (i) => (2 ** 24 - 1) * 2 ** (i % 2 ? 76 : -116)),
  'one place, then another, then the first': times(
    300,
    (i) => (2 ** 24 - 1) * 2 ** (i % 3 ? 7 : -25) * (i % 7 ? 1 : -1),
  ),
};

const numberOf = ({ result }) => fp32.decode(result);
const sumUnit = (arch, more) => build('exact-sum', { arch, format: 'fp32', ...more });
const named = (unit, pattern) => unit.circuit.signals.filter(({ name }) => pattern.test(name ?? ''));

describe.each(ARCHITECTURES)('%s', (arch) => {
  test('sums streams that are made to hurt', () => {
    const sets = [
      ...Object.values(HOSTILE),
      [1e30, 2446, -1e30, 1e20, 6333, -1e20],
      ...times(5, (i) => [i - 2]),
    ];
    const cases = sets.map((values) => ({
      items: items(values),
      wanted: { result: fp32.encode(sum(values, { out: 'fp32' })), overflow: 0n },
    }));
    expectCircuitPasses(sumUnit(arch), { cases: [...cases, ...cases] });
  });

  test("gives Fiolhais's truncated results, also where the leading digits alone would mislead", () => {
    const ones = (values) =>
      items(
        values,
        values.map(() => 1),
      );
    const published = [
      [ones([...Array(2047).fill(1), 1e-18, 1e-18, ...Array(2047).fill(-1)]), 0x221392efn],
      [ones(times(4096, (i) => 1 + i / 4096)), 0x45bffc00n],
      [ones(times(4096, (i) => 1 / (i + 1) ** 2)), 0x3fd28533n],
      [items([1, -(2 ** -100)], [1, 2 ** -100]), 0x3f7fffffn],
    ];
    expect(fp32.encode(dot([1, -(2 ** -100)], [1, 2 ** -100], { out: 'fp32', round: 'rtz' }))).toBe(
      0x3f7fffffn,
    );
    const cases = published.map(([set, result]) => ({ items: set, wanted: { result } }));
    expectCircuitPasses(build('exact-dot', { arch, format: 'fp32', round: 'rtz' }), { cases });
  });
});

test("segmented: the loop's path does not grow with the range", () => {
  const loop = (arch, name) => {
    const { circuit, estimate } = build('exact-sum', { arch, format: name, target: 'gates' });
    return Math.max(...feedbackLoops(circuit).map((signals) => estimate().periodOf(signals)));
  };
  expect(loop('segmented', 'fp64')).toBe(loop('segmented', 'fp32'));
  expect(loop('plain', 'fp64')).toBeGreaterThan(5 * loop('plain', 'fp32'));
  expect(() => build('exact-sum', { arch: 'plain', format: 'fp64', mhz: 150 })).toThrow(
    /loop through total.*--arch segmented can meet it/,
  );
});

test.for([
  ['flagged-register', 2],
  ['non-stalling', 1],
  ['summing-matrix', 1],
  ['adder-row', 1],
])('%s takes a term every %i cycles, whatever the carries', ([arch, interval]) => {
  for (const values of Object.values(HOSTILE))
    expect(new Set(timeline(sumUnit(arch), [items(values)]).gaps)).toEqual(new Set([interval]));
});

test('flagged-ram writes at most r + 1 blocks for a term, in a RAM that Yosys infers', async (context) => {
  const unit = sumUnit('flagged-ram');
  const [writes] = named(unit, /^writes$/);
  const counts = [];
  timeline(unit, [items(HOSTILE['signs that alternate across a run of ones'])], (simulator) =>
    counts.push(Number(simulator.peek(writes))),
  );
  // A 24-bit term touches r = 2 blocks of 32 bits, and each of these carries crosses eight.
  expect(counts.reduce((a, b) => a + b)).toBe(2 + 200 * 3);
  await inYosys(
    context,
    verilogOf(unit),
    'proc',
    'opt_clean',
    'memory -nomap',
    'select -assert-count 1 t:$mem_v2 r:WR_PORTS=1 %i',
  );
});

test('stalling waits for carries only', () => {
  const gaps = (values) => timeline(sumUnit('stalling', { headroom: 0 }), [items(values)]).gaps.slice(3);
  expect(new Set(gaps(HOSTILE['signs that alternate across a run of ones']))).toEqual(new Set([1]));
  expect(Math.max(...gaps(HOSTILE['carries at two far places in turn']))).toBeGreaterThan(1);
});

test.for([
  ['either sign', -1, 0.99],
  ['one sign', 0, 0.96],
])('stalling takes nearly a product in every cycle from data of %s', ([, least, rate]) => {
  const random = new Random(2);
  const draw = () => times(4000, () => least + (1 - least) * random.fraction());
  const set = items(draw(), draw());
  const termsPerCycle = (headroom) => {
    const { takenAt } = timeline(build('exact-dot', { arch: 'stalling', headroom }), [set]);
    return set.length / (takenAt.at(-1) - takenAt[0] + 1);
  };
  expect(termsPerCycle(undefined)).toBeGreaterThan(rate);
  expect(termsPerCycle(0)).toBeLessThan(0.8);
});

test('non-stalling keeps its carry registers within their width', () => {
  const unit = sumUnit('non-stalling', { segment: 8 });
  const carries = named(unit, /^carry\d+$/);
  const random = new Random(1);
  const places = times(6, (i) => 40 * i - 125);
  const streams = [...Object.values(HOSTILE), times(600, () => (2 ** 24 - 1) * 2 ** random.pick(places))];
  let largest = 0;
  const { results } = timeline(
    unit,
    streams.map((values) => items(values)),
    (simulator) => {
      for (const carry of carries)
        largest = Math.max(largest, Math.abs(Number(BigInt.asIntN(carry.width, simulator.peek(carry)))));
    },
  );
  expect(results.map(numberOf)).toEqual(streams.map((values) => sum(values, { out: 'fp32' })));
  expect(largest).toBeGreaterThan(1);
  expect(largest).toBeLessThan(2 ** (carries[0].width - 1) - 2);
});

test('summing-matrix takes the next set while the readout is still on its way down', () => {
  const { takenAt, results } = timeline(sumUnit('summing-matrix'), [items([1, 2]), items([4])]);
  expect(results.map(numberOf)).toEqual([3, 4]);
  expect(takenAt[2]).toBeLessThan(results[0].cycle - 2);
});

test("summing-matrix: half-width transfer registers give Kirchner and Kulisch's four columns and ten rows", () => {
  const ibm64 = format('ibm64');
  const [narrow, wide] = [16, 32].map((transfer) =>
    build('exact-dot', { arch: 'summing-matrix', format: 'ibm64', 'max-terms': 2 ** 50, transfer }),
  );
  const shapeOf = (unit) => {
    const pieces = named(unit, /^piece\d+$/).filter(({ op }) => op.kind === 'register');
    const rows = new Set(pieces.map(({ scope }) => scope)).size;
    return { rows, rowBits: (pieces.length * pieces[0].width) / rows };
  };
  expect([narrow, wide].map(shapeOf)).toEqual([
    { rows: 10, rowBits: 128 },
    { rows: 5, rowBits: 256 },
  ]);
  const published = [1e50, 2446, -1e50, 1e40, 6333, -1e40].map((a) => ({
    a: ibm64.encode(a),
    b: ibm64.encode(1),
  }));
  expectCircuitPasses(narrow, { cases: [{ items: published, wanted: { result: ibm64.encode(8779) } }] });
});

test.for(['summing-matrix', 'adder-row'])(
  'shortened-sum %s: later passes over the marked terms make the exact total',
  (arch) => {
    const unit = build('shortened-sum', { arch, range: 64, 'max-terms': 64 });
    const random = new Random(3);
    const values = times(40, () => Math.fround((random.fraction() - 0.5) * 2 ** random.between(-140, 120)));
    const lowest = Number(/e is (-?\d+)/.exec(unit.design.contract)[1]);
    /** The terms that the segments stand for, in this pass and the later ones. */
    const pass = (terms, window) => {
      if (terms.length === 0) return [];
      const [marks, segments] = [[], []];
      const set = items(terms).map((item) => ({
        ...item,
        window: BigInt.asUintN(unit.design.ports.inputs.window, BigInt(window)),
      }));
      timeline(unit, [set], (simulator) => {
        if (simulator.get('mark_valid')) marks.push(simulator.get('mark'));
        if (simulator.get('segment_valid')) segments.push(simulator.get('segment'));
      });
      segments.push(BigInt.asIntN(32, segments.pop()));
      const [below, above] = [1n, 2n].map((side) => terms.filter((_, i) => marks[i] === side));
      if (window === 0) expect(below.length + above.length).toBeGreaterThan(20);
      const parts = segments.map((segment, i) => Number(segment) * 2 ** (lowest + 32 * (window + i)));
      return [...parts, ...pass(below, window - 2), ...pass(above, window + 2)];
    };
    expect(sum([...pass(values, 0), ...values.map((value) => -value)])).toBe(0);
  },
);

test('exact-sum rounds to ibm32 as the library does, in every mode', () => {
  for (const input of ['ibm32', 'fp64'])
    expectCircuitPasses(build('exact-sum', { in: input, out: 'ibm32', round: 'dynamic', flags: true }), {
      cases: 400,
    });
});

test('adder-row reports a counter that overflows, and only that', () => {
  const unit = sumUnit('adder-row', { 'counter-bits': 8, segment: 8 });
  // This term fills a whole segment, so all but the first in 256 carry.
  const full = (count) => items(Array(count).fill(255 * 2 ** 2));
  const { results } = timeline(unit, [full(128), full(129), full(3)]);
  expect(results.map(({ overflow }) => overflow)).toEqual([0n, 1n, 0n]);
  expect([results[0], results[2]].map(numberOf)).toEqual([128 * 1020, 3 * 1020]);
});

test("the readout keeps the digits that Kirchner and Kulisch's filter table loses", () => {
  // Lowest first: F1 FF FF 01 00.
  const values = [0x01ff_ff00 * 4, 0xf1 * 4];
  expect(
    timeline(sumUnit('adder-row', { segment: 8, round: 'rtz' }), [items(values)]).results.map(numberOf)[0],
  ).toBe(0x01ff_fff0 * 4);
});
