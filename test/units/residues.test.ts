import { expect, test } from 'vitest';
import { setOf, unpackLanes } from '../../src/generator/kit/model/lanes.js';
import { model } from '../../src/hardware.js';
import { format, intervalSum, sum } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { build, expectCircuitPasses, expectVerilogPasses } from '../support/hardware.js';
import { timeline } from '../support/timeline.js';

const [fp32, fp64, bf16] = ['fp32', 'fp64', 'bf16'].map(format);

test("two-sum equals Knuth's six additions", () => {
  const unit = build('two-sum', { format: 'fp64' });
  const random = new Random(1);
  const cases = Array.from({ length: 3000 }, () => unit.design.behaviour.aimed(random)).flatMap((items) => {
    const [a, b] = [items[0].a, items[0].b].map((code) => fp64.decode(code));
    const total = a + b;
    const residue = a - (total - (total - a)) + (b - (total - a));
    return Number.isFinite(residue)
      ? { items, wanted: { result: fp64.encode(total), residue: fp64.encode(residue + 0) } }
      : [];
  });
  expectCircuitPasses(unit, { cases });
});

test('two-sum is right for every pair of an 8-bit format', () => {
  const unit = build('two-sum', { format: 'ieee-e4m3' });
  const cases = Array.from({ length: 2 ** 16 }, (_, i) => [{ a: BigInt(i >> 8), b: BigInt(i & 255) }]);
  expectCircuitPasses(unit, {
    cases: cases.map((items) => ({ items, wanted: unit.design.behaviour.model(items) })),
  });
});

/** Sends sets back to back, and gives each one's outputs with the residues that came out for it. */
function stream(unit, sets) {
  const residues = sets.map(() => []);
  const { results } = timeline(unit, sets, (simulator, set) => {
    if (simulator.get('residue_valid'))
      residues[set].push(...unpackLanes(simulator.get('residue'), 16, unit.params.lanes));
  });
  return {
    results: results.map((outputs, set) => ({ ...outputs, residues: residues[set] })),
    cycles: results.at(-1).cycle,
  };
}

test.for([1, 3])('tree-sum with %i lanes: converged is never wrong, and the residues replay', (lanes) => {
  const unit = build('tree-sum', { format: 'bf16', lanes, 'max-terms': 128, 'adder-stages': 2 });
  const shape = { formats: [bf16], lanes };
  const random = new Random(4);
  const draw = build('exact-sum', { format: 'bf16' }).design.behaviour.aimed;
  const sets = Array.from({ length: 400 }, () => draw(random).map(({ a }) => a));
  const values = (codes) => codes.map((code) => bf16.decode(code));
  const asItems = (codes) =>
    setOf(
      shape,
      codes.map((code) => [code]),
    );
  let replayed = 0;
  for (const [i, { result, converged, overflow, residues }] of stream(
    unit,
    sets.map(asItems),
  ).results.entries()) {
    const wanted = bf16.encode(sum(values(sets[i]), { out: 'bf16' }));
    if (converged) expect(result).toBe(wanted);
    if (converged || overflow) continue;
    expect(sum([...values([result, ...residues]), ...values(sets[i]).map((value) => -value)]) + 0).toBe(0);
    const [again] = stream(unit, [asItems([result, ...residues.filter(Boolean)])]).results;
    if (again.converged) expect(again.result).toBe(wanted);
    replayed += Number(again.converged);
    if (replayed > 5) break;
  }
  expect(replayed).toBeGreaterThan(5);
});

test('tree-sum converges on ordinary data, at about a term per cycle', () => {
  const random = new Random(5);
  const unit = build('tree-sum', { format: 'fp32', 'max-terms': 1024 });
  const sets = Array.from({ length: 8 }, () =>
    Array.from({ length: 1024 }, () => ({ a: fp32.encode(random.fraction() - 0.5) })),
  );
  const { results, cycles } = stream(unit, sets);
  expect(results.map(({ converged }) => converged)).toEqual(Array(8).fill(1n));
  expect(cycles / (8 * 1024)).toBeLessThan(1.3);
});

test('tree-sum does not accept 1 for a sum just below the halfway point under it', () => {
  const { result, converged } = model('tree-sum', { format: 'fp64' })(
    [1, -(2 ** -54), -(2 ** -200)].map((a) => ({ a: fp64.encode(a) })),
  );
  expect([fp64.decode(result), converged]).toEqual([1, 0n]);
});

test.for([1, 3])('tree-sum --ties with %i lanes: replay settles every near tie', (lanes) => {
  const unit = build('tree-sum', { format: 'bf16', lanes, 'max-terms': 64, 'adder-stages': 1, ties: true });
  /** Replays until a flag is raised. */
  const settle = (values, passes = 20) => {
    expect(passes).toBeGreaterThan(0);
    const terms = values.map((value) => [bf16.encode(value)]);
    const [{ result, converged, tie, residues }] = stream(unit, [
      setOf({ formats: [bf16], lanes }, terms),
    ]).results;
    const [total, ...rest] = [result, ...residues.filter(Boolean)].map((code) => bf16.decode(code));
    if (!converged && !tie) return settle([total, ...rest], passes - 1);
    return { total, rest, tie, remainder: tie ? bf16.decode(residues.at(-lanes)) : 0 };
  };
  const random = new Random(7);
  const signed = (value) => (random.chance(0.5) ? value : -value);
  let ties = 0;
  for (let i = 0; i < 60; i++) {
    const large = signed(random.pick([128, 128, 129, 200, 255]));
    const far = Array.from({ length: random.between(1, 4) }, () => signed(2 ** -random.between(12, 90)));
    const values = random.shuffle([large, signed(random.pick([0.5, 0.25])), ...far, -far[0], far[0]]);
    const { total, rest, tie, remainder } = settle(values);
    let result = total;
    if (tie) {
      const neighbour = sum([total, remainder], { out: 'bf16', round: remainder > 0 ? 'rup' : 'rdn' });
      const half = (neighbour - total) / 2;
      const side = Math.sign(settle([...rest, -half]).total * half);
      result = side === 0 ? sum([total, half], { out: 'bf16' }) : side > 0 ? neighbour : total;
      ties++;
    }
    expect(result).toBe(sum(values, { out: 'bf16' }));
  }
  expect(ties).toBeGreaterThan(10);
});

const INTERVAL_SUMS = ['two-registers', 'segmented', 'flagged-register'];

test.for(INTERVAL_SUMS)(
  "interval-sum %s: the Verilog gives the library's enclosures",
  async (arch, context) => {
    const random = new Random(6);
    const draw = () => Math.fround((random.fraction() - 0.5) * 2 ** random.between(-20, 20));
    const interval = () => {
      const [lower, upper] = [draw(), draw()].sort((a, b) => a - b);
      return { lower, upper, lowerOpen: random.chance(0.1), upperOpen: random.chance(0.1) };
    };
    const published = [
      [3, 3],
      [1, 2],
      [4, 5],
    ].map(([lower, upper]) => ({ lower, upper }));
    const sets = [
      [...published, { lower: -1, upper: Infinity, lowerOpen: true, upperOpen: true }],
      ...Array.from({ length: 40 }, () => Array.from({ length: random.between(1, 4) }, interval)),
    ];
    const ports = ({ lower, upper, lowerOpen = false, upperOpen = false }) => ({
      a: fp32.encode(lower),
      b: fp32.encode(upper),
      open: BigInt(lowerOpen) + 2n * BigInt(upperOpen),
    });
    const cases = sets.map((intervals) => {
      const { a, b, open } = ports(intervalSum(intervals, { out: 'fp32' }));
      return { items: intervals.map(ports), wanted: { result: a | (b << 32n), result_open: open } };
    });
    await expectVerilogPasses(context, build('interval-sum', { arch, format: 'fp32' }), { cases });
  },
);
