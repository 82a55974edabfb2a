import { describe, test } from 'vitest';
import { scalarFormat } from '../src/numbers/formats/names.js';
import { Random } from '../src/numbers/formats/random.js';
import { MODE_CODES } from '../src/numbers/formats/rounding.js';
import { build, expectCircuitPasses } from '../test/support/hardware.js';
import { everyCase, operator } from '../test/units/scalar-bench.js';

const EVERYTHING = { round: 'dynamic', flags: true };
const MODES = Object.values(MODE_CODES).map(BigInt);
const P3109 = [1, 2, 3, 4, 5, 6, 7].map((precision) => `binary8p${precision}`);
const EIGHT_BITS = 'e4m3 e5m2 e4m3fnuz e5m2fnuz ieee-e4m3 ieee-e3m4 posit8es0 posit8es1 posit8 posit8es3'
  .split(' ')
  .concat(P3109);
const TINY = 'e2m1 ieee-e2m1 ieee-e3m2 e2m3 finite-e1m3 posit3 posit5es3 posit6es0'.split(' ');
const MIXED =
  'fp32 fp16 bf16 ieee-e9m13 ieee-e2m9 e4m3 e5m2fnuz e2m1 finite-e1m3 posit16 posit8es0 posit5es3'.split(' ');
const INTEGERS = ['int8', 'uint8', 'int32', 'int2'];

const codesOf = (format) =>
  Array.from({ length: 2 ** scalarFormat(format).width }, (_, code) => BigInt(code));

describe.each(['add', 'mul', 'fma'])('%s', (name) => {
  test.each([...EIGHT_BITS, ...TINY])('is right for every pair of %s operands in every mode', (format) => {
    const { check } = operator(name, { format, ...EVERYTHING });
    const [codes, random] = [codesOf(format), new Random(4)];
    for (const a of codes)
      for (const b of codes)
        for (const mode of MODES)
          check(name === 'fma' ? { a, b, c: random.pick(codes), mode } : { a, b, mode });
  });

  test.each(MIXED)('takes %s to every other format', (input) => {
    for (const out of MIXED) operator(name, { in: input, out, ...EVERYTHING }).checkOwnCases(2000);
  });
});

test.each(TINY)('fma is right for every triple of %s operands', (format) => {
  const { check } = operator('fma', { format, ...EVERYTHING });
  const [codes, random] = [codesOf(format), new Random(5)];
  for (const a of codes)
    for (const b of codes) for (const c of codes) check({ a, b, c, mode: random.pick(MODES) });
});

test.each([...MIXED, ...INTEGERS])('convert takes %s to every other format', (input) => {
  for (const out of [...MIXED, ...INTEGERS]) {
    for (const saturate of [false, true])
      operator('convert', { in: input, out, saturate, ...EVERYTHING }).checkOwnCases(600);
  }
});

describe.each(['recurrence', 'serial', 'newton'])('%s', (arch) => {
  test.each([...EIGHT_BITS, ...TINY])('divides every pair of %s operands in every mode', (format) => {
    const unit = build('div', { format, arch, ...EVERYTHING });
    expectCircuitPasses(unit, {
      cases: withFlags(
        unit,
        everyCase(format, (a, b) => a / b),
      ),
    });
  });

  test.each([...EIGHT_BITS, ...TINY, 'fp16', 'bf16', 'posit16'])(
    'takes the root of every %s value',
    (format) => {
      const unit = build('sqrt', { format, arch, ...EVERYTHING });
      expectCircuitPasses(unit, { cases: withFlags(unit, everyCase(format, Math.sqrt)) });
    },
  );
});

function* withFlags({ design }, cases) {
  for (const { items, wanted } of cases)
    yield { items, wanted: { ...design.behaviour.model(items), ...wanted } };
}
