import { expect, test } from 'vitest';
import { build, expectCircuitPasses, expectVerilogPasses } from '../test/support/hardware.js';
import { allPairs, firstLayer, fp32, inWord, runMnist } from '../test/units/low-precision-bench.js';

const check = (unit, options, cases) => expectCircuitPasses(build(unit, options), { cases });
const wrapped =
  (width, lsb = 0) =>
  (product) => ({ result: BigInt.asUintN(width, BigInt(product * 2 ** -lsb)) });

test.each([
  ['int8', wrapped(32)],
  ['e5m2', inWord(-32, 128)],
  ['posit8es0', inWord(-12, 64)],
  ['posit8es1', inWord(-24, 64)],
  ['posit8', inWord(-48, 128)],
  ['posit8es3', inWord(-96, 256)],
])('every pair in fixed-dot --in %s', (name, wanted) => {
  check('fixed-dot', { in: name, lanes: 1 }, allPairs([name, name], wanted));
});

test.each(['baseline', 'segmented', 'external', 'absorbed'])('every pair in macc --arch %s', (arch) => {
  check('macc', { arch, 'max-terms': 1 }, allPairs(['finite-e4m3', 'finite-e4m3'], wrapped(37, -18)));
});

test.each([
  ...['baseline', 'external', 'absorbed', 'delayed', 'cutset-free'].map((arch) => [
    'int-dot',
    { arch, out: 'int16' },
  ]),
  ...['array', 'booth', 'radix'].map((arch) => ['int-mul', { arch }]),
])('every pair in %s %o', (unit, options) => {
  check(unit, { ...options, in: 'int8' }, allPairs(['int8', 'int8'], wrapped(16)));
});

const rounded = (product) => ({ result: fp32(product) });
const MINUS_ZERO = { c: fp32(-0) };

test.each([
  ['e5m2', 'e5m2', {}],
  ['e4m3', 'e5m2', { a_format: 1n }],
  ['e4m3', 'e4m3', { a_format: 1n, b_format: 1n }],
])('every pair of %s and %s in the FP8 units', (a, b, select) => {
  check('fp8-dot', { lanes: 1 }, allPairs([a, b], rounded, select));
  const scaled = (product) => rounded(product * 2 ** -127);
  for (const arch of ['late', 'early'])
    check(
      'scaled-dot',
      { arch, lanes: 1 },
      allPairs([a, b], scaled, { ...select, ...MINUS_ZERO, scale: 127n }),
    );
});

test.each([
  ['mxfp8-e4m3', 'e4m3', 1],
  ['mxfp8-e5m2', 'e5m2', 1],
  ['mxint8', 'int8', 2 ** -12],
])('every pair in mx-dot --in %s', (name, element, unit) => {
  const others = { ...MINUS_ZERO, a_scale: 120n, b_scale: 134n };
  check(
    'mx-dot',
    { in: name, lanes: 1 },
    allPairs([element, element], (product) => rounded(product * unit), others),
  );
});

test.for([
  ['mx-dot', { in: 'mxfp4' }, 'mx'],
  ['fp8-dot', {}, 'fp8'],
])(
  "the MNIST network's first layer goes through the Verilog of %s",
  async ([unit, options, key], context) => {
    const layer = await firstLayer(context, 512);
    await expectVerilogPasses(context, build(unit, options), { cases: layer[key] }, 'verilator');
  },
);

test('the MNIST network keeps its accuracy in E4M3 and MXFP4', (context) => {
  expect(
    runMnist(context, 100)
      .match(/\d+(?= of 100)/g)
      .map(Number),
  ).toEqual([100, 100, 100]);
});
