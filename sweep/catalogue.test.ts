import { describe, test } from 'vitest';
import { UNITS } from '../src/catalogue.js';
import { toArguments } from '../src/generator/kit/definition/options.js';
import { build, expectCircuitPasses, expectConformance, unlessRefused } from '../test/support/hardware.js';

const ICARUS_CASES = { operator: 100, stream: 12, programmable: 10 };

/** Pipelines and wrappers, around a unit's small configuration. */
function wrappings(unit, small) {
  if (unit.protocol === 'programmable') return [];
  const { latency } = build(unit, small);
  const deeper = (stages) => (latency === null ? {} : { latency: latency + stages, mhz: undefined });
  return [
    { ...deeper(3), stall: true },
    { ...deeper(1), axi: true, stall: false },
    { latency: undefined, mhz: 60, target: 'ecp5' },
  ].map((wrapping) => ({ ...small, ...wrapping }));
}

describe.each(UNITS.map((unit) => [unit.name, unit]))('%s', (name, unit) => {
  const cases = ICARUS_CASES[unit.protocol];
  for (const { name: arch } of unit.architectures) {
    test(`${arch} with no other option`, (context) => expectConformance(context, name, { arch }, cases));

    for (const given of unit.sweep) {
      test(`${arch} ${toArguments(given).join(' ')}`, async (context) => {
        const built = unlessRefused(() => build(unit, { ...given, arch }));
        if (!built) return context.annotate('refused with a reason');
        expectCircuitPasses(built, { seed: 2 });
        await expectConformance(context, name, built.params, cases);
      });
    }

    test(`${arch} pipelined, stalled and behind AXI`, async (context) => {
      for (const options of wrappings(unit, { ...unit.small(arch), arch })) {
        const built = unlessRefused(() => build(unit, options));
        if (!built) continue;
        expectCircuitPasses(built, { seed: 3 });
        await expectConformance(context, name, options, cases);
      }
    });
  }
});
