import { expect, test } from 'vitest';
import { UNITS } from '../../src/catalogue.js';
import { estimatedMhz, portShares } from '../../src/generator/flow/elaborate.js';
import { settle } from '../../src/generator/flow/settle.js';
import { verilogOf } from '../../src/generator/flow/verilog.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { Random } from '../../src/numbers/formats/random.js';
import { build, expectCircuitPasses, expectConformance, unlessRefused } from '../support/hardware.js';

test.for([
  ['fma', { format: 'fp32', mhz: 330, registered: true }],
  ['fma', { format: 'fp16', target: 'asic', flags: true, round: 'dynamic' }],
  ['mul', { format: 'fp64', mhz: 500, target: 'xcup', 'max-dsps': 3 }],
  ['int-dot', { in: 'int8', lanes: 4, mhz: 380, registered: true, stall: true }],
  ['add', { format: 'fp16', mhz: 380, axi: true, registered: true }],
  ['exact-sum', { format: 'e5m2', arch: 'flagged-ram', segment: 8, registered: true, stall: true }],
])('%s %j is right in a Verilog simulator', ([unit, options], context) =>
  expectConformance(context, unit, options, 150),
);

test.for([
  ['float-sum', { format: 'fp16', mhz: 400 }],
  ['add', { format: 'fp16', mhz: 2000, axi: true }],
  ['mul', { format: 'bf16', mhz: 900, target: 'ice40' }],
  ['exact-sum', { format: 'fp16', arch: 'stalling', mhz: 450 }],
])('the refusal of %s %j names a clock that is accepted, and the next is not', ([unit, options]) => {
  const refusal = () => {
    try {
      return build(unit, options);
    } catch (error) {
      return error.message;
    }
  };
  const mhz = Number(/highest clock .* --mhz (\d+)$/.exec(refusal())[1]);
  expect(estimatedMhz(build(unit, { ...options, mhz }))).toBeGreaterThanOrEqual(mhz);
  expect(() => build(unit, { ...options, mhz: mhz + 1 })).toThrow(/too fast/);
});

test('--mhz max stores the clock that it found', () => {
  const fastest = build('float-sum', { format: 'fp16', mhz: 'max' });
  expect(verilogOf(build('float-sum', fastest.params))).toBe(verilogOf(fastest));
  expect(() => build('float-sum', { format: 'fp16', mhz: fastest.params.mhz + 1 })).toThrow(/too fast/);
});

test('a clock chooses the architecture and the segment that were left open', () => {
  const chosen = (options) => build('exact-sum', { format: 'fp32', ...options });
  expect(chosen({ mhz: 50 }).params.arch).toBe('plain');
  const fast = chosen({ mhz: 250 });
  expect([fast.params.arch, fast.top]).toEqual(['segmented', 'exact_sum_fp32']);
  expectCircuitPasses(fast, { cases: 40 });
  expect(() => chosen({ mhz: 250, arch: 'segmented', segment: 128 })).toThrow(/too fast/);
});

test('the designs among which a clock chooses have one model', () => {
  let compared = 0;
  for (const unit of UNITS) {
    const given = unit.small(unit.architectures[0].name);
    const { alike, behaviour, contract } = settle(unit, given).design;
    for (const variant of alike) {
      const other = unlessRefused(() => settle(unit, { ...given, ...variant }))?.design;
      if (other?.contract !== contract) continue;
      const random = new Random(1);
      for (let round = 0; round < 30; round++) {
        const items = behaviour.aimed(random);
        expect(other.behaviour.model(items)).toEqual(behaviour.model(items));
      }
      compared++;
    }
  }
  expect(compared).toBeGreaterThan(20);
});

test.for([
  ['add', { format: 'fp16' }],
  ['exact-dot', { format: 'e4m3', mhz: 200 }],
])('--registered leaves no logic at the ports of %s', ([unit, options]) => {
  const { circuit, estimate } = build(unit, { ...options, registered: true });
  const { rst, ...inputs } = circuit.inputs;
  expect(estimate().portDelays(Object.values(inputs), Object.values(circuit.outputs))).toEqual({
    input: 0,
    output: 0,
  });
});

test('without it, the header says how much of a cycle the ports take', () => {
  const unit = build('add', { format: 'fp32', mhz: 200 });
  const { inputs, outputs } = portShares(unit);
  for (const share of [inputs, outputs]) expect(share).toSatisfy((part) => part > 0.1 && part < 1);
  expect(verilogOf(unit).replaceAll('\n//', '')).toContain(
    `inputs take ${Math.round(100 * inputs)}% of a cycle`,
  );
});

test("AXI's handshakes are low for as long as the reset lasts", () => {
  const simulator = new Simulator(build('add', { format: 'fp16', axi: true }).circuit);
  simulator.set({ aresetn: 0n, s_axis_tvalid: 1n, s_axis_tdata: 0n, s_axis_tlast: 0n, m_axis_tready: 1n });
  for (let cycle = 0; cycle < 3; cycle++) {
    expect([simulator.get('s_axis_tready'), simulator.get('m_axis_tvalid')]).toEqual([0n, 0n]);
    simulator.tick();
  }
});
