import { boothMultiply, fullAdder } from '../../../generator/blocks/index.js';
import { block, constant, type Signal } from '../../../generator/hdl/index.js';
import { patternedBits } from '../../../generator/kit/cases/codes.js';
import { directedOperands } from '../../../generator/kit/cases/pairs.js';
import { BABU } from '../../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import { lanePorts } from '../../../generator/kit/definition/lanes.js';
import { formatsPhrase, type PairLanes, readFormats } from '../../../generator/kit/definition/pairs.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { mask } from '../../../numbers/formats/bits.js';
import { fromInteger } from '../../../numbers/formats/exact-value.js';
import type { IntegerFormat } from '../../../numbers/formats/integer.js';
import { alike, INTEGER, type IntegerPair, integerLanes, radixProduct } from './operands.js';

type Params = PairLanes<IntegerFormat>;

const widthOf = ({ formats: [a, b] }: Params): number => a.width + b.width;
const isSigned = ({ formats }: Params): boolean => formats.some(({ signed }) => signed);

function planned(multiply: (pair: IntegerPair) => Signal): Architecture<Params>['plan'] {
  return (params) => ({
    build: (inputs) => ({ result: multiply(integerLanes(params, inputs)[0]).low(widthOf(params)) }),
  });
}

export const intMul = operatorUnit<Params>({
  name: 'int-mul',
  summary: 'the full product of two integers',
  architectures: [
    {
      name: 'array',
      summary: 'one row of full adders for each bit of b, in a chain',
      credit:
        'Charles R. Baugh and Bruce A. Wooley, "A Two\'s Complement Parallel Array Multiplication Algorithm"',
      plan: planned(arrayMultiply),
    },
    {
      name: 'booth',
      summary: 'radix-4 recoding halves the rows, and a tree compresses them',
      credit: 'O. L. MacSorley, "High-Speed Arithmetic in Binary Computers"',
      plan: planned((pair) => {
        const { a, b, signed } = alike(pair);
        return boothMultiply(a, b, { signed });
      }),
    },
    {
      name: 'radix',
      summary: 'each 7-bit window of a picks two shifted terms from the shared multiples b, 3b, 5b and 7b',
      credit: BABU,
      plan: planned((pair) => radixProduct(pair).bits),
    },
  ],
  configure: (options) => ({ formats: readFormats(options, INTEGER, 'uint32'), lanes: 1 }),
  contract: (params) =>
    `a × b for ${formatsPhrase(params.formats)} operands, as ${isSigned(params) ? "a two's-complement" : 'an unsigned'} ` +
    `word of ${widthOf(params)} bits.`,
  ports: (params) => ({ inputs: lanePorts(params), outputs: { result: widthOf(params) } }),
  model: (params) => {
    const [first, second] = params.formats;
    return ({ a, b }) => ({ result: BigInt.asUintN(widthOf(params), first.ordinal(a) * second.ordinal(b)) });
  },
  directed: directedOperands,
  aimed:
    ({ formats: [a, b] }) =>
    (random) => ({ a: patternedBits(random, a.width), b: patternedBits(random, b.width) }),
  data: (params) => ({
    formats: params.formats,
    lanes: 1,
    elementwise: true,
    feed([[a], [b]], run) {
      const { result } = run({ a, b });
      return fromInteger(isSigned(params) ? BigInt.asIntN(widthOf(params), result) : result);
    },
  }),
  alike: 'architectures',
  small: { in: 'int9', 'in-b': 'int5' },
  sweep: [
    { in: 'uint53' },
    { in: 'int32', latency: 3 },
    { in: 'uint8', 'in-b': 'int8' },
    { in: 'int2', 'in-b': 'uint15' },
    { in: 'int64' },
  ],
});

/** Bits of negative weight enter inverted, and the chain starts from the constant that makes up for them. */
function arrayMultiply([a, b]: IntegerPair): Signal {
  return block('array_multiply', { a: a.bits, b: b.bits }, () => {
    const width = a.bits.width + b.bits.width;
    const signBit = a.signed ? 1n << BigInt(a.bits.width - 1) : 0n;
    const negativeBits = (row: number): bigint =>
      b.signed && row === b.bits.width - 1 ? mask(a.bits.width) ^ signBit : signBit;
    const multiplier = b.bits.split(1);
    const offset = multiplier.reduce((total, _, row) => total - (negativeBits(row) << BigInt(row)), 0n);
    let [sum, carry] = [constant(BigInt.asUintN(width, offset), width), constant(0, width)];
    for (const [row, bit] of multiplier.entries()) {
      const partial = a.bits.keepIf(bit).xor(negativeBits(row)).padLow(row).zeroExtend(width);
      const [ones, twos] = fullAdder(sum, carry, partial);
      [sum, carry] = [ones.as(`sum${row}`), twos.dropHigh(1).padLow(1).as(`carry${row}`)];
    }
    return sum.add(carry);
  });
}
