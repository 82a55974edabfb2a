import { expect, test } from 'vitest';
import { Circuit } from '../../src/generator/hdl/circuit.js';
import { feedbackLoops } from '../../src/generator/hdl/pipeline/loops.js';
import { constant, input, RESET } from '../../src/generator/hdl/signal.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { model } from '../../src/hardware.js';
import { format } from '../../src/index.js';
import { exactSum, negate } from '../../src/numbers/formats/exact-value.js';
import { toNumber } from '../../src/numbers/formats/number.js';
import { Random } from '../../src/numbers/formats/random.js';
import { mayOverflow } from '../../src/units/reduction/delayed/stalling.js';
import { alignedSum } from '../../src/units/reduction/group/model.js';
import { queued } from '../../src/units/reduction/shared/queue.js';
import { build } from '../support/hardware.js';
import { timeline } from '../support/timeline.js';

const [fp32, fp64] = ['fp32', 'fp64'].map(format);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const items = (values, type = fp32) => values.map((value) => ({ a: type.encode(value) }));
const sumBy = (name, options, values, type = fp32) =>
  type.decode(model(name, { format: type.name, ...options })(items(values, type)).result);

test('each contract loses what it says', () => {
  expect(sumBy('pairwise-sum', {}, [2 ** 24, 1, -(2 ** 24)])).toBe(0);
  expect(sumBy('group-sum', {}, [1, 2 ** -33, -1])).toBe(0);
  expect(sumBy('group-sum', {}, [1, 2 ** -32, -1])).toBe(2 ** -32);
  for (const arch of ['stalling', 'chunked'])
    expect(sumBy('delayed-sum', { arch }, [2 ** 40, -(2 ** 40), 2 ** -24])).toBe(0);
  expect(sumBy('high-radix-sum', {}, [2, -(2 - 2 ** -52)], fp64)).toBe(0);
});

test('pairwise-sum adds blocks as trees, and the blocks from left to right', () => {
  const random = new Random(1);
  const x = times(11, () => Math.fround(random.fraction() * 2 ** random.between(-9, 9)));
  const add = (a, b) => Math.fround(a + b);
  const four = (i) => add(add(x[i], x[i + 1]), add(x[i + 2], x[i + 3] ?? 0));
  expect(sumBy('pairwise-sum', { 'adder-stages': 4 }, x)).toBe(add(add(four(0), four(4)), four(8)));
  expect(sumBy('pairwise-sum', {}, [-0, -0, -0])).toBe(-0);
});

test.for([
  ['chain', 14],
  ['chain', 16],
  ['shared', 3],
  ['shared', 8],
  ['shared', 14],
  ['shared', 16],
  ['shared', 14, true],
])(
  'pairwise-sum %s with %i stages keeps the latency bound, and room in its queues',
  ([arch, stages, isShort]) => {
    const unit = build('pairwise-sum', {
      arch,
      format: 'ieee-e2m1',
      'adder-stages': stages,
      'short-queues': isShort,
    });
    const levels = Math.ceil(Math.log2(stages));
    const random = new Random(stages);
    // Runs of lengths that load each level in turn, and long sets that end just after a block.
    const runs = times(150, () => {
      const length = random.pick([
        1,
        2,
        3,
        5,
        9,
        random.between(1, 3 << levels),
        (random.between(1, 4) << levels) + 1,
      ]);
      return times(Math.ceil(random.between(1, 40) / length), () => Array(length).fill({ a: 0n }));
    });
    const sets = [Array(128).fill({ a: 0n }), ...runs.flat()];
    const counts = unit.circuit.signals.filter(
      ({ name, scope }) => name === 'count' && scope.name === 'fifo',
    );
    const depthOf = ({ scope }) =>
      unit.circuit.signals.find((ram) => ram.scope === scope && ram.op.kind === 'ram').op.depth;
    const fullest = counts.map(() => 0);
    const { takenAt, gaps, results } = timeline(unit, sets, (simulator) => {
      for (const [i, count] of counts.entries())
        fullest[i] = Math.max(fullest[i], Number(simulator.peek(count)));
    });
    expect(new Set(gaps)).toEqual(new Set([1]));
    let first = 0;
    for (const [i, { length }] of sets.entries()) {
      expect(results[i].cycle - takenAt[first]).toBeLessThanOrEqual(length + stages * (levels + 2));
      first += length;
    }
    if (arch === 'chain' && stages === 14) expect(results[0].cycle + 1).toBe(198);
    for (const [i, count] of counts.entries()) expect(fullest[i]).toBeLessThan(depthOf(count));
    const queues = unit.circuit.signals.filter(
      ({ name, op }) => op.kind === 'ram' && !name.endsWith('_marks'),
    );
    if (isShort) expect(queues.map(({ op }) => op.depth).sort((a, b) => a - b)).toEqual([1, 4, 16, 18]);
    const adders = unit.circuit.signals.filter(
      ({ name, scope }) => scope.name === 'add' && name === 'difference',
    );
    expect(adders.length).toBe(arch === 'chain' ? levels + 1 : 2);
  },
);

test.for([
  [23, 1.72e-8],
  [24, 5.77e-9],
  [26, 5.06e-10],
  [29, 8.98e-12],
])(
  'group-sum with %i fraction bits keeps its bound, and has the mean error that its algorithm gives',
  ([fractionBits, mean]) => {
    const random = new Random(fractionBits);
    const errors = times(8000, () => {
      const values = times(10, () => fp32.decodeExact(fp32.encode(random.fraction() - 0.5)));
      const error = Math.abs(
        toNumber(exactSum([...values, negate(alignedSum({ input: fp32, fractionBits }, values))])),
      );
      return [
        error,
        9 * Math.max(...values.map((value) => Math.abs(toNumber(value)))) * 2 ** -(fractionBits + 1),
      ];
    });
    expect(errors.filter(([error, bound]) => error > bound)).toEqual([]);
    expect(errors.reduce((total, [error]) => total + error, 0) / errors.length / mean).toBeCloseTo(1, 0.4);
  },
);

test('group-sum gives the same bits serially and in parallel, in any order inside a group', () => {
  const random = new Random(2);
  const groups = times(5, () =>
    times(4, () => fp32.encode((random.fraction() - 0.5) * 2 ** random.between(-30, 0))),
  );
  const serial = model('group-sum', { group: 4 })(groups.flat().map((a) => ({ a })));
  const packed = groups.map((codes) => ({
    a: random.shuffle(codes).reduce((word, code) => (word << 32n) | code),
  }));
  expect(model('group-sum', { arch: 'parallel', lanes: 4 })(packed)).toEqual(serial);
});

test('group-sum parallel with --join-stages takes a group in every cycle, and joins them pairwise', () => {
  const unit = build('group-sum', { arch: 'parallel', group: 2, 'join-stages': 4 });
  // From left to right, each 1 would be lost.
  const { gaps, results } = timeline(unit, [items([2 ** 24, 0, 1, 1]), items([3])]);
  expect(results.map(({ result }) => fp32.decode(result))).toEqual([2 ** 24 + 2, 3]);
  expect(new Set(gaps)).toEqual(new Set([1]));
});

test('a queue reports the entry that it has no place for', () => {
  const [valid, take] = ['valid', 'take'].map((name) => input(name, 1));
  const { overflows } = queued('waiting', { valid, value: valid, last: valid }, 2, take);
  const simulator = new Simulator(new Circuit({ rst: RESET, valid, take }, { overflows })).set({ rst: 1n });
  const seen = [0n, 0n, 1n, 0n].map((take) => {
    simulator.tick();
    return simulator.set({ rst: 0n, valid: 1n, take }).get('overflows');
  });
  expect(seen).toEqual([0n, 0n, 0n, 1n]);
});

test("delayed-sum's predictor: silent only inside the words' range, and cleared by resolving", () => {
  const alarms = (sum, carry) =>
    mayOverflow(constant(sum & 63, 6), constant(carry & 63, 6)).constantValue === 1n;
  for (let total = -32; total < 32; total++) {
    const fits = total >= -16 && total < 16;
    expect(alarms(total, 0)).toBe(!fits);
    // One more term, below an eighth of the range, must still fit.
    for (let carry = 0; carry < 64; carry++)
      if (!alarms(total - carry, carry)) expect(total >= -16 && total < 24).toBe(true);
  }
});

test('delayed-sum stalls as rarely as published, for three cycles each time', () => {
  const random = new Random(3);
  const unit = build('delayed-sum', {});
  const stalls = (draw) => timeline(unit, [items(times(100_000, draw))]).gaps.filter((gap) => gap > 1);
  expect(stalls(() => (random.fraction() - 0.5) * 2 ** 32)).toEqual([]);
  const positive = stalls(() => random.fraction() * 2 ** 31);
  expect(new Set(positive)).toEqual(new Set([4]));
  expect(Math.abs(positive.length - 24)).toBeLessThanOrEqual(1);
});

test('delayed-sum chunked has no carry chain on its totals in the loop, and holds exactly 512 of the worst terms', () => {
  const inLoops = feedbackLoops(build('delayed-sum', { arch: 'chunked' }).circuit).flat();
  expect(inLoops.filter(({ op, width }) => ['add', 'sub'].includes(op.kind) && width > 11)).toEqual([]);
  const worst = (count) =>
    model('delayed-sum', { arch: 'chunked' })(items(Array(count).fill(-(2 - 2 ** -23))));
  expect(worst(512)).toEqual({ result: fp32.encode(-512 * (2 - 2 ** -23)), overflow: 0n });
  expect(worst(513).overflow).toBe(1n);
});

test("high-radix-sum follows the paper's trace", () => {
  const unit = build('high-radix-sum', { format: 'fp32' });
  const [sum] = unit.circuit.signals.filter(({ name, op }) => name === 'sum' && op.kind === 'wire');
  // The previous set leaves the partial sums 256, 512 and 1024, and item k of the new one is 2^(k − 1).
  const [previous, next] = [[512, 256, 0, 0, 1024, 0, 0, 0], times(11, (k) => 2 ** k)].map((set) =>
    items(set.map((x) => 2 * x)),
  );
  const leaving = [];
  const { gaps, results } = timeline(unit, [previous, next], (simulator) =>
    leaving.push(Number(BigInt.asUintN(56, simulator.peek(sum)) >> 23n)),
  );
  expect(leaving.slice(8, 19)).toEqual([
    256,
    512,
    1024,
    1,
    256 + 512,
    2 + 4,
    1 + 8,
    256 + 512 + 1024,
    2 + 4 + 32,
    1 + 8 + 64,
    16 + 128,
  ]);
  expect([new Set(gaps), results[0].cycle]).toEqual([new Set([1]), 15]);
});

test('high-radix-sum pads a short set while in_ready is low', () => {
  const { gaps, results } = timeline(build('high-radix-sum', {}), [items([1, 2, 3]), items([4])]);
  expect(gaps).toEqual([1, 1, 6]);
  expect(results.map(({ result }) => fp32.decode(result))).toEqual([6, 4]);
});
