// What makes each architecture the one that its paper describes.
import { expect, test } from 'vitest';
import { feedbackLoops } from '../../src/generator/hdl/pipeline/loops.js';
import { build, expectCircuitPasses } from '../support/hardware.js';

function isWithin({ scope }, name) {
  for (let outer = scope; outer; outer = outer.parent) if (outer.name === name) return true;
  return false;
}

const signalsOf = (unit, options) => build(unit, options).circuit.signals;
const ofKind = (signals, ...kinds) => signals.filter(({ op }) => kinds.includes(op.kind));
const adders = (signals, narrowest = 1) =>
  ofKind(signals, 'add', 'sub').filter(({ width }) => width >= narrowest);
const blocks = (signals, name) =>
  new Set(signals.map(({ scope }) => scope).filter((scope) => scope.name === name)).size;

/** The signals that an input reaches. */
function reachedBy({ circuit }, input) {
  const reached = new Set([circuit.inputs[input]]);
  for (const signal of circuit.signals)
    if (signal.operands.some((operand) => reached.has(operand))) reached.add(signal);
  return [...reached];
}

test('the four MACCs differ in their shifters and their adders', () => {
  const shapes = ['baseline', 'segmented', 'external', 'absorbed'].map((arch) => {
    const signals = signalsOf('macc', { arch, lanes: 8 });
    return [
      adders(signals, 37).length,
      ...['segmented_shift', 'gated_adder'].map((name) => blocks(signals, name)),
    ];
  });
  // Eight negations, seven tree adders or five row counters, and the accumulator's adder.
  expect(shapes).toEqual([
    [16, 0, 0],
    [16, 8, 0],
    [6, 0, 0],
    [8, 0, 7],
  ]);
  expect(adders(signalsOf('macc', { arch: 'external', lanes: 8, target: 'ice40' }), 37)).toHaveLength(1);
});

test.each([{ latency: 5 }, { mhz: 350 }])(
  'with %o, no register parts a ripple adder from its gates',
  (timing) => {
    const unit = build('macc', { arch: 'external', in: 'e3m2', lanes: 4, ...timing });
    const inner = unit.circuit.signals.filter(
      (signal) => isWithin(signal, 'ripple_adder') && !signal.holdsState,
    );
    const held = inner.flatMap(({ operands, scope }) =>
      operands.filter((operand) => operand.holdsState && operand.operands[0].scope === scope),
    );
    expect(inner.length).toBeGreaterThan(0);
    expect(held).toEqual([]);
    expectCircuitPasses(unit, { cases: 20 });
  },
);

test('only the baseline of int-dot has multipliers, and only absorbed has gates inside its adders', () => {
  const shapes = ['baseline', 'external', 'absorbed'].map((arch) => {
    const signals = signalsOf('int-dot', { arch, in: 'uint8', lanes: 4, 'max-terms': 16 });
    const gated = adders(signals).filter((signal) => isWithin(signal, 'partial_products'));
    return [ofKind(signals, 'mul').length, blocks(signals, 'row_counters'), gated.length];
  });
  expect(shapes).toEqual([
    [4, 0, 0],
    [0, 8, 0],
    [0, 2, 24],
  ]);
});

test('delayed addition has no adder in the loop of its total', () => {
  const { circuit } = build('int-dot', { arch: 'delayed', in: 'int32', out: 'int64' });
  const loop = feedbackLoops(circuit)
    .flat()
    .filter((signal) => isWithin(signal, 'pseudosum'));
  expect(ofKind(loop, 'register').map(({ width }) => width)).toEqual([64, 64]);
  expect(adders(loop)).toEqual([]);
  expect(blocks(circuit.signals, 'booth_row')).toBe(16);
});

test('the cutset-free total has one flip-flop between segments, and takes that long to drain', () => {
  const unit = build('int-dot', { arch: 'cutset-free', out: 'int32', segments: 4 });
  const state = ofKind(unit.circuit.signals, 'register').filter((signal) =>
    isWithin(signal, 'cutset_free_accumulate'),
  );
  expect(state.map(({ width }) => width).sort()).toEqual([1, 1, 1, 8, 8, 8, 8]);
  expect(unit.latency).toBe(4);
});

test('the three multipliers have 1, 1 and 12 adders, and none has a *', () => {
  const shapes = ['array', 'booth', 'radix'].map((arch) => {
    const signals = signalsOf('int-mul', { arch });
    const rows = signals.filter(({ name }) => /^sum\d+$/.test(name)).length;
    return [
      ofKind(signals, 'mul').length,
      adders(signals).length,
      rows,
      blocks(signals, 'booth_row'),
      ofKind(signals, 'rom').length,
    ];
  });
  expect(shapes).toEqual([
    [0, 1, 32, 0, 0],
    [0, 1, 0, 17, 0],
    [0, 12, 0, 0, 5],
  ]);
});

test('fixed-dot decodes posits by table, and has one wide adder', () => {
  const signals = signalsOf('fixed-dot', { in: 'posit8es1', lanes: 4 });
  expect([ofKind(signals, 'rom').length, adders(signals, 16).length, ofKind(signals, 'lt').length]).toEqual([
    8, 1, 0,
  ]);
});

test('short-negate has no adder wider than its result', () => {
  expect(adders(signalsOf('fixed-to-float', { arch: 'short-negate', out: 'finite-e6m3' }), 11)).toEqual([]);
});

test('fp8-dot has one multiplier in each lane for both formats', () => {
  expect(ofKind(signalsOf('fp8-dot', { lanes: 4 }), 'mul').map(({ width }) => width)).toEqual([8, 8, 8, 8]);
});

test('scaled-dot compares no exponents; late normalises before c arrives, and early only after', () => {
  const shapes = ['late', 'early'].map((arch) => {
    const unit = build('scaled-dot', { arch });
    const { signals } = unit.circuit;
    return [
      ofKind(signals, 'lt').length,
      blocks(signals, 'normalize'),
      blocks(reachedBy(unit, 'c'), 'normalize'),
    ];
  });
  expect(shapes).toEqual([
    [0, 2, 1],
    [0, 1, 1],
  ]);
  expect(ofKind(signalsOf('scaled-dot', { halves: true }), 'mul')).toHaveLength(4);
  expectCircuitPasses(build('scaled-dot', { arch: 'late', latency: 4, late: 'c=2' }), { cases: 100 });
});

test.each(['relaxed-dot-add', 'relaxed-dot'])(
  '%s serves three formats with sixteen 12-bit multipliers',
  (unit) => {
    const signals = signalsOf(unit, {});
    expect(ofKind(signals, 'mul').map(({ width }) => width)).toEqual(Array(16).fill(24));
    expect(ofKind(signals, 'lt').filter((signal) => isWithin(signal, 'largest_exponent'))).toHaveLength(15);
  },
);

test('without fp32 the multipliers have 11 bits, and the multi-adder has none', () => {
  const widths = ofKind(signalsOf('relaxed-dot-add', { in: 'dynamic16' }), 'mul').map(({ width }) => width);
  expect(widths).toEqual(Array(16).fill(22));
  const signals = signalsOf('relaxed-multi-add', {});
  expect([ofKind(signals, 'mul').length, ofKind(signals, 'lt').length]).toEqual([0, 15]);
});
