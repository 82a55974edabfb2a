import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findUnit } from '../../src/catalogue.js';
import { inScratchFolder, runProgram } from '../../src/generator/flow/programs.js';
import { settle } from '../../src/generator/flow/settle.js';
import { verilogOf } from '../../src/generator/flow/verilog.js';
import { readVerilog } from '../../src/generator/hdl/verilog/reader.js';
import { generate, prove, verify } from '../../src/hardware.js';
import { build, expectCircuitPasses, expectCleanLint, expectVerilogPasses } from '../support/hardware.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const SMALL = { format: 'ieee-e3m2' };
const DOT = { in: 'e4m3', out: 'fp16', 'max-terms': 64 };

async function written(unit, options) {
  const folder = scratch();
  return { folder, ...(await generate(unit, options, { folder })) };
}

function edit(folder, file, from, to) {
  const text = readFileSync(join(folder, file), 'utf8');
  expect(text).toMatch(from);
  writeFileSync(join(folder, file), text.replace(from, to));
}

describe('--tag', () => {
  test.for([
    ['add', { ...SMALL, latency: 3, stall: true }],
    ['div', { ...SMALL, arch: 'serial', axi: true, registered: true }],
    ['exact-dot', { ...DOT, arch: 'segmented', axi: true }],
  ])('travels through %s', async ([name, options], context) => {
    const unit = build(name, { ...options, tag: 5 });
    const { inputs, outputs } = unit.circuit;
    expect(
      [inputs.tag ?? inputs.s_axis_tuser, outputs.result_tag ?? outputs.m_axis_tuser].map(
        ({ width }) => width,
      ),
    ).toEqual([5, 5]);
    expect(inputs.s_axis_tdata?.width ?? 16).toBe(16);
    await expectVerilogPasses(context, unit, { cases: 60 });
  });

  test('is refused where the latency depends on the data', () => {
    expect(() => build('tree-sum', { tag: 4 })).toThrow('--tag needs one result at a fixed latency');
  });
});

describe('--reset async', () => {
  test.for([{ latency: 4, stall: true }, { axi: true }])(
    'works and reads back with %o',
    async (options, context) => {
      const unit = build('exact-dot', { ...DOT, ...options, reset: 'async' });
      await expectVerilogPasses(context, unit, { cases: 60 });
      await expectCleanLint(context, verilogOf(unit));
      expectCircuitPasses({ ...unit, ...readVerilog(verilogOf(unit), unit.top) }, { cases: 60 });
    },
  );

  test('needs no clock edge', async (context) => {
    needTool(context, 'iverilog');
    const verilog = verilogOf(build('add', { ...SMALL, latency: 1, reset: 'async', name: 'adder' }));
    const bench = `module bench; reg clk = 0, rst_n = 1; wire valid;
      adder unit (.clk(clk), .rst_n(rst_n), .in_valid(1'b1), .a(6'd0), .b(6'd0), .out_valid(valid));
      initial begin #1 clk = 1; #1 $display(valid); rst_n = 0; #1 $display(valid); end endmodule`;
    const { lines } = await inScratchFolder({ 'all.v': verilog + bench }, async (folder) => {
      await runProgram('iverilog', ['-o', 'sim', 'all.v'], folder);
      return runProgram('vvp', ['sim'], folder);
    });
    expect(lines).toEqual(['1', '0']);
  });
});

describe('--language vhdl', () => {
  test.for([
    ['div', { format: 'bf16', arch: 'newton', mhz: 200, axi: true, tag: 1, reset: 'async' }],
    ['exact-dot', { ...DOT, arch: 'flagged-ram' }],
    ['interval-sum', SMALL],
    ['int-mul', { in: 'int8', latency: 2 }],
  ])('%s passes in GHDL', async ([name, options], context) => {
    needTool(context, 'ghdl');
    const { folder } = await written(name, { ...options, language: 'vhdl' });
    expect(await verify(folder, { cases: 40 })).toEqual({
      cases: 40,
      failures: 0,
      simulator: 'ghdl',
      problems: [],
    });
  });

  test('an edit fails in GHDL, and tools for Verilog refuse the folder', async (context) => {
    needTool(context, 'ghdl');
    const { folder } = await written('mul', { ...SMALL, language: 'vhdl', name: 'Product' });
    edit(folder, 'Product.vhd', / xor /, ' or ');
    expect((await verify(folder, { cases: 100 })).problems[0]).toMatch(/result is 0x\w+, not 0x\w+ \(a=/);
    expect((await verify(folder, { sim: 'builtin' })).problems[0]).toMatch('--sim ghdl');
    await expect(verify(folder, { sim: 'icarus' })).rejects.toThrow('cannot run VHDL');
    await expect(prove(folder)).rejects.toThrow('a proof reads Verilog');
    await expect(generate('mul', { language: 'vhdl', name: 'entity' })).rejects.toThrow('VHDL identifier');
  });
});

describe('--c-model', () => {
  test.for([
    ['fma', { format: 'fp64', round: 'dynamic', flags: true, tag: 40, latency: 2 }],
    ['sqrt', { format: 'fp16', arch: 'serial' }],
    ['exact-dot', { in: 'bf16', arch: 'flagged-ram', lanes: 2, 'max-terms': 64 }],
  ])('of %s agrees with the model', async ([name, options], context) => {
    needTool(context, 'cc');
    const { folder } = await written(name, { ...options, cModel: true });
    expect(await verify(folder, { cases: 100 })).toMatchObject({ failures: 0, cModel: 'checked' });
  });

  test('an edited one fails, and runs only beside an outside simulator', async (context) => {
    for (const tool of ['cc', 'iverilog']) needTool(context, tool);
    const { folder } = await written('mul', { ...SMALL, cModel: true, name: 'product' });
    edit(folder, 'product_model.c', / \^ /, ' | ');
    expect((await verify(folder, { cases: 100 })).problems[0]).toMatch('product_model.c differs');
    expect((await verify(folder, { cases: 100, sim: 'icarus' })).problems[0]).toMatch(
      /product_model.c, case \d+: result is/,
    );
  });
});

test('a clock comes with its constraint', async () => {
  const constraint = async (options) =>
    (await generate('add', { ...SMALL, name: 'top', ...options })).files['top.sdc'];
  expect(await constraint({ mhz: 300, axi: true })).toContain(
    'create_clock -name aclk -period 3.333 [get_ports aclk]',
  );
  expect(await constraint({ mhz: 10 })).toContain('set_max_delay 100.000');
  expect(await constraint({ latency: 2 })).toBeUndefined();
});

test('later options give each configuration its own name, and earlier names stay', () => {
  const nameOf = (options, unit = 'add') => settle(findUnit(unit), options).top;
  expect([nameOf({ latency: 3, flags: true }), nameOf({ reset: 'sync' })]).toEqual(['add_fp32', 'add_fp32']);
  expect(nameOf({ addend: true }, 'dot-tree')).toBe(nameOf({}, 'dot-tree'));
  const later = [
    { subtract: true },
    { subtract: true, latency: 2 },
    { tag: 4 },
    { tag: 5 },
    { mhz: 'max' },
    { target: 'asic' },
  ];
  const names = later.map((options) => nameOf(options));
  expect(new Set([...names, 'add_fp32']).size).toBe(later.length + 1);
  expect(names[0]).toBe('add_fp32_9affd2');
});

test('the source marks each stage, and names registers by signal and stage', () => {
  const verilog = verilogOf(build('add', { format: 'fp16', latency: 3 }));
  for (const stage of [0, 1, 2, 3]) expect(verilog).toContain(`// Stage ${stage}\n`);
  const loads = [...verilog.matchAll(/_s(\d)(?:_\d+)? <= \w+_s(\d)(?:_\d+)?;/g)];
  expect(loads.length).toBeGreaterThan(3);
  for (const [, to, from] of loads) expect(to - from).toBe(1);
});
