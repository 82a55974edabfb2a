import { roundedAdd } from '../../generator/blocks/index.js';
import { addendFor } from '../../generator/kit/cases/aim.js';
import { anyCode, negatedCode } from '../../generator/kit/cases/codes.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import {
  anyMode,
  modeOf,
  negatedIf,
  operandTerm,
  roundedOnce,
  roundedSum,
} from '../../generator/kit/model/rounded-result.js';
import { naiveNegated, naiveReference, naiveSum } from '../../generator/kit/reference/index.js';
import {
  cornerPairs,
  readScalarParams,
  type ScalarParams,
  SMALL,
  SWEEP,
  scalarPlan,
  scalarPorts,
} from './operator.js';

interface Params extends ScalarParams {
  readonly subtract: boolean;
}

export const add = operatorUnit<Params>({
  name: 'add',
  summary: 'a + b, correctly rounded',
  architectures: [
    {
      name: 'single-path',
      summary: "aligns the smaller operand, adds in two's complement, and normalises without negating",
      plan: (params) => scalarPlan(params, ({ a, b, subtract }, how) => roundedAdd(a, b, how, subtract)),
    },
  ],
  configure: (options) => ({
    ...readScalarParams(options),
    subtract: options.flag('subtract', 'adds the input `subtract`, which gives a − b'),
  }),
  contract: (params) =>
    `a + b${params.subtract ? ', or a − b with `subtract`,' : ''} for ${params.input.name} operands, ${roundedOnce(params.output, params)}.`,
  ports: (params) =>
    scalarPorts(params, {
      a: params.input.width,
      b: params.input.width,
      ...(params.subtract && { subtract: 1 }),
    }),
  model: (params) => (operands) => {
    const [a, b] = [operands.a, operands.b].map((code) => operandTerm(params.input, code));
    return roundedSum([a, negatedIf(b, operands.subtract)], params.output, params, modeOf(params, operands));
  },
  reference: (params) =>
    naiveReference(params, { a: params.input, b: params.input }, ({ a, b }, how, { subtract }) =>
      naiveSum([a[0], naiveNegated(b[0], subtract)], how),
    ),
  directed: (params) =>
    cornerPairs(params).flatMap((pair) => (params.subtract ? [pair, { ...pair, subtract: 1n }] : [pair])),
  aimed: (params) => {
    const { input, output } = params;
    const any = anyCode(input);
    const reach = Math.max(input.precision, output.precision) + 4;
    return (random) => {
      const a = any(random);
      const b = random.chance(0.2) ? any(random) : addendFor(input.value(a), input, output, reach, random);
      const negates = params.subtract && random.chance(0.5);
      return {
        a,
        ...(negates ? { b: negatedCode(input, b), subtract: 1n } : { b }),
        ...anyMode(params, random),
      };
    };
  },
  data: ({ input, output }) => ({
    formats: [input, input],
    lanes: 1,
    elementwise: true,
    feed: ([[a], [b]], run) => output.value(run({ a, b }).result),
  }),
  small: SMALL,
  sweep: [
    ...SWEEP,
    ...['fp32', 'e4m3fnuz', 'posit16'].map((format) => ({ ...SMALL, format, subtract: true })),
  ],
});
