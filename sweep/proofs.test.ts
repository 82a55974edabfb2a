import { describe, expect, test } from 'vitest';
import { generate, prove } from '../src/hardware.js';
import { scalarFormat } from '../src/numbers/formats/names.js';
import { folderOf, tamper } from '../test/support/proofs.js';
import { scratch } from '../test/support/scratch.js';

const EVERYTHING = { round: 'dynamic', flags: true };
const timeout = 1800;

/** The list in docs/fused.md. */
const PROOFS = [
  ['dot2', { arch: 'basic', format: 'ieee-e3m3', ...EVERYTHING }],
  ...['traditional', 'dual-path', 'early-normalize', 'early-dual-path', 'radix'].map((arch) => [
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

const CONVERTIBLE = [
  'fp32',
  'bf16',
  'fp16',
  'e4m3',
  'e5m2',
  'e4m3fnuz',
  'e5m2fnuz',
  'posit8',
  'int8',
  'uint8',
].concat([1, 2, 3, 4, 5, 6, 7].map((precision) => `binary8p${precision}`));

/** The list in docs/proofs.md. */
const FULL_SIZE = [
  ...['fp16', 'bf16', 'fp32'].map((format) => ['add', { format }]),
  ['mul', { format: 'bf16' }],
  ['fma', { format: 'bf16' }],
  ['exact-dot', { in: 'e4m3', out: 'fp32' }],
  ...CONVERTIBLE.flatMap((input) => CONVERTIBLE.map((out) => ['convert', { in: input, out }])),
];

describe.for(FULL_SIZE)('%s %j', ([unit, options]) => {
  const pipelined = (context) => folderOf(context, unit, { ...options, ...EVERYTHING, latency: 3 });

  test('is proved', async (context) => {
    expect(await prove((await pipelined(context)).folder, { timeout })).toMatchObject({ outcome: 'proved' });
  });

  test('is refuted where one result alone is wrong', async (context) => {
    const { folder, edit } = await pipelined(context);
    const one = scalarFormat(options.out ?? options.format).encode(1);
    edit(tamper(`original ^ (original == ${one})`));
    const { wanted, got } = (await prove(folder, { timeout })).counterexample;
    expect([wanted.result, got.result]).toEqual([one, one ^ 1n]);
  });
});
