import { expect, test } from 'vitest';
import { Circuit } from '../../src/generator/hdl/circuit.js';
import { block, constant, named, Register, select, Wire } from '../../src/generator/hdl/index.js';
import { evaluate } from '../../src/generator/hdl/operation.js';
import { input } from '../../src/generator/hdl/signal.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { tracingSignals } from '../../src/generator/hdl/source-place.js';
import { Random } from '../../src/numbers/formats/random.js';
import { randomCircuit, randomInputs } from './random-circuit.js';

test('the compiled simulator agrees with BigInt arithmetic on random circuits', () => {
  const random = new Random(1);
  for (let round = 0; round < 30; round++) {
    const circuit = randomCircuit(random);
    const simulator = new Simulator(circuit);
    for (let i = 0; i < 10; i++) {
      const inputs = randomInputs(random, circuit);
      const values = new Map();
      for (const s of circuit.signals) {
        const [operands, widths] = [s.operands.map((o) => values.get(o)), s.operands.map((o) => o.width)];
        const isPort = s.op.kind === 'input' || s.op.kind === 'reset';
        values.set(
          s,
          isPort ? inputs[s.name] : BigInt.asUintN(s.width, evaluate(s.op, s.width, operands, widths)),
        );
      }
      expect(simulator.set(inputs).get('x')).toBe(values.get(circuit.outputs.x));
    }
  }
});

test('select picks among any number of choices', () => {
  const index = input('index', 3);
  const choices = [9, 8, 7, 6, 5].map((value) => constant(value, 4));
  const simulator = new Simulator(new Circuit({ index }, { y: select(index, choices) }));
  expect([0n, 1n, 2n, 3n, 4n].map((i) => simulator.set({ index: i }).get('y'))).toEqual([9n, 8n, 7n, 6n, 5n]);
});

test('mistakes fail when the circuit is built, with the names involved', () => {
  const { bigSide } = named({ bigSide: input('a', 8).not() });
  expect(() => block('align', {}, () => bigSide.add(input('b', 7)))).toThrow(
    'in align: widths differ in add: big_side (8 bits) and b (7 bits)',
  );
  expect(() => bigSide.eq(256)).toThrow(/256 does not fit in 8 bits/);
  expect(() => new Circuit({}, { y: new Register('total', 4) })).toThrow(/total .* never driven/);
  const ring = new Wire('ring', 1);
  ring.drive(ring.not());
  expect(() => new Circuit({}, { ring })).toThrow(/combinational loop runs through ring/);
});

test("an error points to the caller's line, or to the line that made the signal", () => {
  const lineOf = (make) => {
    try {
      make();
    } catch (error) {
      return Number(/^\S*graph\.test\.ts:(\d+): /.exec(error.message)[1]);
    }
  };
  const first = lineOf(() => input('a', 8).add(input('b', 7)));
  const idle = tracingSignals(() => new Register('idle', 4));
  expect(lineOf(() => new Circuit({}, { idle }))).toBe(first + 1);
});
