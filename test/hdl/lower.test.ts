import { expect, test } from 'vitest';
import { addToProduct, multiplySigned } from '../../src/generator/blocks/multiply.js';
import { compoundAdd } from '../../src/generator/blocks/prefix-add.js';
import { Circuit } from '../../src/generator/hdl/circuit.js';
import { pipeline } from '../../src/generator/hdl/pipeline/pipeline.js';
import { input, rom } from '../../src/generator/hdl/signal.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { structures } from '../../src/generator/lower/structures.js';
import { TARGETS } from '../../src/generator/targets/index.js';
import { Random } from '../../src/numbers/formats/random.js';

const { xc7, xcup, ecp5, ice40, asic } = TARGETS;
const random = new Random(5);

/** Mostly long runs of ones or zeros, which carries need. */
const operand = (width) => {
  const run = (1n << BigInt(Number(random.bits(16)) % (width + 1))) - 1n;
  return BigInt.asUintN(width, [random.bits(width), run, ~run, -1n, run + 1n][Number(random.bits(8)) % 5]);
};

/** Lowers what `build` makes of inputs of these widths, checks it against `wanted`, and gives the circuit. */
function lowered(goal, widths, build, wanted) {
  const source = () => {
    const inputs = Object.fromEntries(
      Object.entries(widths).map(([name, width]) => [name, input(name, width)]),
    );
    return new Circuit(inputs, { ...build(inputs) });
  };
  const { stages, finish } = pipeline(structures(source, [goal]), { target: goal.target });
  const circuit = finish();
  const simulator = new Simulator(circuit);
  for (let round = 0; round < 60; round++) {
    const values = Object.fromEntries(Object.entries(widths).map(([name, width]) => [name, operand(width)]));
    simulator.set(values);
    for (let stage = 0; stage < stages; stage++) simulator.tick();
    for (const [i, value] of wanted(values).entries())
      expect(simulator.get(String(i))).toBe(BigInt.asUintN(circuit.outputs[i].width, BigInt(value)));
  }
  return circuit;
}

const products = ({ signals }) => signals.filter(({ op }) => op.kind === 'mul');
const SHAPES = [
  [3, 3],
  [8, 8],
  [24, 24],
  [18, 25],
  [53, 53],
  [26, 7],
  [70, 19],
  [113, 113],
];

test.for([xc7, xcup, ecp5, ice40, asic])(
  'products on $name are exact, and each tile fits a block',
  (target) => {
    for (const [a, b] of SHAPES.slice(0, target.dsp ? undefined : 5)) {
      for (const signed of [false, true]) {
        const value = (bits, width) => (signed ? BigInt.asIntN(width, bits) : bits);
        const circuit = lowered(
          { target, products: a % 2 ? 'tiled' : 'registered' },
          { a, b, c: a + b + 4, carry: 1 },
          (x) => {
            const product = () => (signed ? multiplySigned(x.a, x.b) : x.a.mul(x.b));
            return [product(), addToProduct(product(), x.c, { shift: 2, carry: x.carry })];
          },
          (x) => [value(x.a, a) * value(x.b, b), 4n * value(x.a, a) * value(x.b, b) + x.c + x.carry],
        );
        for (const { op, operands } of products(circuit)) {
          const [long, short] = operands.map(({ width }) => width + Number(!op.signed)).sort((x, y) => y - x);
          expect([long <= target.dsp.factors[0], short <= target.dsp.factors[1]]).toEqual([true, true]);
        }
      }
    }
  },
);

test('a budget of blocks goes to the largest tiles', () => {
  const build = ({ a, b }) => [a.low(8).mul(b.low(8)), a.mul(b)];
  const wanted = ({ a, b }) => [(a & 255n) * (b & 255n), a * b];
  const widths = (left) =>
    products(
      lowered({ target: xc7, products: 'tiled', dsps: { left } }, { a: 24, b: 24 }, build, wanted),
    ).map(({ operands }) => operands.map(({ width }) => width).join('×'));
  expect([0, 1, 3].map(widths)).toEqual([[], ['24×17'], ['8×8', '24×17', '24×7']]);
});

test('two narrow products of one factor share a block, unless one needs the other', () => {
  const count = (build, wanted) =>
    products(lowered({ target: xc7, products: 'tiled' }, { a: 8, b: 8, c: 8 }, build, wanted)).length;
  expect(
    count(
      ({ a, b, c }) => [a.mul(c), c.mul(b)],
      ({ a, b, c }) => [a * c, b * c],
    ),
  ).toBe(1);
  expect(
    count(
      ({ a, c }) => [a.mul(c).low(8).mul(c)],
      ({ a, c }) => [((a * c) & 255n) * c],
    ),
  ).toBe(2);
});

test.for([
  [xc7, 4],
  [xc7, 9],
  [xc7, 40],
  [asic, 4],
])('carries cross every piece and every level of a tree (%#)', ([target, carryBits]) => {
  const circuit = lowered(
    { target, carryBits },
    { a: 101, b: 101, c: 1 },
    ({ a, b, c }) => [a.add(b, c), a.sub(b), a.lt(b), ...compoundAdd(a, b)],
    ({ a, b, c }) => [a + b + c, a - b, a < b, a + b, a + b + 1n],
  );
  const carries = circuit.signals.filter(({ op }) => ['add', 'sub', 'lt'].includes(op.kind));
  expect(Math.max(0, ...carries.map(({ width }) => width))).toBeLessThanOrEqual(carryBits + 1);
});

test('wide reductions and tables are split for a short period', () => {
  const table = Array.from({ length: 900 }, () => random.bits(9));
  const circuit = lowered(
    { target: xc7, period: 2.2 },
    { a: 90, b: 90 },
    ({ a, b }) => [a.any(), a.all(), a.parity(), a.eq(b), rom(a.low(10), table, 9)],
    ({ a, b }) => [
      a > 0n,
      a === 2n ** 90n - 1n,
      a.toString(2).split('1').length - 1,
      a === b,
      table[a & 1023n] ?? 0,
    ],
  );
  const wide = circuit.signals.filter(({ op }) => ['any', 'all', 'parity', 'eq', 'rom'].includes(op.kind));
  expect(Math.max(...wide.map(({ operands }) => operands[0].width))).toBeLessThanOrEqual(8);
});
