import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findUnit } from '../../src/catalogue.js';
import { elaborate } from '../../src/generator/flow/elaborate.js';
import { settle } from '../../src/generator/flow/settle.js';
import { chooseCases } from '../../src/generator/flow/verify/cases.js';
import { verilogOf } from '../../src/generator/flow/verilog.js';
import { model, prove } from '../../src/hardware.js';
import { Random } from '../../src/numbers/formats/random.js';
import { evaluator } from '../blocks/evaluate.js';
import { refusal, run, runJson } from '../support/cli.js';
import { needTool } from '../support/needs.js';
import { folderOf, tamper } from '../support/proofs.js';
import { scratch } from '../support/scratch.js';
import { withOneGuardBit } from '../units/fused-faults.js';

describe('the reference circuit agrees with BigInt arithmetic', () => {
  const narrow = ['e4m3', 'e5m2fnuz', 'e2m1', 'posit8', 'posit8es0', 'int8', 'uint8', 'binary8p1'];
  test.for([
    ['add', { format: 'fp16' }],
    ['add', { format: 'fp32', subtract: true }],
    ['fma', { format: 'bf16', negate: true }],
    ['convert', { in: 'e5m2', out: 'int8', nan: 'max' }],
    ['add', { format: 'posit8es1' }],
    ['mul', { in: 'fp16', out: 'e4m3' }],
    ['fma', { in: 'posit8', out: 'e5m2' }],
    ['dot2', { format: 'fp16' }],
    ['dot-tree', { format: 'e5m2', lanes: 3, addend: true }],
    ['dot-add', { in: 'e4m3', out: 'fp16', lanes: 3 }],
    ['complex-fma', { format: 'e5m2' }],
    ...narrow.flatMap((format) => [
      ['convert', { in: 'fp16', out: format }],
      ['convert', { in: format, out: 'e5m2' }],
    ]),
    ...['e5m2', 'e4m3', 'posit8es0'].map((out) => ['convert', { in: 'fp16', out, saturate: true }]),
  ])('%s %j', ([name, options]) => {
    const { behaviour, ports } = settle(findUnit(name), { ...options, round: 'dynamic', flags: true }).design;
    const reference = evaluator(ports.inputs, behaviour.reference.build);
    const zeros = Object.fromEntries(Object.keys(ports.inputs).map((port) => [port, 0n]));
    const wrong = [...chooseCases(behaviour, 'operator', new Random(1), 400)].filter(({ items, wanted }) => {
      const { result, flags } = reference({ ...zeros, ...items[0] });
      return result !== wanted.result || flags !== wanted.flags;
    });
    expect(wrong.slice(0, 1)).toEqual([]);
  });

  test('as the accumulator does, item by item', () => {
    const options = { in: 'e5m2', out: 'fp16', lanes: 2, round: 'dynamic', flags: true, 'max-terms': 16 };
    const { behaviour, ports } = settle(findUnit('exact-dot'), options).design;
    const { registers, step, finish } = behaviour.reference;
    const field = (key) =>
      Object.fromEntries(Object.entries(registers).map(([name, all]) => [name, all[key]]));
    const widths = { ...ports.inputs, ...field('width') };
    const [next, outputs] = [step, finish].map((part) =>
      evaluator(widths, (inputs) => part(inputs, inputs).values),
    );
    for (const { items, wanted } of chooseCases(behaviour, 'stream', new Random(1), 300)) {
      const whole = items.map((item) => ({ in_skip: 0n, mode: 0n, ...item }));
      let state = field('start');
      for (const item of whole) state = next({ ...state, ...item });
      expect(outputs({ ...state, ...whole.at(-1) })).toMatchObject(wanted);
    }
  });

  test('and takes no circuit from the blocks', () => {
    const folder = new URL('../../src/generator/kit/reference/', import.meta.url);
    for (const file of readdirSync(folder))
      expect(readFileSync(new URL(file, folder), 'utf8')).not.toMatch(/from '.*blocks/);
  });
});

test.for([
  ['add', { format: 'e2m1', round: 'dynamic', flags: true }],
  ['convert', { in: 'e5m2', out: 'posit8', latency: 2, stall: true }],
  ['add', { format: 'ieee-e4m4', latency: 2, subtract: true }],
  ['mul', { format: 'ieee-e3m7', latency: 2, target: 'asic' }],
  ['fma', { format: 'e2m1', latency: 2, late: 'c=1', early: 'flags=1', flags: true }],
])('proves %s %j', async ([unit, options], context) => {
  const { folder } = await folderOf(context, unit, options);
  expect(runJson(['verify', folder, '--prove'])).toMatchObject({ outcome: 'proved', failures: 0 });
});

test('finds a fault that one input alone shows, and prints it as numbers', async (context) => {
  const { folder, edit } = await folderOf(context, 'mul', { format: 'e4m3' });
  edit(tamper("original ^ (a == 8'h3c && b == 8'hca)"));
  const { status, stdout } = run(['verify', folder, '--prove']);
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /a = 1\.5 \(0x3c\)\n {2}b = -5 \(0xca\)\n {2}result is -7 \(0xce\), and should be -7\.5 /i,
  );
});

test('finds a fault in a pipeline, and one in its handshake', async (context) => {
  const options = { format: 'e2m1', latency: 2 };
  const { folder, edit } = await folderOf(context, 'add', options);
  edit(tamper('original | 1'));
  const { operands, wanted, got } = (await prove(folder)).counterexample;
  expect(wanted).toEqual(model('add', options)(operands));
  expect(got.result).toBe(wanted.result + 1n);
  const mute = await folderOf(context, 'add', options);
  mute.edit((verilog) => verilog.replace(/out_valid <= [^;]*;/g, "out_valid <= 1'b0;"));
  expect((await prove(mute.folder)).problems).toContain('out_valid is 0, and should be 1');
});

test('finds the fault in compressed with one guard bit', async (context) => {
  const options = { format: 'ieee-e4m1', lanes: 1 };
  const { folder, edit } = await folderOf(context, 'dot-add', { ...options, arch: 'compressed' });
  edit(() => verilogOf(elaborate(withOneGuardBit(options))));
  const { operands, wanted, got } = (await prove(folder)).counterexample;
  expect(wanted).toEqual(model('dot-add', options)(operands));
  expect(got.result).toBe(wanted.result - 1n);
});

test('neither an x nor a contradiction passes for a proof', async (context) => {
  const unknown = await folderOf(context, 'add', { format: 'e2m1' });
  unknown.edit(tamper("a == 0 && b == 0 ? 4'bx : original"));
  expect((await prove(unknown.folder)).outcome).toBe('refuted');
  const looped = await folderOf(context, 'add', { format: 'e2m1' });
  looped.edit(tamper('~result'));
  await expect(prove(looped.folder)).rejects.toThrow(/Yosys failed/);
});

test('undecided is not success', async (context) => {
  const { folder } = await folderOf(context, 'add', { format: 'fp16' });
  const { status, stdout } = run(['verify', folder, '--prove', '--timeout', '0.5']);
  expect({ status, stdout }).toEqual({ status: 1, stdout: expect.stringContaining('not decided') });
});

test('says what it cannot prove', async (context) => {
  const { folder } = await folderOf(context, 'float-sum', { format: 'e2m1' });
  await expect(prove(folder)).rejects.toThrow(/no reference circuit/);
  await expect(prove(folder, { timeout: 0 })).rejects.toThrow(/`timeout` must be/);
  expect(refusal(['verify', folder, '--timeout', '5'])).toMatch(/add --prove/);
  expect(refusal(['verify', folder, '--prove', '--cases', '5'])).toMatch(/drop --cases/);
  const wrapped = await folderOf(context, 'add', { format: 'e2m1', axi: true });
  await expect(prove(wrapped.folder)).rejects.toThrow(/without `axi`/);
});

test('a multiplier that is wrong for one pair of factors is not shared', async (context) => {
  const { folder, edit } = await folderOf(context, 'mul', { in: 'ieee-e3m7', out: 'fp32' });
  edit((verilog) => verilog.replace(/= (.* \* .*);/, "= ($1) ^ {a_significand, b_significand} == 16'hb5c3;"));
  const { operands } = (await prove(folder)).counterexample;
  expect([operands.a & 0x7fn, operands.b & 0x7fn]).toEqual([0x35n, 0x43n]);
});

test('works without ABC', async (context) => {
  const { folder, edit } = await folderOf(context, 'add', { format: 'e2m1', latency: 1 });
  const bin = scratch();
  symlinkSync(needTool(context, 'yosys'), join(bin, 'yosys'));
  const outcome = () =>
    JSON.parse(run(['verify', folder, '--prove', '--json'], { env: { PATH: bin } }).stdout);
  expect(outcome()).toMatchObject({ outcome: 'proved', solver: expect.not.stringContaining('ABC') });
  edit(tamper('original ^ (a == 3)'));
  expect(outcome().outcome).toBe('refuted');
});

test('a register on another clock is refused', async (context) => {
  const { folder, edit } = await folderOf(context, 'add', { format: 'e2m1', latency: 1 });
  edit((verilog) => verilog.replace('posedge clk', 'negedge clk'));
  await expect(prove(folder)).rejects.toThrow('rising edge of clk');
});

describe('induction', () => {
  const DOT = { in: 'e2m1', out: 'e4m3', lanes: 2, round: 'dynamic', flags: true, latency: 4 };

  test.for([
    ['exact-dot', { ...DOT, tag: 2, reset: 'async', stall: true }],
    ['exact-sum', { in: 'posit6', out: 'posit8', 'max-terms': 5 }],
    ['exact-sum', { in: 'ieee-e3m2', mhz: 280 }],
  ])('proves %s %j', async ([unit, options], context) => {
    expect(await prove((await folderOf(context, unit, options)).folder)).toMatchObject({ outcome: 'proved' });
  });

  test.for([
    ['total', /(?<= total <= )/, "(term_count == 21'h1abcde) + "],
    ['first', /(?<= first <= )1'b1/, "1'b0"],
    ['term_count', /(?<= term_count <= )/, "21'd1 | "],
  ])('finds a fault in the register %s', async ([register, place, fault], context) => {
    const { folder, edit } = await folderOf(context, 'exact-dot', DOT);
    edit((verilog) => verilog.replace(place, fault));
    const { wanted, got } = (await prove(folder)).counterexample;
    expect(Object.keys(wanted).filter((name) => wanted[name] !== got[name])).toEqual([register]);
  });
});
