import { expect, test } from 'vitest';
import { generate, prove } from '../src/hardware.js';
import { scratch } from '../test/support/scratch.js';

const EVERYTHING = { round: 'dynamic', flags: true };
const timeout = 1800;

/** The list in docs/fused.md. */
const PROOFS = [
  ['dot2', { arch: 'basic', format: 'ieee-e3m3', ...EVERYTHING }],
  ...['dual-path', 'early-normalize', 'early-dual-path', 'radix'].map((arch) => [
    'dot2',
    { arch, format: 'ieee-e3m2', ...EVERYTHING },
  ]),
  ['dot-tree', { format: 'ieee-e3m3', ...EVERYTHING }],
  ...['full', 'compressed', 'serial-shift', 'late'].map((arch) => [
    'dot-add',
    { arch, format: 'ieee-e2m2', ...EVERYTHING },
  ]),
  ['complex-fma', { format: 'finite-e1m1', ...EVERYTHING }],
];

test.for(PROOFS)('proves %s %j', async ([unit, options]) => {
  const folder = scratch();
  await generate(unit, options, { folder });
  expect(await prove(folder, { timeout })).toMatchObject({ outcome: 'proved' });
});
