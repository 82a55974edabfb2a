import { expect, test } from 'vitest';
import { Circuit } from '../../src/generator/hdl/circuit.js';
import { named, RESET, Register, stageBoundary, Wire } from '../../src/generator/hdl/index.js';
import { pipeline as stage } from '../../src/generator/hdl/pipeline/pipeline.js';
import { input } from '../../src/generator/hdl/signal.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { Estimate } from '../../src/generator/hdl/timing/estimate.js';
import { pipelined } from '../../src/generator/lower/pipelined.js';
import { goalsForClock, structures } from '../../src/generator/lower/structures.js';
import { xc7 as target } from '../../src/generator/targets/xc7.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ramCircuit, randomCircuit, randomInputs } from './random-circuit.js';

const periodOf = (circuit) => new Estimate(circuit, target).period;

function pipeline(source, timing) {
  const goals = timing.period ? goalsForClock({ target }, timing.period) : [{ target }];
  const { stages, finish } = stage(
    structures(() => source, goals),
    { target, ...timing },
  );
  return { stages, circuit: finish() };
}

function outputsOver(circuit, stimulus) {
  const simulator = new Simulator(circuit);
  simulator.set({ rst: 1n }).tick();
  return stimulus.flatMap((inputs) => {
    simulator.set(inputs);
    const outputs = Object.keys(circuit.outputs).map((name) => simulator.get(name));
    simulator.tick();
    return inputs.stall ? [] : [outputs];
  });
}

test('a pipelined circuit behaves as its source does, that many running cycles later', () => {
  const random = new Random(2);
  for (let round = 0; round < 40; round++) {
    const { inputs, outputs } = randomCircuit(random, { state: true });
    const source = new Circuit({ ...inputs, stall: input('stall', 1) }, outputs);
    const timing = round % 2 ? { stages: round % 7 } : { period: 8 + round / 4 };
    const { circuit, stages } = pipeline(source, { stall: 'stall', ...timing });
    if (timing.period) expect(periodOf(circuit)).toBeLessThanOrEqual(timing.period + 2);
    const stimulus = Array.from({ length: 80 }, () => randomInputs(random, source));
    const actual = outputsOver(circuit, stimulus).slice(stages);
    const expected = outputsOver(
      source,
      stimulus.filter(({ stall }) => !stall),
    );
    expect(actual.length).toBeGreaterThan(5);
    expect(actual).toEqual(expected.slice(0, actual.length));
  }
});

test("a RAM's reads stay in step with its writes", () => {
  const random = new Random(3);
  const clearing = [0n, 1n, 2n, 3n].map((a) => ({ rst: 0n, a, clear: 1n }));
  const stimulus = [...clearing, ...Array.from({ length: 40 }, () => ({ a: random.bits(8), clear: 0n }))];
  const actual = outputsOver(pipeline(ramCircuit(), { stages: 3 }).circuit, stimulus);
  expect(actual.slice(7)).toEqual(outputsOver(ramCircuit(), stimulus).slice(4, -3));
});

test('a wide adder is cut inside to meet a clock', () => {
  const [a, b] = [input('a', 400), input('b', 400)];
  const source = new Circuit({ rst: RESET, a, b }, { sum: a.add(b), less: a.lt(b) });
  const { circuit, stages } = pipeline(source, { period: 4 });
  expect(periodOf(circuit)).toBeLessThanOrEqual(4);
  const carriesThrough = Array(stages + 1).fill({ rst: 0n, a: 1n, b: 2n ** 400n - 1n });
  expect(outputsOver(circuit, carriesThrough).at(-1)).toEqual([0n, 1n]);
});

test('among cuts that meet the clock, the narrowest is taken', () => {
  const [a, b] = [input('a', 64), input('b', 64)];
  const widened = a.add(b).parity().replicate(64).xor(5);
  const source = new Circuit({ a, b }, { y: widened.add(77).add(3) });
  const { circuit, stages } = pipeline(source, { period: 9 });
  expect([stages, circuit.registerBits]).toEqual([1, 1]);
});

test('a loop is never cut: the error names it and its clock', () => {
  const a = input('a', 300);
  const total = new Register('total', 300, 0);
  const source = new Circuit({ rst: RESET, a }, { total: total.next(total.add(a)) });
  expect(() => pipeline(source, { period: 3 })).toThrow(
    expect.objectContaining({
      message: expect.stringMatching(/through total cannot be cut/),
      help: { period: periodOf(source) },
    }),
  );
});

test('ports can come late and leave early', () => {
  const [a, c] = [input('a', 8), input('c', 8)];
  const source = new Circuit({ rst: RESET, a, c }, { square: a.mul(a), sum: a.add(c) });
  const { circuit } = pipeline(source, { stages: 3, late: { c: 2 }, early: { square: 2 } });
  const seen = outputsOver(circuit, [{ rst: 0n, a: 5n }, { a: 0n }, { c: 7n }, { c: 0n }]);
  expect([seen[1][0], seen[3][1]]).toEqual([25n, 12n]);
  expect(() => pipeline(source, { stages: 1, late: { c: 2 } })).toThrow(/need 2 stages/);
});

test("manual cuts are obeyed, and an author's boundaries where the latency allows", () => {
  const a = input('a', 8);
  const { wide } = named({ wide: a.mul(a) });
  const registers = (y, timing) =>
    pipeline(new Circuit({ a }, { y }), { ...timing })
      .circuit.signals.filter((signal) => signal.holdsState)
      .map((signal) => signal.name);
  expect(registers(wide.not().any(), { cuts: ['wide'] })).toEqual(['wide_s1']);
  const { inverse } = stageBoundary({ inverse: wide.add(1) });
  expect(registers(inverse.bit(3), { stages: 1 })).toEqual(['inverse_s1']);
  expect(registers(inverse.bit(3), { stages: 0 })).toEqual([]);
  expect(() => registers(wide, { cuts: ['narrow'] })).toThrow(/no signal "narrow"/);
});

test('a block of fixed depth can sit inside a loop', () => {
  const valid = input('valid', 1);
  const [partial, partialValid] = [new Wire('partial', 8), new Wire('partial_valid', 1)];
  const inputs = { x: partial.keepIf(partialValid), valid };
  const adder = pipelined('adder', inputs, { stages: 3, valid: ['done'] }, (p) => ({
    sum: p.x.add(1),
    done: p.valid,
  }));
  partial.drive(adder.sum);
  partialValid.drive(adder.done);
  const circuit = new Circuit({ rst: RESET, valid }, { y: inputs.x });
  expect(outputsOver(circuit, Array(7).fill({ rst: 0n, valid: 1n })).flat()).toEqual([
    0n,
    0n,
    0n,
    1n,
    1n,
    1n,
    2n,
  ]);
});
