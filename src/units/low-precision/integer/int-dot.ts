import { InputError } from '../../../base/errors.js';
import { aimedPairSets, capacityCounts, directedPairs } from '../../../generator/kit/cases/pairs.js';
import { streamUnit } from '../../../generator/kit/definition/define.js';
import { itemPorts, readLanes } from '../../../generator/kit/definition/lanes.js';
import type { FormatKind, Options } from '../../../generator/kit/definition/options.js';
import {
  formatsPhrase,
  largestProduct,
  productWidth,
  readFormats,
  zipRows,
} from '../../../generator/kit/definition/pairs.js';
import { readMaxTerms } from '../../../generator/kit/definition/reduction.js';
import type { Items, Values } from '../../../generator/kit/definition/unit.js';
import { countedFactors, setOf } from '../../../generator/kit/model/lanes.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { NAN } from '../../../numbers/formats/exact-value.js';
import { IntegerFormat } from '../../../numbers/formats/integer.js';
import { INT_DOT_ARCHITECTURES, type IntDotParams } from './int-dot-circuits.js';
import { INTEGER } from './operands.js';

const SIGNED: FormatKind<IntegerFormat> = {
  description: 'a signed integer format, such as int32',
  accepts: (format): format is IntegerFormat => format instanceof IntegerFormat && format.signed,
};

export const intDot = streamUnit<IntDotParams>({
  name: 'int-dot',
  summary: 'the exact dot product of a stream of integers',
  architectures: INT_DOT_ARCHITECTURES,
  configure,
  contract: ({ formats, output, capacity }) =>
    `The sum of the products a × b of a set's ${formatsPhrase(formats)} operands, in two's complement modulo ` +
    `2^${output.width}. overflow reports a set of more than ${capacity} terms, whose total may have wrapped.`,
  ports: (params) => ({
    inputs: itemPorts(params),
    outputs: { result: params.output.width, overflow: 1 },
  }),
  model,
  directed: (params) =>
    directedPairs(params.formats, capacityCounts(params.capacity)).map((pairs) => setOf(params, pairs)),
  aimed: (params) => aimedPairSets(params, 2 * params.capacity),
  data: (params) => ({
    formats: params.formats,
    lanes: params.lanes,
    feed(rows, run) {
      const { result, overflow } = run(setOf(params, zipRows(rows)));
      return overflow ? NAN : params.output.value(result);
    },
  }),
  candidates: ({ kind, input, lanes, terms }) =>
    kind === 'dot' && INTEGER.accepts(input)
      ? INT_DOT_ARCHITECTURES.map(({ name }) => ({ arch: name, in: input.name, lanes, 'max-terms': terms }))
      : [],
  alike: 'architectures',
  small: { in: 'int4', lanes: 2, 'max-terms': 8 },
  sweep: [
    { in: 'int32', out: 'int64' },
    { in: 'uint8', 'in-b': 'int8', lanes: 4, out: 'int32' },
    { in: 'uint3', lanes: 5, 'max-terms': 3 },
    { in: 'int2', 'in-b': 'uint9', 'max-terms': 1 },
    { in: 'int8', lanes: 2, segments: 5 },
    { in: 'int8', segments: 1 },
  ],
});

function configure(options: Options): IntDotParams {
  const formats = readFormats(options, INTEGER, 'int8');
  const lanes = readLanes(options, 1);
  const maxTerms = readMaxTerms(options);
  const output = options.format('out', {
    help: "the total's format; by default, just wide enough for --max-terms",
    default: `int${productWidth(formats) + ceilLog2(maxTerms)}`,
    kind: SIGNED,
  });
  const fitting = output.maxCode / largestProduct(formats);
  if (fitting === 0n)
    throw new InputError(
      `--out ${output.name} cannot hold one ${formatsPhrase(formats)} product; use int${productWidth(formats)} or wider`,
    );
  return { formats, lanes, output, capacity: Math.min(maxTerms, Number(fitting)) };
}

function model(params: IntDotParams): (items: Items) => Values {
  const [first, second] = params.formats;
  return (items) => {
    let [total, count] = [0n, 0];
    for (const item of items) {
      for (const [a, b] of countedFactors(params, item)) {
        total += first.ordinal(a) * second.ordinal(b);
        count++;
      }
    }
    return { result: BigInt.asUintN(params.output.width, total), overflow: BigInt(count > params.capacity) };
  };
}
