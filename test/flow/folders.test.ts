import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseManifest } from '../../src/generator/flow/manifest.js';
import { generate, list, model, verify } from '../../src/hardware.js';
import { InputError } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { refusal, run, runJson } from '../support/cli.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const OPTIONS = { in: 'e4m3', out: 'fp16', latency: 2 };
const VERILOG = 'exact_dot_e4m3_fp16.v';
const ONLY_NODE = { env: { ...process.env, PATH: '' } };

async function unitFolder() {
  const folder = join(scratch(), 'a unit');
  await generate('exact-dot', OPTIONS, { folder });
  return folder;
}

function edit(folder, file, from, to) {
  const text = readFileSync(join(folder, file), 'utf8');
  expect(text.replace(from, to)).not.toBe(text);
  writeFileSync(join(folder, file), text.replace(from, to));
}

const breakSign = (folder) => edit(folder, VERILOG, 'a_sign ^ b_sign', 'a_sign | b_sign');

test('gen writes a folder whose testbench passes by itself, and fails once the unit is wrong', (context) => {
  needTool(context, 'iverilog');
  const cwd = join(scratch(), 'new', 'unit');
  const made = runJson([
    'gen',
    'exact-dot',
    '--in',
    'float8_e4m3fn',
    '--out=fp16',
    '--latency',
    '2',
    '-o',
    cwd,
  ]);
  const manifest = JSON.parse(readFileSync(join(cwd, 'unit.json'), 'utf8'));
  expect(manifest).toMatchObject({
    version: 1,
    unit: 'exact-dot',
    files: [VERILOG],
    protocol: 'stream',
    latency: 2,
    params: OPTIONS,
  });
  expect(made.registerBits).toBeGreaterThan(57);
  const simulate = () => {
    expect(spawnSync('iverilog', ['-o', 'sim', manifest.testbench, VERILOG], { cwd }).status).toBe(0);
    const { status, stdout } = spawnSync('vvp', ['sim'], { cwd, encoding: 'utf8' });
    return [status, /^(PASS|FAIL)/m.exec(stdout)[1]];
  };
  expect(simulate()).toEqual([0, 'PASS']);
  breakSign(cwd);
  expect(simulate()).toEqual([1, 'FAIL']);
});

test('verify fails a wrong file', async (context) => {
  const folder = await unitFolder();
  expect(runJson(['verify', folder, '--cases', '50'])).toMatchObject({
    cases: 50,
    failures: 0,
    simulator: 'builtin',
  });
  breakSign(folder);
  expect(run(['verify', folder])).toMatchObject({ status: 1, stdout: expect.stringMatching(/differs from/) });
  needTool(context, 'iverilog');
  const { status, stdout } = run(['verify', folder, '--sim', 'icarus', '--cases', '50']);
  expect(status).toBe(1);
  expect(stdout).toMatch(/case \d+, cycle \d+: result is 0x\w+, not 0x\w+ \(a=0x/);
});

test('Icarus passes a harmless edit, and fails a broken file or a wrong latency', async (context) => {
  needTool(context, 'iverilog');
  const folder = await unitFolder();
  const failures = async () => (await verify(folder, { sim: 'icarus', cases: 20 })).failures;
  edit(folder, VERILOG, 'a_sign ^ b_sign', 'a_sign != b_sign');
  expect(await failures()).toBe(0);
  edit(folder, 'unit.json', /"latency": 2,\n {2}"interval"/, '"latency": 3, "interval"');
  expect(await failures()).toBeGreaterThan(0);
  edit(folder, VERILOG, 'endmodule', '');
  expect(await failures()).toBe(20);
});

test('gen replaces only what it wrote', async () => {
  const folder = await unitFolder();
  await generate('exact-dot', { ...OPTIONS, latency: 3 }, { folder });
  breakSign(folder);
  await expect(generate('exact-dot', OPTIONS, { folder })).rejects.toThrow(/was edited after gen wrote it/);
  await generate('exact-dot', OPTIONS, { folder, force: true });

  for (const name of [VERILOG, 'unit.json']) {
    const mine = scratch();
    writeFileSync(join(mine, name), 'mine');
    await expect(generate('exact-dot', OPTIONS, { folder: mine, force: true })).rejects.toThrow(InputError);
    expect(readdirSync(mine)).toEqual([name]);
    expect(readFileSync(join(mine, name), 'utf8')).toBe('mine');
  }
});

test('bad requests get one message, and write nothing', async () => {
  const folder = join(scratch(), 'out');
  expect(refusal(['gen', 'exact-dott', '-o', folder])).toMatch(/unknown unit "exact-dott"; use .*exact-dot/);
  expect(refusal(['gen', 'exact-dot', '--lanes', '0', '-o', folder])).toMatch(
    /--lanes must be a whole number from 1/,
  );
  expect(refusal(['gen', 'float-sum', '--mhz', '400', '-o', folder])).toMatch(
    /loop through total.*highest clock .* --mhz \d+/,
  );
  expect(existsSync(folder)).toBe(false);
  expect(refusal(['verify', folder])).toMatch(/unit.json does not exist/);
  expect(refusal(['verify', await unitFolder(), '--sim', 'icarus'], ONLY_NODE)).toMatch(
    /apt install iverilog/,
  );
});

test('unit.json may be saved as UTF-16, but may not misstate its unit', async () => {
  const folder = await unitFolder();
  const path = join(folder, 'unit.json');
  const manifest = JSON.parse(readFileSync(path, 'utf8'));
  writeFileSync(path, `\uFEFF${JSON.stringify(manifest)}`, 'utf16le');
  expect(await verify(folder, { cases: 4 })).toMatchObject({ failures: 0 });
  for (const [key, value] of Object.entries({ top: 'other', protocol: 'operator', interval: 9 })) {
    writeFileSync(path, JSON.stringify({ ...manifest, [key]: value }));
    expect((await verify(folder, { cases: 4 })).problems[0]).toContain(`"${key}" in unit.json is ${value}`);
  }
});

test('a damaged unit.json is refused or still describes a unit', async () => {
  const text = readFileSync(join(await unitFolder(), 'unit.json'), 'utf8');
  expect(() => parseManifest(text.replace('"version": 1', '"version": 2'), 'f')).toThrow(/upgrade accumulus/);
  expect(() => parseManifest(text.replace(`"${VERILOG}"`, '"../x.v"'), 'f')).toThrow(/plain file names/);
  const random = new Random(1);
  const scraps = ['', 'null', '[]', '{}', '"', '-1', '1e999', 'true', '"x y"'];
  const tokens = text.match(/"[^"]*"|\w+|\S/g);
  for (let round = 0; round < 2000; round++) {
    const mutant = tokens.with(random.between(0, tokens.length - 1), random.pick(scraps)).join('');
    try {
      expect(parseManifest(mutant, 'f').files).toEqual([VERILOG]);
    } catch (error) {
      expect(error, mutant).toBeInstanceOf(InputError);
    }
  }
});

test('programs can list units and run their models', () => {
  expect(list().find(({ name }) => name === 'exact-dot')).toMatchObject({ protocol: 'stream' });
  expect(model('add', { format: 'fp16' })({ a: 0x3c00, b: 0x4000n })).toEqual({ result: 0x4200n });
  expect(() => model('add', { format: 'fp16' })({ a: 2 ** 16 })).toThrow(/16-bit code/);
  expect(() => model('exact-sum')([])).toThrow(/at least one item/);
});
