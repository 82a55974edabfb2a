import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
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
