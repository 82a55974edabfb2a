import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { generate, model } from '../../src/hardware.js';
import { defineUnit, scalarFormat, useUnit } from '../../src/hdl.js';
import { refusal, runJson } from '../support/cli.js';
import { build, expectConformance } from '../support/hardware.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const example = (name) => fileURLToPath(new URL(`../../examples/units/${name}.mjs`, import.meta.url));

/** A folder without the package in it, and a module whose second line is `build`. */
function withModule(build, model = '({ result: (a + b) & 15n })', before = '') {
  const cwd = scratch();
  const text = `import { defineUnit } from 'accumulus/hdl'; ${before}
    const build = (_, { a, b }) => ({ result: ${build} });
    const ports = () => ({ inputs: { a: 4, b: 4 }, outputs: { result: 4 } });
    export default defineUnit({ name: 'mine', ports, build, model: (_, { a, b }) => ${model} });`;
  writeFileSync(join(cwd, 'mine.mjs'), text);
  return { cwd };
}

test('a folder runs its module only where the user names it again', (context) => {
  const where = withModule('a.add(b)', undefined, "(await import('node:fs')).appendFileSync('runs', '.');");
  const runs = () => readFileSync(join(where.cwd, 'runs'), 'utf8').length;
  const made = runJson(['gen', './mine.mjs', '--latency', '1', '-o', 'out'], where);
  expect(made).toMatchObject({ unit: 'mine', module: '../mine.mjs', latency: 1 });
  expect(refusal(['verify', 'out'], where)).toMatch(/"mine.mjs".*name it with --unit/);
  needTool(context, 'yosys');
  expect(runJson(['synth', 'out', '--target', 'gates'], where).gates).toBeGreaterThan(8);
  expect(runs()).toBe(1);
  expect(runJson(['verify', 'out', '--unit', './mine.mjs'], where).failures).toBe(0);
  expect(refusal(['verify', 'out', '--unit', example('layer')], where)).toMatch(/--unit defines "layer"/);
});

test.for([
  ['a.add(b.low(3))', undefined, /mine\.mjs:2: widths differ in add: a \(4 bits\) and/],
  ['a.mul(b)', undefined, /mine\.mjs:2: the output result needs 4 bits/],
  ['a.plus(b)', undefined, /mine\.mjs:2: in build: a\.plus is not a function/],
  ['a.sub(b)', undefined, /mine\.mjs: mine disagrees with its model: case \d+/],
  ['a.add(b)', '({ result: a + b })', /mine\.mjs:4: in model: result takes an unsigned 4-bit code/],
  ['a.add(b)', '({})', /nothing would be tested/],
  ['a.add(', undefined, /mine\.mjs: in loading it: /],
])('a fault in %s points to the module', ([circuit, modelText, message]) => {
  const where = withModule(circuit, modelText);
  expect(refusal(['gen', './mine.mjs', '-o', 'out'], where)).toMatch(message);
  expect(existsSync(join(where.cwd, 'out'))).toBe(false);
});

test("explore ranks a user's unit with ours", (context) => {
  needTool(context, 'yosys');
  const cwd = scratch();
  copyFileSync(example('layer'), join(cwd, 'layer.mjs'));
  writeFileSync(join(cwd, 'a.csv'), '1,2\n0.5,3\n');
  const args = ['a.csv', 'a.csv', '--in', 'e2m1', '--out', 'e4m3', '--units', './layer.mjs,float-dot'];
  const { designs } = runJson(['explore', ...args, '--synth', '1'], { cwd });
  const mine = designs.find(({ gen }) => gen[0] === './layer.mjs');
  expect(mine).toMatchObject({ worstUlp: 0, correct: 1 });
  expect(runJson(['gen', ...mine.gen, '-o', 'out'], { cwd }).unit).toBe('layer');
});

const e4m3 = scalarFormat('e4m3');
const twoRoundings = defineUnit({
  name: 'two-roundings',
  configure: () => ({ mul: useUnit('mul', { format: 'e4m3' }), add: useUnit('add', { format: 'e4m3' }) }),
  ports: () => ({ inputs: { a: e4m3, b: e4m3, c: e4m3 }, outputs: { result: e4m3 } }),
  build: ({ mul, add }, { a, b, c }) => add.build({ a: mul.build({ a, b }).result, b: c }),
  model: ({ mul, add }, { a, b, c }) => add.model({ a: mul.model({ a, b }).result, b: c }),
});

test('units compose, and the whole is pipelined once', async (context) => {
  // 1.125² rounds to 1.25, so nothing is left of it.
  expect(model(twoRoundings)({ a: 0x39, b: 0x39, c: 0xba })).toEqual({ result: 0n });
  expect(build(twoRoundings, { latency: 3 }).latency).toBe(3);
  expect((await generate(twoRoundings)).files['two_roundings.v']).toMatch(/^module two_roundings_mul\b/m);
  await expectConformance(context, twoRoundings, { latency: 3 }, 60);
  expect(() => useUnit('add', { latency: 2 })).toThrow(/as a block, add has no option/);
});
