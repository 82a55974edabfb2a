import { product, unpack } from '../../generator/blocks/index.js';
import { pack } from '../../generator/hdl/index.js';
import { landmarks, negatedCode } from '../../generator/kit/cases/codes.js';
import { modeSignal, readMultiplier, resultSignals } from '../../generator/kit/circuit/datapath.js';
import { DESRENTES_THESIS } from '../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import { packLanes, unpackLanes } from '../../generator/kit/model/lanes.js';
import {
  anyMode,
  modeOf,
  modePort,
  operandTerm,
  productTerm,
  resultPorts,
  roundedOnce,
  roundedSum,
} from '../../generator/kit/model/rounded-result.js';
import { naiveProduct, naiveReference, naiveSum } from '../../generator/kit/reference/index.js';
import { aimedTerms, directedDots } from './aim.js';
import { compressedSum, prefixShifts, termWidth, zonesFor } from './dot-add/compressed.js';
import { type DotParams, EVERYTHING, factorPorts, negatedTerm, readDotParams, SWEEP } from './params.js';

/** Lane 0 of each port is the real part, and lane 1 the imaginary one. */
export const complexFma = operatorUnit<DotParams>({
  name: 'complex-fma',
  summary: 'complex a × b + c, each part rounded once',
  architectures: [
    {
      name: 'compressed',
      summary: 'a compressed sum of two products and an addend for each part',
      credit: DESRENTES_THESIS,
      plan: (params, options) => {
        const { input, output } = params;
        const multiplier = readMultiplier(options);
        const zones = zonesFor(3, termWidth(input, output));
        return {
          build: (inputs) => {
            const [a, b] = [inputs.a, inputs.b].map((port) =>
              port.split(input.width).map((code) => unpack(code, input)),
            );
            const c = inputs.c.split(output.width).map((code) => unpack(code, output));
            const how = { zones, place: prefixShifts, output, mode: modeSignal(params, inputs) };
            const negated = { ...a[1], sign: a[1].sign.not() };
            const real = compressedSum(
              [product(a[0], b[0], multiplier), product(negated, b[1], multiplier), c[0]],
              how,
            );
            const imaginary = compressedSum(
              [product(a[0], b[1], multiplier), product(a[1], b[0], multiplier), c[1]],
              how,
            );
            return resultSignals(
              { result: pack([real.result, imaginary.result]), flags: real.flags.or(imaginary.flags) },
              params,
            );
          },
        };
      },
    },
  ],
  configure: (options) => readDotParams(options, 2),
  contract: (params) =>
    `a × b + c for complex ${params.input.name} factors and a complex ${params.output.name} addend, with the real part in lane 0. ` +
    `Each part is ${roundedOnce(params.output, params)}.`,
  ports: (params) => ({
    inputs: { ...factorPorts(params), c: 2 * params.output.width, ...modePort(params) },
    outputs: { ...resultPorts(params.output, params), result: 2 * params.output.width },
  }),
  model:
    (params) =>
    (operands): Values => {
      const { input, output } = params;
      const [a, b] = [operands.a, operands.b].map((port) =>
        unpackLanes(port, input.width, 2).map((code) => operandTerm(input, code)),
      );
      const c = unpackLanes(operands.c, output.width, 2).map((code) => operandTerm(output, code));
      const [real, imaginary] = [
        [productTerm(a[0], b[0]), negatedTerm(productTerm(a[1], b[1])), c[0]],
        [productTerm(a[0], b[1]), productTerm(a[1], b[0]), c[1]],
      ].map((terms) => roundedSum(terms, output, params, modeOf(params, operands)));
      const result = packLanes([real.result, imaginary.result], output.width);
      return params.flags ? { result, flags: real.flags | imaginary.flags } : { result };
    },
  reference: (params) =>
    naiveReference(params, { a: params.input, b: params.input, c: params.output }, ({ a, b, c }, how) => {
      const crossed = naiveProduct(a[1], b[1]);
      const real = naiveSum([naiveProduct(a[0], b[0]), { ...crossed, sign: crossed.sign.not() }, c[0]], how);
      const imaginary = naiveSum([naiveProduct(a[0], b[1]), naiveProduct(a[1], b[0]), c[1]], how);
      return { result: pack([real.result, imaginary.result]), flags: real.flags.or(imaginary.flags) };
    }),
  directed: (params) =>
    directedDots(
      params,
      landmarks(params.output).map((c) => ({ c: packLanes([c, c], params.output.width) })),
    ),
  aimed: (params) => {
    const { input, output } = params;
    const draw = aimedTerms(params, true);
    return (random) => {
      const {
        lanes: [[a0, b0], [a1, b1]],
        c,
      } = draw(random);
      const other = draw(random).c;
      // The drawn terms become those of one part or the other.
      const [b, addend] = random.chance(0.5)
        ? [
            [b0, negatedCode(input, b1)],
            [c, other],
          ]
        : [
            [b1, b0],
            [other, c],
          ];
      return {
        a: packLanes([a0, a1], input.width),
        b: packLanes(b, input.width),
        c: packLanes(addend, output.width),
        ...anyMode(params, random),
      };
    };
  },
  small: { format: 'ieee-e4m2', ...EVERYTHING },
  sweep: SWEEP,
});
