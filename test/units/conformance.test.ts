import { describe, test } from 'vitest';
import { UNITS } from '../../src/catalogue.js';
import { build, expectCircuitPasses, expectConformance } from '../support/hardware.js';

/** Icarus is slow, so it gets fewer cases than the built-in simulator. */
const CASES = {
  operator: { icarus: 150, builtin: undefined, defaults: 40 },
  stream: { icarus: 24, builtin: undefined, defaults: 6 },
  programmable: { icarus: 20, builtin: undefined, defaults: 4 },
};

describe.each(UNITS.map((unit) => [unit.name, unit]))('%s', (name, unit) => {
  const cases = CASES[unit.protocol];

  test('works with no options', () => {
    expectCircuitPasses(build(name), { cases: cases.defaults });
  });

  for (const { name: arch } of unit.architectures) {
    test(`${arch} conforms`, async (context) => {
      const options = { ...unit.small(arch), arch };
      expectCircuitPasses(build(name, options), { cases: cases.builtin });
      await expectConformance(context, name, options, cases.icarus);
    });
  }
});
