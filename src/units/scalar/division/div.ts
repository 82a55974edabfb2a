import { unpack } from '../../../generator/blocks/index.js';
import { allOf, anyOf } from '../../../generator/hdl/index.js';
import { codeNear, tieIn } from '../../../generator/kit/cases/aim.js';
import { anyCode, anyExponent, codeAt } from '../../../generator/kit/cases/codes.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import {
  anyMode,
  modeOf,
  operandTerm,
  roundedOnce,
  roundedValue,
} from '../../../generator/kit/model/rounded-result.js';
import { exactProduct, isZero } from '../../../numbers/formats/exact-value.js';
import { Flag } from '../../../numbers/formats/rounding.js';
import { unroundedQuotient } from '../../../numbers/precision/operations.js';
import { cornerPairs, readScalarParams, type ScalarParams, SMALL, SWEEP, scalarPorts } from '../operator.js';
import type { Quotient } from './digits.js';
import { architecturesOf, normalized } from './frame.js';
import { newtonQuotient } from './newton.js';
import { dividing } from './recurrence.js';

export const div = operatorUnit<ScalarParams>({
  name: 'div',
  summary: 'a / b, correctly rounded',
  architectures: architecturesOf<Quotient>({
    // One bit to round by, and one for a quotient below 1.
    bits: ({ output }) => output.precision + 2,
    mayStartLow: true,
    recurrence: dividing,
    newton: newtonQuotient,
    prepare({ input }, inputs, bits) {
      const [a, b] = [unpack(inputs.a, input), unpack(inputs.b, input)];
      const [x, y] = [normalized(a, input), normalized(b, input)];
      const anyNaN = a.isNaN.or(b.isNaN);
      const isUndefined = anyOf(a.isZero.and(b.isZero), a.isInfinity.and(b.isInfinity)).and(anyNaN.not());
      return {
        task: { x: x.significand, y: y.significand, bits },
        top: x.top.minus(y.top).as('exponent'),
        outline: {
          sign: a.sign.xor(b.sign),
          isZero: a.isZero.or(b.isInfinity),
          isInfinity: a.isInfinity.or(b.isZero),
          isNaN: anyNaN.or(isUndefined),
          invalid: anyOf(a.isSignalling, b.isSignalling, isUndefined),
          dividesByZero: allOf(b.isZero, anyOf(anyNaN, a.isZero, a.isInfinity).not()),
        },
      };
    },
  }),
  configure: readScalarParams,
  contract: (params) => `a / b for ${params.input.name} operands, ${roundedOnce(params.output, params)}.`,
  ports: (params) => scalarPorts(params, { a: params.input.width, b: params.input.width }),
  model: (params) => (operands) => {
    const [a, b] = [operands.a, operands.b].map((code) => operandTerm(params.input, code));
    const value = unroundedQuotient(a.value, b.value, params.output.precision);
    const isUndefined = value.kind === 'nan' && a.value.kind !== 'nan' && b.value.kind !== 'nan';
    const raised =
      (a.invalid || b.invalid || isUndefined ? Flag.invalid : 0) |
      (a.value.kind === 'finite' && !isZero(a.value) && isZero(b.value) ? Flag.divideByZero : 0);
    return roundedValue(value, raised, params, modeOf(params, operands));
  },
  directed: cornerPairs,
  aimed: (params) => {
    const { input, output } = params;
    const any = anyCode(input);
    return (random) => {
      const b = any(random);
      // The hard quotients lie next to a tie, or to a value of the format.
      const quotient = random.chance(0.5)
        ? tieIn(output, random)
        : output.value(codeAt(output, random, anyExponent(output, random)));
      const a = random.chance(0.3)
        ? any(random)
        : codeNear(input, random, exactProduct(quotient, input.value(b)));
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
