import { allOf, anyOf } from '../../../generator/hdl/index.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import { operandTerm } from '../../../generator/kit/model/rounded-result.js';
import { Flag } from '../../../numbers/formats/rounding.js';
import { compare as compareValues } from '../../../numbers/precision/operations.js';
import {
  closePair,
  cornersUnder,
  FORMATS,
  invalidFlag,
  type OrderParams,
  ordered,
  readOrderParams,
} from './order.js';

export const compare = operatorUnit<OrderParams>({
  name: 'compare',
  summary: 'whether a is less than b, equal to it, or unordered',
  architectures: [
    {
      name: 'plain',
      summary: 'compares the codes as integers',
      plan: ({ format, flags }) => ({
        build({ a, b, signalling }) {
          const [x, y, precedes] = ordered(a, b, format);
          const unordered = x.isNaN.or(y.isNaN);
          const same = a.eq(b).or(x.isZero.and(y.isZero)).as('same');
          return {
            less: allOf(precedes, same.not(), unordered.not()),
            equal: same.and(unordered.not()),
            unordered,
            ...(flags && {
              flags: invalidFlag(anyOf(x.isSignalling, y.isSignalling, signalling.and(unordered))),
            }),
          };
        },
      }),
    },
  ],
  configure: readOrderParams,
  contract: ({ format, flags }) =>
    `Compares two ${format.name} values. The zeros are equal, and a NaN sets only \`unordered\`.` +
    (flags
      ? " A signalling NaN raises invalid, as for RISC-V's FEQ; with `signalling` any NaN does, as for FLT and FLE."
      : ''),
  ports: ({ format, flags }) => ({
    inputs: { a: format.width, b: format.width, ...(flags && { signalling: 1 }) },
    outputs: { less: 1, equal: 1, unordered: 1, ...(flags && { flags: 5 }) },
  }),
  model:
    ({ format, flags }) =>
    (operands) => {
      const [a, b] = [operands.a, operands.b].map((code) => operandTerm(format, code));
      const order = compareValues(a.value, b.value);
      const invalid = a.invalid || b.invalid || (Number.isNaN(order) && operands.signalling === 1n);
      return {
        less: BigInt(order === -1),
        equal: BigInt(order === 0),
        unordered: BigInt(Number.isNaN(order)),
        ...(flags && { flags: BigInt(invalid ? Flag.invalid : 0) }),
      };
    },
  directed: ({ format, flags }) => cornersUnder(format, flags ? [{}, { signalling: 1n }] : [{}]),
  aimed({ format, flags }) {
    const pair = closePair(format);
    return (random) => ({ ...pair(random), ...(flags && { signalling: random.bits(1) }) });
  },
  small: { format: 'ieee-e4m4', flags: true },
  sweep: FORMATS.map((format) => ({ format, flags: true })),
});
