import { readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { isPrimitive } from '../../src/generator/flow/primitives.js';
import { generate, model, prove, synthesize, verify } from '../../src/hardware.js';
import { InputError } from '../../src/index.js';
import { refusal, runJson } from '../support/cli.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

test.for([
  [() => generate(7), /^unit must be a name/],
  [() => generate('add', 'fp16'), /^options must be an object/],
  [() => generate('add', { format: ['fp16'] }), /^format must be a string, a number or a boolean/],
  [() => generate('add', {}, { folder: 3 }), /^folder must be a string, not 3/],
  [() => generate('exact-dot', { maxTerms: 0 }), /^`maxTerms` must be a whole number/],
  [() => generate('add', { format: 'int8' }), /^`format` must be/],
  [() => generate('add', { latency: 1, mhz: 9 }), /^`latency` and `mhz` both/],
  [() => model('add', { roundMode: 'rdn' }), /no option "roundMode"; it takes `arch`/],
  [() => verify(), /^folder must be a string/],
  [() => verify('unit', { data: 5 }), /^data must be an iterable/],
  [() => verify('unit', { program: 'a.s' }), /^program must be an array/],
  [() => prove('unit', { timeout: '5' }), /^timeout must be a number/],
  [() => synthesize('unit', { onStep: true }), /^onStep must be a function/],
])("a wrong option is named in the caller's words: %s", async ([call, message]) => {
  const failure = await (async () => call())().catch((error) => error);
  expect(failure).toBeInstanceOf(InputError);
  expect(failure.message).toMatch(message);
  expect(failure.message).not.toContain('--');
});

test('an option may be a bigint, or null for its default', async () => {
  const { manifest } = await generate('add', { format: 'e2m1', latency: 2n, round: null });
  expect(manifest.params).toMatchObject({ latency: 2, round: 'rne' });
});

test('verify replays programs as the command does', async () => {
  const folder = scratch();
  await generate('vp-fpu', { bits: 64 }, { folder });
  const examples = fileURLToPath(new URL('../../examples/programs/xvpfloat/', import.meta.url));
  const program = examples + readdirSync(examples).find((name) => name.startsWith('dot'));
  const verdict = await verify(folder, { program: [program] });
  expect(verdict.failures).toBe(0);
  expect(verdict).toEqual(runJson(['verify', folder, '--program', program]));
});

test("no unit takes the name of a chip's cell", (context) => {
  expect(refusal(['gen', 'add', '--name', 'LUT6', '-o', scratch()])).toMatch(/"LUT6" is a cell/);
  expect(['FMA', 'TOP', 'MAC', 'RAMP', 'DSP', 'GT_UNIT', 'lut6', 'SB_dot'].filter(isPrimitive)).toEqual([]);
  const share = join(realpathSync(needTool(context, 'yosys')), '../../share/yosys');
  const cells = [
    'xilinx/cells_sim.v',
    'xilinx/cells_xtra.v',
    'ice40/cells_sim.v',
    'ecp5/cells_sim.v',
    'ecp5/cells_bb.v',
  ]
    .flatMap((file) => [...readFileSync(join(share, file), 'utf8').matchAll(/^module ([A-Z]\w*)/gm)])
    .map(([, name]) => name);
  expect(cells.length).toBeGreaterThan(400);
  expect(cells.filter((name) => !isPrimitive(name))).toEqual([]);
});

test('synth refuses a target in unit.json that it does not know', async () => {
  const folder = scratch();
  await generate('add', { format: 'e2m1' }, { folder });
  const path = join(folder, 'unit.json');
  writeFileSync(path, readFileSync(path, 'utf8').replace('"xc7"', '"xc9"'));
  expect(refusal(['synth', folder])).toMatch(/unit.json.*"xc9"/);
});
