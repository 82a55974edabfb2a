import { expect } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { findUnit } from '../../src/catalogue.js';
import { elaborate } from '../../src/generator/flow/elaborate.js';
import { inScratchFolder, runProgram } from '../../src/generator/flow/programs.js';
import { settle } from '../../src/generator/flow/settle.js';
import { findYosys } from '../../src/generator/flow/synth/yosys.js';
import { exercise } from '../../src/generator/flow/verify/exercise.js';
import { replay } from '../../src/generator/flow/verify/replay.js';
import { verilogOf } from '../../src/generator/flow/verilog.js';
import { needTool } from './needs.js';

/** A unit, by its name or its definition, as a circuit. */
export function build(unit, options = {}) {
  return elaborate(settle(findUnit(unit), options));
}

/** What `make` gives, or nothing where it refuses its input with a reason. */
export function unlessRefused(make) {
  try {
    return make();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/**
 * Requires a unit's circuit to pass in the built-in simulator. `plan.cases` is a count of the unit's own
 * cases, or a list of `{ items, wanted }`: the operands of each item, and the outputs that must result.
 */
export function expectCircuitPasses(unit, plan = {}) {
  const run = exercise(unit, plan);
  expect(run.problems).toEqual([]);
  expect(run.cases).toBeGreaterThan(0);
  return run;
}

/** The same, and then through the emitted Verilog in Icarus or Verilator. */
export async function expectVerilogPasses(context, unit, plan = {}, simulator = 'icarus') {
  const run = expectCircuitPasses(unit, { ...plan, record: true });
  needTool(context, simulator === 'icarus' ? 'iverilog' : 'verilator');
  const sources = { [`${unit.top}.v`]: verilogOf(unit) };
  expect(await replay(simulator, unit, sources, run)).toEqual({ failures: 0, problems: [] });
  return run;
}

export async function expectCleanLint(context, verilog) {
  const verilator = needTool(context, 'verilator');
  const args = ['--lint-only', '-Wall', '-Wno-DECLFILENAME', 'unit.v'];
  const { ok, lines } = await inScratchFolder({ 'unit.v': verilog }, (folder) =>
    runProgram(verilator, args, folder),
  );
  expect(lines.filter((line) => line.startsWith('%')).slice(0, 10)).toEqual([]);
  expect(ok).toBe(true);
}

/** Runs Yosys commands on some Verilog. It throws where one of them, such as an assertion, fails. */
export function inYosys(context, verilog, ...commands) {
  needTool(context, 'yosys');
  return inScratchFolder({ 'unit.v': verilog }, (folder) =>
    findYosys().run(['read_verilog unit.v', ...commands], folder),
  );
}

/** All that every unit owes its users, in one configuration. */
export async function expectConformance(context, name, options, cases) {
  const unit = build(name, options);
  const verilog = verilogOf(unit);
  expect(verilogOf(build(name, unit.params)) === verilog, 'the same bytes on a second run').toBe(true);
  await expectVerilogPasses(context, unit, { cases });
  await expectCleanLint(context, verilog);
  await inYosys(
    context,
    verilog,
    `hierarchy -check -top ${unit.top}`,
    'proc -noopt',
    'select -assert-none t:$*latch*',
  );
}
