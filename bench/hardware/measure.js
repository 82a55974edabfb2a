import { findUnit } from '../../dist/catalogue.js';
import { inScratchFolder } from '../../dist/generator/flow/programs.js';
import { tally } from '../../dist/generator/flow/synth/recipes.js';
import { synthesizeUnit } from '../../dist/generator/flow/synth/synthesize.js';
import { findYosys } from '../../dist/generator/flow/synth/yosys.js';
import { toArguments } from '../../dist/generator/kit/definition/options.js';

/** A unit's cost on one target, from the synthesis cache where its Verilog has not changed. */
export function cost(unit, options, target = 'xc7') {
  console.error(`${target}: ${unit} ${toArguments(options).join(' ')}`);
  return synthesizeUnit(findUnit(unit), options, { target });
}

/** `luts` and `flipFlops` on xc7, with the `gates` and `depth` of the gate-level recipe. */
export async function lutsAndGates(unit, options) {
  const { luts, flipFlops } = await cost(unit, options);
  const { gates, depth } = await cost(unit, options, 'gates');
  return { luts, flipFlops, gates, depth };
}

/** `gates` and `flipFlops` of a large module. This skips ABC's thorough pass, which stalls on wide multipliers. */
export async function quickGates(top, verilog) {
  console.error(`quick gates: ${top}`);
  const { lines } = await inScratchFolder({ 'unit.v': verilog }, (folder) =>
    findYosys().run(['read_verilog unit.v', `synth -flatten -noshare -top ${top}`], folder),
  );
  const counts = lines.map((line) => /^\s+(\$_\w+)\s+(\d+)$/.exec(line)).filter(Boolean);
  if (counts.length === 0) throw new Error('this table needs the statistics of Yosys 0.23');
  return tally('gates', Object.fromEntries(counts.map(([, cell, count]) => [cell, Number(count)])));
}

/** One row for each item, measured one after another. */
export async function rowsFor(items, measure) {
  const rows = [];
  for (const item of items) rows.push(await measure(item));
  return rows;
}
