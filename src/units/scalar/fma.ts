import { roundedMultiplyAdd } from '../../generator/blocks/index.js';
import { addendFor, factorsFor } from '../../generator/kit/cases/aim.js';
import { anyCode, landmarks } from '../../generator/kit/cases/codes.js';
import { readMultiplier } from '../../generator/kit/circuit/datapath.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import {
  addendModel,
  anyMode,
  inEveryMode,
  operandTerm,
  productTerm,
  roundedOnce,
} from '../../generator/kit/model/rounded-result.js';
import { naiveProduct, naiveReference, naiveSum } from '../../generator/kit/reference/index.js';
import { exactProduct } from '../../numbers/formats/exact-value.js';
import { readScalarParams, type ScalarParams, SMALL, SWEEP, scalarPlan, scalarPorts } from './operator.js';

export const fma = operatorUnit<ScalarParams>({
  name: 'fma',
  summary: 'a × b + c, rounded once',
  architectures: [
    {
      name: 'single-path',
      summary:
        "slides the addend past the product, adds in two's complement, and normalises without negating",
      plan: (params, options) => {
        const multiplier = readMultiplier(options);
        return scalarPlan(params, ({ a, b, c }, how) => roundedMultiplyAdd(a, b, c, { ...how, multiplier }));
      },
    },
  ],
  configure: readScalarParams,
  contract: (params) =>
    `a × b + c for ${params.input.name} factors and a ${params.output.name} addend, ${roundedOnce(params.output, params)}.`,
  ports: (params) =>
    scalarPorts(params, { a: params.input.width, b: params.input.width, c: params.output.width }),
  model: (params) =>
    addendModel(params, ({ a, b }) => [
      productTerm(operandTerm(params.input, a), operandTerm(params.input, b)),
    ]),
  reference: (params) =>
    naiveReference(params, { a: params.input, b: params.input, c: params.output }, ({ a, b, c }, how) =>
      naiveSum([naiveProduct(a[0], b[0]), ...c], how),
    ),
  *directed(params) {
    const [factors, addends] = [landmarks(params.input), landmarks(params.output)];
    for (const a of factors)
      for (const b of factors) for (const c of addends) yield* inEveryMode(params, { a, b, c });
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
      return { a, b, c, ...anyMode(params, random) };
    };
  },
  data: ({ input, output }) => ({
    formats: [input, input],
    lanes: 1,
    feed: ([as, bs], run) => output.value(as.reduce((c, a, i) => run({ a, b: bs[i], c }).result, 0n)),
  }),
  small: SMALL,
  sweep: [...SWEEP, { format: 'fp32', multiplier: 'logic', latency: 4 }],
});
