// Parts of the programmable units in standard cells. They are large, so one run gives both area and clock.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findUnit } from '../../dist/catalogue.js';
import { CacheEntry } from '../../dist/generator/flow/cache.js';
import { elaborate } from '../../dist/generator/flow/elaborate.js';
import { settle } from '../../dist/generator/flow/settle.js';
import { areaIn } from '../../dist/generator/flow/synth/cost.js';
import { measureClock } from '../../dist/generator/flow/synth/measure.js';
import { findYosys } from '../../dist/generator/flow/synth/yosys.js';
import { verilogOf } from '../../dist/generator/flow/verilog.js';
import { TARGETS } from '../../dist/generator/targets/index.js';
import { rowsFor } from './measure.js';

const LIBERTY = '/usr/share/qflow/tech/osu018/osu018_stdcells.lib';
/** In µm². */
const NAND_AREA = 24;

/** A unit's modules by name, each with its text and its ports. */
function modulesOf(name, options) {
  const verilog = verilogOf(elaborate(settle(findUnit(name), { ...options, name: 'top' })));
  const modules = [...verilog.matchAll(/^module (\w+) \(([^;]*);.*?^endmodule/gms)];
  const portOf = ([, direction, top = 0, name]) => ({ name, direction, width: Number(top) + 1 });
  return new Map(
    modules.map(([text, name, header]) => [
      name,
      { text, ports: [...header.matchAll(/(in|out)put +\w+ +(?:\[(\d+):0\] )?(\w+)/g)].map(portOf) },
    ]),
  );
}

function textOf(modules, top) {
  const used = new Set([top]);
  for (const name of used)
    for (const [, inner] of modules.get(name).text.matchAll(/^ +(top_\w+) /gm)) used.add(inner);
  return [...used].map((name) => modules.get(name).text).join('\n');
}

/** Without a driving cell ABC buffers no register, and here one feeds up to thousands of gates. */
const CONSTRAINTS = 'set_driving_cell BUFX2\nset_load 0.02\n';

/**
 * The usual recipe without its slowest passes, which take hours at this size. The module stays apart from
 * the registers on its ports, so that its area is its own.
 */
async function onCells(modules, top, edit = (text) => text) {
  const [yosys, { synthesis }] = [findYosys(), TARGETS.asic];
  const files = { 'unit.v': edit(textOf(modules, top)), 'cells.lib': readFileSync(LIBERTY, 'utf8') };
  const commands = (frame) => [
    `setattr -mod -set keep_hierarchy 1 ${top}`,
    `synth -flatten -noshare -noabc -top ${frame}`,
    'dfflibmap -liberty cells.lib',
    'abc -liberty cells.lib -constr cells.constr -script +strash;map;topo;buffer,-p,-N,8;upsize;dnsize',
    'splitnets',
    'opt_clean -purge',
  ];
  const mapping = { liberty: 'cells.lib' };
  const entry = new CacheEntry('module', [yosys.name, commands(top), CONSTRAINTS, files]);
  if (entry.read()) return entry.read();
  console.error(`asic: ${top}`);
  let statistics;
  const run = async (script, folder) => {
    writeFileSync(join(folder, 'cells.constr'), CONSTRAINTS);
    const finished = await yosys.run(script, folder);
    [, statistics] = readFileSync(join(folder, 'area.txt'), 'utf8').split(`=== ${top} ===`);
    return finished;
  };
  const design = { top, files, ports: modules.get(top).ports, mapping };
  const { period, notTimed } = await measureClock(design, { ...synthesis, commands }, { run });
  if (notTimed) throw new Error(notTimed);
  return entry.write({
    nands: Math.round(areaIn(statistics) / NAND_AREA),
    flipFlops: Number(/DFFPOSX1 +(\d+)/.exec(statistics)[1]),
    mhz: Math.round(1000 / period),
  });
}

export const wholeUnit = (name, options) => onCells(modulesOf(name, options), 'top');

/** The parts whose area the papers give, each with our modules. */
export const COPROCESSOR_PARTS = {
  'vp-fpu': {
    'Load and store': ['load', 'store'],
    Adder: ['adder'],
    Multiplier: ['multiplier'],
    Comparator: ['comparator'],
  },
  'unum-coprocessor': {
    Multiplier: ['multiplier'],
    'Register file': ['register_file'],
    'Load and store': ['load', 'store'],
    Adder: ['adder'],
    Comparator: ['comparator'],
  },
};

/** Each part of a 512-bit coprocessor, with its share of their area. */
export async function coprocessorParts(unit) {
  const modules = modulesOf(unit, {});
  const total = (costs, figure) => costs.reduce((sum, cost) => sum + cost[figure], 0);
  const parts = await rowsFor(Object.entries(COPROCESSOR_PARTS[unit]), async ([part, names]) => {
    const costs = await rowsFor(names, (name) => onCells(modules, `top_${name}`));
    const mhz = Math.min(...costs.map((cost) => cost.mhz));
    return { part, nands: total(costs, 'nands'), flipFlops: total(costs, 'flipFlops'), mhz };
  });
  return parts.map((part) => ({ ...part, share: part.nands / total(parts, 'nands') }));
}

/** A chip would keep its 256 steps in a RAM, which the cell library lacks. */
function withSixteenSteps(text) {
  if (!text.includes('steps [0:255]')) throw new Error("the sequencer's memory has changed");
  return text.replace('steps [0:255]', 'steps [0:15]');
}

/** An element that has neighbours on every side, and one stream of each kind. */
export async function arrayParts() {
  const modules = modulesOf('tensor-array', { rows: 2, columns: 3 });
  const [inner] = [...modules.keys()]
    .filter((name) => name.startsWith('top_element'))
    .sort((a, b) => modules.get(b).ports.length - modules.get(a).ports.length);
  return {
    input: await onCells(modules, 'top_input_stream'),
    output: await onCells(modules, 'top_output_stream'),
    element: await onCells(modules, inner, withSixteenSteps),
  };
}
