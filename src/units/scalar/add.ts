import { roundedAdd } from '../../generator/blocks/index.js';
import { addendFor } from '../../generator/kit/cases/aim.js';
import { anyCode } from '../../generator/kit/cases/codes.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import {
  anyMode,
  modeOf,
  operandTerm,
  roundedOnce,
  roundedSum,
} from '../../generator/kit/model/rounded-result.js';
import { naiveReference, naiveSum } from '../../generator/kit/reference/index.js';
import {
  cornerPairs,
  readScalarParams,
  type ScalarParams,
  SMALL,
  SWEEP,
  scalarPlan,
  scalarPorts,
} from './operator.js';

export const add = operatorUnit<ScalarParams>({
  name: 'add',
  summary: 'a + b, correctly rounded',
  architectures: [
    {
      name: 'single-path',
      summary: "aligns the smaller operand, adds in two's complement, and normalises without negating",
      plan: (params) => scalarPlan(params, ({ a, b }, how) => roundedAdd(a, b, how)),
    },
  ],
  configure: readScalarParams,
  contract: (params) => `a + b for ${params.input.name} operands, ${roundedOnce(params.output, params)}.`,
  ports: (params) => scalarPorts(params, { a: params.input.width, b: params.input.width }),
  model: (params) => (operands) => {
    const terms = [operands.a, operands.b].map((code) => operandTerm(params.input, code));
    return roundedSum(terms, params.output, params, modeOf(params, operands));
  },
  reference: (params) =>
    naiveReference(params, { a: params.input, b: params.input }, ({ a, b }, how) =>
      naiveSum([...a, ...b], how),
    ),
  directed: cornerPairs,
  aimed: (params) => {
    const { input, output } = params;
    const any = anyCode(input);
    const reach = Math.max(input.precision, output.precision) + 4;
    return (random) => {
      const a = any(random);
      const b = random.chance(0.2) ? any(random) : addendFor(input.value(a), input, output, reach, random);
      return { a, b, ...anyMode(params, random) };
    };
  },
  data: ({ input, output }) => ({
    formats: [input, input],
    lanes: 1,
    elementwise: true,
    feed: ([[a], [b]], run) => output.value(run({ a, b }).result),
  }),
  small: SMALL,
  sweep: SWEEP,
});
