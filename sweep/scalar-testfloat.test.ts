import { describe, test } from 'vitest';
import { Random } from '../src/numbers/formats/random.js';
import { build, expectVerilogPasses } from '../test/support/hardware.js';
import { TESTFLOAT, testFloatCases } from '../test/units/scalar-vectors.js';

describe.each(TESTFLOAT)('every $name vector of TestFloat passes in Icarus', (operation) => {
  const { unit, options, modes } = operation;

  for (const round of modes) {
    test(`with --round ${round}`, (context) =>
      expectVerilogPasses(context, build(unit, { ...options, round }), {
        cases: testFloatCases(context, operation, round, false),
      }));
  }

  test('pipelined, with the modes interleaved', (context) => {
    const cases = new Random(6).shuffle(
      modes.flatMap((mode) => testFloatCases(context, operation, mode, true)),
    );
    return expectVerilogPasses(context, build(unit, { ...options, round: 'dynamic', latency: 3 }), { cases });
  });
});
