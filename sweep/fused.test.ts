import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { findUnit } from '../src/catalogue.js';
import { build, expectCircuitPasses } from '../test/support/hardware.js';

const designsOf = (unit) => findUnit(unit).architectures.map(({ name }) => [unit, name]);

const FORMATS = [
  ['fp32', 'fp32'],
  ['fp16', 'fp32'],
  ['bf16', 'fp32'],
  ['e2m1', 'fp32'],
  ['fp16', 'e4m3'],
  ['e5m2', 'e2m3'],
  ['e2m3', 'e5m2'],
];

test.for(['dot2', 'dot-add', 'complex-fma'].flatMap(designsOf))(
  '%s %s rounds aimed cases correctly',
  ([unit, arch]) => {
    for (const [input, out] of FORMATS)
      expectCircuitPasses(build(unit, { in: input, out, arch, round: 'dynamic', flags: true }), {
        cases: 20_000,
      });
  },
);

test.for(designsOf('dot2'))('%s %s does so under --flush', ([unit, arch]) => {
  for (const [input, out] of FORMATS) {
    const options = { in: input, out, arch, round: 'dynamic', flags: true, flush: true };
    expectCircuitPasses(build(unit, options), { cases: 20_000 });
  }
});

test.for(designsOf('dot-add'))('%s %s takes 1 to 16 lanes', ([unit, arch]) => {
  for (const lanes of [1, 3, 4, 7, 16])
    expectCircuitPasses(build(unit, { in: 'e5m2', out: 'bf16', lanes, arch }));
});

test('the FFT example gives the published errors of long transforms', () => {
  const printed = execFileSync(process.execPath, ['examples/fft-twiddles.js', '4096', '65536'], {
    encoding: 'utf8',
  });
  expect(printed.trim().split(/\s+/).slice(3).join(' ')).toBe('4096 1.17e-6 4.12e-6 65536 1.57e-6 1.49e-4');
});
