import { expect, test } from 'vitest';
import { exercise } from '../../src/generator/flow/verify/exercise.js';
import { portsOf, verilogOf } from '../../src/generator/flow/verilog.js';
import { build, expectCleanLint, expectVerilogPasses } from '../support/hardware.js';
import { slowly, toyOperator, toyStream } from './toy-units.js';

const slow = toyOperator({ latency: 3, interval: 3 }, slowly);
const names = (unit) =>
  portsOf(unit)
    .map(({ name }) => name)
    .join(' ');

test.for([
  [toyOperator(), {}, 0],
  [toyOperator(), { latency: 3 }, 3],
  [toyOperator(), { stall: true }, 1],
  [toyOperator(), { stall: true, mhz: 1 }, 1],
  [toyOperator(), { stall: true, late: 'c=0' }, 1],
  [toyOperator(), { latency: 4, stall: true, late: 'c=2', early: 'odd=3' }, 4],
  [toyOperator(), { axi: true }, 0],
  [toyOperator(), { axi: true, latency: 2 }, 2],
  [slow, { latency: 5, stall: true }, 5],
  [slow, { axi: true }, 3],
  [toyStream(), {}, 1],
  [toyStream(), { latency: 3, stall: true }, 3],
  [toyStream(), { latency: 2, axi: true }, 2],
  [toyStream({ claims: { latency: null, interval: null } }), { stall: true }, null],
])('wrapping %# keeps its protocol in Icarus', async ([toy, options, latency], context) => {
  const unit = build(toy, options);
  expect(unit.latency).toBe(latency);
  await expectVerilogPasses(context, unit, { cases: 200 });
  await expectCleanLint(context, verilogOf(unit));
});

test('ports follow the protocol', () => {
  expect(names(build(toyOperator()))).toBe('a b c result odd');
  expect(names(build(toyOperator(), { latency: 1 }))).toBe('clk rst in_valid a b c out_valid result odd');
  expect(names(build(toyStream()))).toBe('clk rst in_valid in_last a in_ready out_valid result');
  expect(names(build(toyStream(), { axi: true }))).toBe(
    'aclk aresetn s_axis_tvalid s_axis_tdata s_axis_tlast m_axis_tready ' +
      's_axis_tready m_axis_tvalid m_axis_tdata m_axis_tlast',
  );
});

test.for([
  ['a wrong latency', toyOperator({ latency: 2, interval: 3 }, slowly)],
  ['a wrong interval', toyOperator({ latency: 3, interval: 2 }, slowly)],
  ['a stream slower than it claims', toyStream({ claims: { interval: 1 } })],
  ['a missing reset', toyStream({ resets: false })],
])('the driver catches %s', ([, toy]) => {
  expect(exercise(build(toy), { cases: 400 }).failures).toBeGreaterThan(0);
});

test.for([
  [{ latency: 2 }, /needs --latency 3 or more/],
  [{ latency: 4, mhz: 100 }, /give one of them/],
  [{ mhz: 5000 }, /too fast for xc7/],
  [{ name: '2fast' }, /not a legal Verilog identifier/],
  [{ name: 'module' }, /not a legal Verilog identifier/],
  [{ name: 'result' }, /name of a port/],
  [{ late: 'd=1' }, /one of the ports a, b, c/],
  [{ cut: 'nothing' }, /no signal "nothing"/],
  [{ lanes: 2 }, /no option "--lanes"; it takes --arch/],
])('%o is refused', ([options, message]) => {
  expect(() => build(slow, options)).toThrow(message);
});
