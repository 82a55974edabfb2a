import { findUnit } from '../../dist/catalogue.js';
import { elaborate, estimatedMhz } from '../../dist/generator/flow/elaborate.js';
import { settle } from '../../dist/generator/flow/settle.js';
import { synthesizeUnit, timeVerilog } from '../../dist/generator/flow/synth/synthesize.js';
import { portsOf, verilogOf } from '../../dist/generator/flow/verilog.js';
import { toArguments } from '../../dist/generator/kit/definition/options.js';

/** A unit's cost on one target, from the synthesis cache where its Verilog has not changed. */
export function cost(unit, options, target = 'xc7', how = { clock: false }) {
  console.error(`${target}: ${unit} ${toArguments(options).join(' ')}`);
  return synthesizeUnit(findUnit(unit), options, { target, ...how });
}

/** A unit that is built for a target: its measured clock, and its cost with a register on every port. */
export async function clocked(unit, given, target = 'xc7') {
  console.error(`${target}: ${unit} ${toArguments(given).join(' ')}`);
  const built = elaborate(settle(findUnit(unit), { ...given, target }));
  const { top, latency, interval } = built;
  const { notTimed, period, framed } = await timeVerilog(
    { top, sources: { [`${top}.v`]: verilogOf(built) }, ports: portsOf(built) },
    { target, dsp: target === 'xc7' },
  );
  if (notTimed) throw new Error(notTimed);
  return {
    ...framed,
    period,
    mhz: Math.round(1000 / period),
    estimate: estimatedMhz(built),
    latency,
    interval,
  };
}

/** The clock on xc7 with as many stages as help, which only feedback loops and DSP blocks limit. */
export const fastestMhz = async (unit, options) =>
  (await clocked(unit, { ...options, mhz: 'max' }, 'xc7')).mhz;

/** `area` and `ns` in OSU 0.18 µm cells, both with a register on every port. */
export async function onAsic(unit, options) {
  const { area, period } = await clocked(unit, options, 'asic');
  return { area: Math.round(area), ns: Number(period.toFixed(2)) };
}

/** `luts` on xc7, and the `gates` of the gate-level recipe. */
export async function lutsAndGates(unit, options) {
  const { luts } = await cost(unit, options);
  const { gates } = await cost(unit, options, 'gates');
  return { luts, gates };
}

/** One row for each item, measured one after another. */
export async function rowsFor(items, measure) {
  const rows = [];
  for (const item of items) rows.push(await measure(item));
  return rows;
}
