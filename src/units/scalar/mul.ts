import { roundedMultiply } from '../../generator/blocks/index.js';
import { factorsFor } from '../../generator/kit/cases/aim.js';
import { anyCode } from '../../generator/kit/cases/codes.js';
import { readMultiplier } from '../../generator/kit/circuit/datapath.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import {
  anyMode,
  modeOf,
  operandTerm,
  productTerm,
  roundedOnce,
  roundedSum,
} from '../../generator/kit/model/rounded-result.js';
import { naiveProduct, naiveReference, naiveSum } from '../../generator/kit/reference/index.js';
import {
  cornerPairs,
  readScalarParams,
  type ScalarParams,
  SMALL,
  SWEEP,
  scalarPlan,
  scalarPorts,
} from './operator.js';

export const mul = operatorUnit<ScalarParams>({
  name: 'mul',
  summary: 'a × b, correctly rounded',
  architectures: [
    {
      name: 'plain',
      summary: 'multiplies the significands as they come, and normalises the product once',
      plan: (params, options) => {
        const multiplier = readMultiplier(options);
        return scalarPlan(params, ({ a, b }, how) => roundedMultiply(a, b, { ...how, multiplier }));
      },
    },
  ],
  configure: readScalarParams,
  contract: (params) => `a × b for ${params.input.name} operands, ${roundedOnce(params.output, params)}.`,
  ports: (params) => scalarPorts(params, { a: params.input.width, b: params.input.width }),
  model: (params) => (operands) => {
    const exact = productTerm(operandTerm(params.input, operands.a), operandTerm(params.input, operands.b));
    return roundedSum([exact], params.output, params, modeOf(params, operands));
  },
  reference: (params) =>
    naiveReference(params, { a: params.input, b: params.input }, ({ a, b }, how) =>
      naiveSum([naiveProduct(a[0], b[0])], how),
    ),
  directed: cornerPairs,
  aimed: (params) => {
    const any = anyCode(params.input);
    return (random) => ({
      ...(random.chance(0.25)
        ? { a: any(random), b: any(random) }
        : factorsFor(params.input, params.output, random)),
      ...anyMode(params, random),
    });
  },
  data: ({ input, output }) => ({
    formats: [input, input],
    lanes: 1,
    elementwise: true,
    feed: ([[a], [b]], run) => output.value(run({ a, b }).result),
  }),
  small: SMALL,
  sweep: [...SWEEP, { format: 'fp32', multiplier: 'logic', latency: 4 }],
});
