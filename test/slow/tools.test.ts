import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { inScratchFolder, runProgram } from '../../src/generator/flow/programs.js';
import { generate, verify } from '../../src/hardware.js';
import { runJson } from '../support/cli.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const ONLY_NODE = { env: { ...process.env, PATH: '' } };

async function unitFolder() {
  const folder = join(scratch(), 'a unit');
  await generate('exact-dot', { in: 'e4m3', out: 'fp16', latency: 2, name: 'dot' }, { folder });
  return folder;
}

test('Verilator passes a right file and fails a wrong one', async (context) => {
  needTool(context, 'verilator');
  const folder = await unitFolder();
  const failures = async () => (await verify(folder, { sim: 'verilator', cases: 50 })).failures;
  expect(await failures()).toBe(0);
  const file = join(folder, 'dot.v');
  writeFileSync(file, readFileSync(file, 'utf8').replace('a_sign ^ b_sign', 'a_sign | b_sign'));
  expect(await failures()).toBeGreaterThan(0);
});

test('synth works with only Node, and caches', async () => {
  const folder = join(scratch(), 'unit');
  await generate('add', { format: 'e5m2', latency: 1 }, { folder });
  const first = runJson(['synth', folder, '--target', 'gates'], ONLY_NODE);
  expect(first).toMatchObject({ target: 'gates', tool: expect.stringMatching(/yowasp/), cached: false });
  expect(Math.min(first.gates / 10, first.depth, first.flipFlops)).toBeGreaterThan(5);
  expect(runJson(['synth', folder, '--target', 'gates'], ONLY_NODE)).toEqual({ ...first, cached: true });
});

test('synth reports the routed clock on iCE40', async (context) => {
  needTool(context, 'nextpnr-ice40');
  const { luts, mhz } = runJson(['synth', await unitFolder(), '--target', 'ice40']);
  expect(luts).toBeGreaterThan(200);
  expect(mhz).toBeGreaterThan(10);
});

// An adder never raises two of its flags, so the mapped netlist has constant outputs.
test.for([
  ['xc7', 300, 'yosys', 'luts'],
  ['asic', 200, 'sta', 'area'],
])('synth measures on %s the %i MHz that gen accepted', async ([target, mhz, tool, size], context) => {
  needTool(context, tool);
  const folder = join(scratch(), 'adder');
  await generate('add', { format: 'ieee-e4m4', round: 'dynamic', flags: true, target, mhz }, { folder });
  const found = runJson(['synth', folder]);
  expect(found[size]).toBeGreaterThan(50);
  expect(found.mhz).toBeGreaterThan(0.95 * mhz);
  expect(Math.abs(found.estimatedMhz / found.mhz - 1)).toBeLessThan(0.15);
});

test('SystemVerilog calls the C model of a stream through its import', async (context) => {
  needTool(context, 'verilator');
  const { files } = await generate('exact-dot', { in: 'e4m3', out: 'fp32', cModel: true, name: 'dot' });
  const bench = `module bench;
    \`include "dot_model.svh"
    dot_state state = 0; bit [31:0] result; bit overflow;
    initial begin
      dot_model(state, 0, 8'h40, 8'h44, result, overflow);
      dot_model(state, 1, 8'h38, 8'h38, result, overflow);
      $display("%h %b", result, overflow); $finish;
    end endmodule`;
  const { lines } = await inScratchFolder({ ...files, 'bench.sv': bench }, async (folder) => {
    const flags = ['--binary', '-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0', '-o', 'sim'];
    const compiled = await runProgram(
      'verilator',
      [...flags, 'bench.sv', join(folder, 'dot_model.c')],
      folder,
    );
    return compiled.ok ? runProgram(join(folder, 'obj_dir/sim'), [], folder) : compiled;
  });
  // 2 × 3 + 1 × 1
  expect(lines).toContain('40e00000 0');
});
