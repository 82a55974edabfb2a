import { mux } from '../../../generator/hdl/index.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import { operandTerm } from '../../../generator/kit/model/rounded-result.js';
import { Flag } from '../../../numbers/formats/rounding.js';
import { compare } from '../../../numbers/precision/operations.js';
import {
  closePair,
  cornersUnder,
  FORMATS,
  invalidFlag,
  type OrderParams,
  ordered,
  readOrderParams,
} from './order.js';

export const minMax = operatorUnit<OrderParams>({
  name: 'min-max',
  summary: 'the smaller of a and b, or the larger',
  architectures: [
    {
      name: 'plain',
      summary: 'compares the codes as integers, and picks one',
      plan: ({ format, flags }) => ({
        build({ a, b, max }) {
          const [x, y, precedes] = ordered(a, b, format);
          const picksA = y.isNaN.or(precedes.xor(max).and(x.isNaN.not())).as('picksA');
          return {
            result: mux(x.isNaN.and(y.isNaN), format.nanCode ?? 0n, mux(picksA, a, b)),
            ...(flags && { flags: invalidFlag(x.isSignalling.or(y.isSignalling)) }),
          };
        },
      }),
    },
  ],
  configure: readOrderParams,
  contract: ({ format }) =>
    `The smaller of two ${format.name} values, or with \`max\` the larger, as RISC-V's FMIN and FMAX: ` +
    '−0 is below +0, one NaN gives the other operand, and two give the canonical NaN.',
  ports: ({ format, flags }) => ({
    inputs: { a: format.width, b: format.width, max: 1 },
    outputs: { result: format.width, ...(flags && { flags: 5 }) },
  }),
  model:
    ({ format, flags }) =>
    (operands) => {
      const [a, b] = [operands.a, operands.b].map((code) => operandTerm(format, code));
      const [x, y] = [a.value, b.value];
      const chosen = (): bigint => {
        if (x.kind === 'nan') return y.kind === 'nan' ? (format.nanCode as bigint) : operands.b;
        if (y.kind === 'nan') return operands.a;
        const isLess = (compare(x, y) || y.sign - x.sign) < 0;
        return isLess === (operands.max === 1n) ? operands.b : operands.a;
      };
      return { result: chosen(), ...(flags && { flags: BigInt(a.invalid || b.invalid ? Flag.invalid : 0) }) };
    },
  directed: ({ format }) => cornersUnder(format, [{}, { max: 1n }]),
  aimed({ format }) {
    const pair = closePair(format);
    return (random) => ({ ...pair(random), max: random.bits(1) });
  },
  data: ({ format }) => ({
    formats: [format, format],
    lanes: 1,
    elementwise: true,
    feed: ([[a], [b]], run) => format.value(run({ a, b }).result),
  }),
  small: { format: 'ieee-e4m4', flags: true },
  sweep: FORMATS.map((format) => ({ format, flags: true })),
});
