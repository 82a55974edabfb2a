import { synthesizeUnit } from '../../dist/flow/synth/synthesize.js';
import { toArguments } from '../../dist/units/definition/options.js';

/** A unit's cost on one target, from the synthesis cache where its Verilog has not changed. */
export function cost(unit, options, target = 'xc7') {
  console.error(`${target}: ${unit} ${toArguments(options).join(' ')}`);
  return synthesizeUnit(unit, options, { target });
}

/** `luts` and `flipFlops` on xc7, with the `gates` and `depth` of the gate-level recipe. */
export async function lutsAndGates(unit, options) {
  const { luts, flipFlops } = await cost(unit, options);
  const { gates, depth } = await cost(unit, options, 'gates');
  return { luts, flipFlops, gates, depth };
}

/** One row for each item, measured one after another. */
export async function rowsFor(items, measure) {
  const rows = [];
  for (const item of items) rows.push(await measure(item));
  return rows;
}
