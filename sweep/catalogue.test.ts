import { describe, test } from 'vitest';
import { InputError } from '../src/base/errors.js';
import { UNITS } from '../src/catalogue.js';
import { toArguments } from '../src/generator/kit/definition/options.js';
import { build, expectCircuitPasses, expectConformance } from '../test/support/hardware.js';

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
    { latency: undefined, mhz: 'max', registered: true },
    { target: 'asic' },
  ].map((wrapping) => ({ ...small, ...wrapping }));
}

/** The refusals that the sweep expects. Any other fails it. */
const EXPECTED = [
  [/^fixed-to-float short-negate/, /--round must be one of rdn/],
  [/^function polynomial/, /--accuracy must be one of faithful/],
  [/^exact-\w+ plain/, /no option "--segment"/],
  [/^exact-\w+ (?!adder-row)/, /no option "--counter-bits"/],
  [/^exact-\w+ (?!summing-matrix)/, /no option "--transfer"/],
  [/^pairwise-sum chain/, /no option "--short-queues"/],
  [/^group-sum serial/, /no option "--join-stages"/],
  [/^exact-\w+ non-stalling/, /needs a wider --segment than 4/],
  [/^delayed-sum stalling/, /no option "--max-terms"/],
  [/^delayed-sum chunked/, /no option "--headroom"/],
  [/^int-dot (?!cutset-free)/, /no option "--segments"/],
  [/^(exact-sum stalling|tree-sum|float-|group-sum parallel|relaxed-dot )/, /60 MHz is too fast for ecp5/],
];

function unlessExpected(unit, options) {
  try {
    return build(unit, options);
  } catch (error) {
    const isListed = ([name, message]) =>
      name.test(`${unit.name} ${options.arch}`) && message.test(error.message);
    if (error instanceof InputError && EXPECTED.some(isListed)) return undefined;
    throw error;
  }
}

describe.each(UNITS.map((unit) => [unit.name, unit]))('%s', (name, unit) => {
  const cases = ICARUS_CASES[unit.protocol];
  for (const { name: arch } of unit.architectures) {
    test(`${arch} with no other option`, (context) => expectConformance(context, name, { arch }, cases));

    for (const given of unit.sweep) {
      test(`${arch} ${toArguments(given).join(' ')}`, async (context) => {
        const built = unlessExpected(unit, { ...given, arch });
        if (!built) return context.annotate('refused with a reason');
        expectCircuitPasses(built, { seed: 2 });
        await expectConformance(context, name, built.params, cases);
      });
    }

    test(`${arch} pipelined, stalled and behind AXI`, async (context) => {
      for (const options of wrappings(unit, { ...unit.small(arch), arch })) {
        const built = unlessExpected(unit, options);
        if (!built) continue;
        expectCircuitPasses(built, { seed: 3 });
        await expectConformance(context, name, options, cases);
      }
    });
  }
});
