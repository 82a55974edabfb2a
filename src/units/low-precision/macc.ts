import { aimedPairSets, capacityCounts, directedPairs } from '../../generator/kit/cases/pairs.js';
import { readMultiplier } from '../../generator/kit/circuit/datapath.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { itemPorts, readLanes } from '../../generator/kit/definition/lanes.js';
import type { FormatKind, Options } from '../../generator/kit/definition/options.js';
import {
  formatsPhrase,
  productLsb,
  productWidth,
  readFormats,
  zipRows,
} from '../../generator/kit/definition/pairs.js';
import { readMaxTerms } from '../../generator/kit/definition/reduction.js';
import type { Items, Values } from '../../generator/kit/definition/unit.js';
import { countedTermReader, setOf } from '../../generator/kit/model/lanes.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import { fromInteger, NAN, toInteger } from '../../numbers/formats/exact-value.js';
import { FloatFormat } from '../../numbers/formats/float.js';
import { MACC_ARCHITECTURES, type MaccParams } from './macc-circuits.js';
import { readRoundedFormat, roundedPhrase, roundedPort, roundedValue } from './shared/rounded-total.js';

const MINIFLOAT: FormatKind<FloatFormat> = {
  description: 'a float format of up to 16 bits with up to 8 of exponent, such as finite-e4m3 or e2m1',
  accepts: (format): format is FloatFormat =>
    format instanceof FloatFormat && format.width <= 16 && format.exponentBits <= 8,
};

export const macc = streamUnit<MaccParams>({
  name: 'macc',
  summary: 'the exact dot product of a stream of minifloats, as the raw fixed-point total',
  architectures: MACC_ARCHITECTURES,
  configure,
  contract: ({ formats, width, maxTerms, output }) =>
    `The exact sum of the products a × b of a set's ${formatsPhrase(formats)} operands, as a ${width}-bit ` +
    `two's-complement word in units of 2^${productLsb(formats)}.${roundedPhrase(output)} overflow reports a set ` +
    `of more than ${maxTerms} terms, whose total may have wrapped` +
    `${formats.some(({ nanCode }) => nanCode !== undefined) ? ', or an operand that is not a number' : ''}.`,
  ports: (params) => ({
    inputs: itemPorts(params),
    outputs: { result: params.width, ...roundedPort(params.output), overflow: 1 },
  }),
  model,
  directed: (params) =>
    directedPairs(params.formats, capacityCounts(params.maxTerms)).map((pairs) => setOf(params, pairs)),
  aimed: (params) => aimedPairSets(params, params.maxTerms),
  data: (params) => ({
    formats: params.formats,
    lanes: params.lanes,
    isExact: true,
    feed(rows, run) {
      const { result, rounded, overflow } = run(setOf(params, zipRows(rows)));
      if (overflow) return NAN;
      const total = fromInteger(BigInt.asIntN(params.width, result), productLsb(params.formats));
      return params.output?.value(rounded) ?? total;
    },
  }),
  candidates: ({ kind, input, output, lanes, terms }) =>
    kind === 'dot' && input.width <= 8
      ? [{ arch: 'external', in: input.name, out: output.name, lanes, 'max-terms': terms }]
      : [],
  alike: 'architectures',
  small: { in: 'finite-e3m2', 'in-b': 'e2m1', lanes: 4, 'max-terms': 12 },
  sweep: [
    { in: 'finite-e4m3', lanes: 8, 'max-terms': 256 },
    { in: 'finite-e1m1', lanes: 3, 'max-terms': 1 },
    { in: 'finite-e6m1', 'in-b': 'finite-e1m6', lanes: 2, multiplier: 'logic' },
    { in: 'e4m3', 'in-b': 'e5m2', lanes: 5, out: 'fp32' },
    { in: 'fp16', 'max-terms': 4, out: 'fp16' },
    { in: 'e2m1', lanes: 16, 'max-terms': 16 },
  ],
});

function configure(options: Options): MaccParams {
  const formats = readFormats(options, MINIFLOAT, 'finite-e4m3');
  const lanes = readLanes(options, 1);
  const maxTerms = readMaxTerms(options);
  const width = productWidth(formats) + ceilLog2(maxTerms);
  const multiplier = readMultiplier(options);
  return { formats, lanes, maxTerms, width, multiplier, output: readRoundedFormat(options) };
}

function model(params: MaccParams): (items: Items) => Values {
  const { width, output } = params;
  const [read, lsb] = [countedTermReader(params), productLsb(params.formats)];
  return (items) => {
    let [total, count] = [0n, 0];
    for (const item of items) {
      for (const { value } of read(item)) {
        if (value.kind !== 'finite') return { ...roundedValue(NAN, output), overflow: 1n };
        total += toInteger(value, lsb);
        count++;
      }
    }
    const overflow = count > params.maxTerms;
    return {
      result: BigInt.asUintN(width, total),
      ...roundedValue(overflow ? NAN : fromInteger(total, lsb), output),
      overflow: BigInt(overflow),
    };
  };
}
