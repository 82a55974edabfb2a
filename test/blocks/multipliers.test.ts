import { expect, test } from 'vitest';
import {
  boothMultiply,
  compress42,
  compressTree,
  cutsetFreeAccumulate,
  cutsetFreeAdd,
  lookaheadAdd,
  radixMultiply,
} from '../../src/generator/blocks/index.js';
import { windowCodes } from '../../src/generator/blocks/radix-multiply.js';
import { Circuit } from '../../src/generator/hdl/circuit.js';
import { input } from '../../src/generator/hdl/signal.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { patternedBits } from '../../src/generator/kit/cases/codes.js';
import { Random } from '../../src/numbers/formats/random.js';
import { assertSame, evaluator } from './evaluate.js';

const { asIntN, asUintN } = BigInt;

test.each([
  [1, 1],
  [2, 3],
  [8, 8],
  [5, 15],
  [24, 24],
  [53, 53],
])('Booth and radix multipliers of %i by %i bits', (m, n) => {
  const run = evaluator({ a: m, b: n }, ({ a, b }) => ({
    booth: boothMultiply(a, b),
    signed: boothMultiply(a, b, { signed: true }),
    radix: radixMultiply(a, b),
  }));
  const random = new Random(1);
  for (let i = 0; i < 300; i++) {
    const [a, b] = [patternedBits(random, m), patternedBits(random, n)];
    const signed = asUintN(m + n, asIntN(m, a) * asIntN(n, b));
    assertSame(run({ a, b }), { booth: a * b, radix: a * b, signed }, { a, b });
  }
});

test('the window table has the published codes', () => {
  expect([windowCodes()[125], windowCodes()[96]]).toEqual([0b00_111_01_0_000n, 0b00_101_00_1_110n]);
});

test('4:2 compressors keep the sum, and a lookahead adder adds', () => {
  const run = evaluator({ x: 14 }, ({ x }) => {
    const [words, ones] = [x.low(12).split(3), x.high(2).split(1)];
    const whole = ([sum, carry]) => sum.add(carry);
    return {
      four: whole(compress42(words, ones)),
      seven: whole(compressTree([...words, ...words.slice(1)])),
      ahead: lookaheadAdd(x.low(6), x.slice(11, 6), x.msb),
    };
  });
  for (let x = 0n; x < 2n ** 14n; x++) {
    const [a, b, c, d] = [0n, 3n, 6n, 9n].map((place) => (x >> place) & 7n);
    const four = (a + b + c + d + ((x >> 12n) & 1n) + (x >> 13n)) & 7n;
    const ahead = (x & 63n) + ((x >> 6n) & 63n) + (x >> 13n);
    assertSame(run({ x }), { four, seven: (a + 2n * (b + c + d)) & 7n, ahead }, { x });
  }
});

test("the cutset-free accumulator follows Babu's example, with the carry that it omits", () => {
  const inputs = { x: input('x', 32), restart: input('restart', 1) };
  const run = new Simulator(
    new Circuit(inputs, { total: cutsetFreeAccumulate(inputs.x, 2, inputs.restart) }),
  );
  const totals = [0x1511b9adn, 0x0502b9b9n, 0x1606b9ban, 0n].map((x, i) => {
    run.set({ x, restart: BigInt(i === 0) });
    run.tick();
    return run.get('total');
  });
  expect(totals).toEqual([0x1511b9adn, 0x1a137366n, 0x301a2d20n, 0x301b2d20n]);
});

test('a carry crosses one segment of the cutset-free adder with each edge', () => {
  const inputs = { a: input('a', 12), b: input('b', 12) };
  const run = new Simulator(new Circuit(inputs, { sum: cutsetFreeAdd(inputs.a, inputs.b, 3) }));
  const after = (operands) => {
    run.set(operands);
    const sum = run.get('sum');
    run.tick();
    return sum;
  };
  for (let i = 0; i < 2; i++) after({ a: 0n, b: 0n });
  expect([0, 1, 2].map(() => after({ a: 0x0ffn, b: 1n }))).toEqual([0x0f0n, 0x000n, 0x100n]);
});
