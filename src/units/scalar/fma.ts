import { roundedMultiplyAdd } from '../../generator/blocks/index.js';
import { addendFor, factorsFor } from '../../generator/kit/cases/aim.js';
import { anyCode, landmarks } from '../../generator/kit/cases/codes.js';
import { readMultiplier } from '../../generator/kit/circuit/datapath.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import {
  anyMode,
  inEveryMode,
  modeOf,
  negatedIf,
  operandTerm,
  productTerm,
  roundedOnce,
  roundedSum,
} from '../../generator/kit/model/rounded-result.js';
import { naiveNegated, naiveProduct, naiveReference, naiveSum } from '../../generator/kit/reference/index.js';
import { exactProduct } from '../../numbers/formats/exact-value.js';
import { readScalarParams, type ScalarParams, SMALL, SWEEP, scalarPlan, scalarPorts } from './operator.js';

interface Params extends ScalarParams {
  readonly negate: boolean;
}

export const fma = operatorUnit<Params>({
  name: 'fma',
  summary: 'a × b + c, rounded once',
  architectures: [
    {
      name: 'single-path',
      summary:
        "slides the addend past the product, adds in two's complement, and normalises without negating",
      plan: (params, options) => {
        const multiplier = readMultiplier(options);
        return scalarPlan(params, ({ a, b, c, negate }, how) =>
          roundedMultiplyAdd(a, b, c, { ...how, multiplier }, negate),
        );
      },
    },
  ],
  configure: (options) => ({
    ...readScalarParams(options),
    negate: options.flag('negate', 'adds the input `negate`: bit 0 negates c, and bit 1 the product'),
  }),
  contract: (params) =>
    `a × b + c for ${params.input.name} factors and a ${params.output.name} addend, ${roundedOnce(params.output, params)}.` +
    (params.negate ? ' Bit 0 of `negate` negates c, and bit 1 the product.' : ''),
  ports: (params) =>
    scalarPorts(params, {
      a: params.input.width,
      b: params.input.width,
      c: params.output.width,
      ...(params.negate && { negate: 2 }),
    }),
  model: (params) => (operands) => {
    const { a, b, c, negate = 0n } = operands;
    const terms = [
      negatedIf(productTerm(operandTerm(params.input, a), operandTerm(params.input, b)), negate & 2n),
      negatedIf(operandTerm(params.output, c), negate & 1n),
    ];
    return roundedSum(terms, params.output, params, modeOf(params, operands));
  },
  reference: (params) =>
    naiveReference(
      params,
      { a: params.input, b: params.input, c: params.output },
      ({ a, b, c }, how, { negate }) =>
        naiveSum(
          [naiveNegated(naiveProduct(a[0], b[0]), negate?.bit(1)), naiveNegated(c[0], negate?.bit(0))],
          how,
        ),
    ),
  *directed(params) {
    const [factors, addends] = [landmarks(params.input), landmarks(params.output)];
    const signs: Values[] = params.negate ? [0n, 1n, 2n, 3n].map((negate) => ({ negate })) : [{}];
    for (const sign of signs)
      for (const a of factors)
        for (const b of factors) for (const c of addends) yield* inEveryMode(params, { a, b, c, ...sign });
  },
  aimed: (params) => {
    const { input, output } = params;
    const [anyFactor, anyAddend] = [anyCode(input, 0.2), anyCode(output, 0.3)];
    const reach = 2 * input.precision + output.precision + 4;
    return (random) => {
      const { a, b } = random.chance(0.25)
        ? { a: anyFactor(random), b: anyFactor(random) }
        : factorsFor(input, output, random);
      const exact = exactProduct(input.value(a), input.value(b));
      const c = random.chance(0.2) ? anyAddend(random) : addendFor(exact, output, output, reach, random);
      return { a, b, c, ...(params.negate && { negate: random.bits(2) }), ...anyMode(params, random) };
    };
  },
  data: ({ input, output }) => ({
    formats: [input, input],
    lanes: 1,
    feed: ([as, bs], run) => output.value(as.reduce((c, a, i) => run({ a, b: bs[i], c }).result, 0n)),
  }),
  small: SMALL,
  sweep: [
    ...SWEEP,
    { format: 'fp32', multiplier: 'logic', latency: 4 },
    ...['fp32', 'e4m3fnuz', 'posit16'].map((format) => ({ ...SMALL, format, negate: true })),
  ],
});
