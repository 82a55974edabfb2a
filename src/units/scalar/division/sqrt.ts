import { Bounded, unpack } from '../../../generator/blocks/index.js';
import { concat, LOW, mux } from '../../../generator/hdl/index.js';
import { codeNear, tieIn } from '../../../generator/kit/cases/aim.js';
import { anyCode, codeAt, cornerCodes } from '../../../generator/kit/cases/codes.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import {
  anyMode,
  inEveryMode,
  modeOf,
  operandTerm,
  roundedOnce,
  roundedValue,
} from '../../../generator/kit/model/rounded-result.js';
import { exactProduct } from '../../../numbers/formats/exact-value.js';
import { Flag } from '../../../numbers/formats/rounding.js';
import { unroundedRoot } from '../../../numbers/precision/operations.js';
import { readScalarParams, type ScalarParams, SMALL, SWEEP, scalarPorts } from '../operator.js';
import type { Root } from './digits.js';
import { architecturesOf, normalized } from './frame.js';
import { newtonRoot } from './newton.js';
import { rooting } from './recurrence.js';

export const sqrt = operatorUnit<ScalarParams>({
  name: 'sqrt',
  summary: '√a, correctly rounded',
  architectures: architecturesOf<Root>({
    bits: ({ input, output }) => Math.max(output.precision + 1, Math.ceil((input.precision + 1) / 2)),
    mayStartLow: false,
    recurrence: rooting,
    newton: newtonRoot,
    prepare({ input }, inputs, bits) {
      const a = unpack(inputs.a, input);
      const { significand, top } = normalized(a, input);
      const exponent = top.toSigned(2).as('exponent');
      const isNegative = a.sign.and(a.isZero.or(a.isNaN).not());
      return {
        task: {
          x: mux(exponent.bit(0), significand.padLow(1), concat(LOW, significand)).as('radicand'),
          bits,
        },
        top: Bounded.signed(exponent.dropLow(1)).within(input.lsb >> 1, input.msb >> 1),
        outline: {
          sign: a.sign,
          isZero: a.isZero,
          isInfinity: a.isInfinity,
          isNaN: a.isNaN.or(isNegative),
          invalid: a.isSignalling.or(isNegative),
          dividesByZero: LOW,
        },
      };
    },
  }),
  configure: readScalarParams,
  contract: (params) => `√a for a ${params.input.name} operand, ${roundedOnce(params.output, params)}.`,
  ports: (params) => scalarPorts(params, { a: params.input.width }),
  model: (params) => (operands) => {
    const a = operandTerm(params.input, operands.a);
    const value = unroundedRoot(a.value, params.output.precision);
    const invalid = a.invalid || (value.kind === 'nan' && a.value.kind !== 'nan');
    return roundedValue(value, invalid ? Flag.invalid : 0, params, modeOf(params, operands));
  },
  directed: (params) => cornerCodes(params.input).flatMap((a) => inEveryMode(params, { a })),
  aimed: (params) => {
    const { input, output } = params;
    const any = anyCode(input);
    return (random) => {
      // The hard roots lie next to a tie, or to a value of the format.
      const root = random.chance(0.5)
        ? tieIn(output, random)
        : output.value(codeAt(output, random, random.between(input.lsb >> 1, input.msb >> 1)));
      const a = random.chance(0.3) ? any(random) : codeNear(input, random, exactProduct(root, root));
      return { a, ...anyMode(params, random) };
    };
  },
  data: ({ input, output }) => ({
    formats: [input],
    lanes: 1,
    elementwise: true,
    feed: ([[a]], run) => output.value(run({ a }).result),
  }),
  small: SMALL,
  sweep: SWEEP,
});
