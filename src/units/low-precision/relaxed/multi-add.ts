import { round, specialsOfTraits } from '../../../generator/blocks/index.js';
import { LOW, type Signals } from '../../../generator/hdl/index.js';
import { aimedPairs, directedPairs } from '../../../generator/kit/cases/pairs.js';
import { modeSignal, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import { DESRENTES_THESIS } from '../../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import type { Pair } from '../../../generator/kit/definition/pairs.js';
import type { Values } from '../../../generator/kit/definition/unit.js';
import { inGroups, packLanes } from '../../../generator/kit/model/lanes.js';
import {
  anyMode,
  modeOf,
  modePort,
  resultPorts,
  roundedOnce,
  roundedSum,
} from '../../../generator/kit/model/rounded-result.js';
import { exactSum } from '../../../numbers/formats/exact-value.js';
import { truncatedSum, wordTerms } from './align.js';
import {
  operandsPhrase,
  type Reading,
  type RelaxedParams,
  readRelaxedSum,
  relaxedPorts,
  truncatedReader,
  WORD_BITS,
} from './e9s12.js';

export const relaxedMultiAdd = operatorUnit<RelaxedParams>({
  name: 'relaxed-multi-add',
  summary: 'Σ aᵢ for FP16, BF16 and FP32, with the terms truncated to a window below the largest',
  architectures: [
    {
      name: 'e9s12',
      summary: 'one adder of 12-bit words serves all three formats; an FP32 value is two of them',
      credit: DESRENTES_THESIS,
      plan: (params) => ({ build: (inputs) => build(params, inputs) }),
    },
  ],
  configure: readRelaxedSum,
  contract: (params) =>
    `The sum of the truncated values in a, ${roundedOnce(params.output, params)}. a holds ${operandsPhrase(params)}. ` +
    `Each ${WORD_BITS}-bit significand (an fp32 value has two) has its magnitude truncated at ` +
    `2^(E − ${params.window - 2}), where E is the largest exponent among those that are not zero.`,
  ports: (params) => ({
    inputs: { ...relaxedPorts(params), ...modePort(params) },
    outputs: resultPorts(params.output, params),
  }),
  model(params) {
    const read = truncatedReader(params);
    return (operands) => roundedSum(read(operands), params.output, params, modeOf(params, operands));
  },
  directed: ({ readings }) =>
    readings.flatMap((reading) =>
      directedPairs([reading.formats[0], reading.formats[0]], [reading.lanes]).flatMap((pairs) =>
        [firstFactors(pairs), pairs.flat()].map((codes) => operandsOf(reading, codes)),
      ),
    ),
  aimed(params) {
    const ways = params.readings.map((reading) => ({
      reading,
      draw: aimedPairs([reading.formats[0], reading.formats[0]]),
    }));
    return (random) => {
      const { reading, draw } = random.pick(ways);
      return {
        ...operandsOf(reading, firstFactors(draw(random, reading.lanes))),
        ...anyMode(params, random),
      };
    };
  },
  data: ({ readings: [reading], output }) => ({
    formats: reading.formats,
    lanes: reading.lanes,
    partial: true,
    feed: ([row], run) =>
      exactSum(
        inGroups(row, reading.lanes).map((codes) => output.value(run(operandsOf(reading, codes)).result)),
      ),
  }),
  small: { in: 'fp32', lanes: 2, window: 20, out: 'bf16' },
  sweep: [
    { lanes: 4, round: 'dynamic', flags: true },
    { in: 'fp16', window: 41, latency: 3 },
    { in: 'dynamic16', lanes: 3, window: 8, out: 'fp16', round: 'rdn', flags: true },
    { in: 'bf16', lanes: 1, window: 200, out: 'fp64' },
  ],
});

/** The first factors of products that overlap or cancel do so themselves. */
const firstFactors = (pairs: readonly Pair[]): bigint[] => pairs.map(([a]) => a);

const operandsOf = ({ formats: [format], lanes, select }: Reading, codes: readonly bigint[]): Values => ({
  a: packLanes(codes.slice(0, lanes), format.width),
  ...select,
});

function build(params: RelaxedParams, inputs: Signals): Signals {
  const { heap, width, exponent, traits } = truncatedSum(wordTerms(params, inputs), params.window);
  const mode = modeSignal(params, inputs);
  const sum = { sign: LOW, significand: heap(width).sum().as('window_sum'), signed: true, exponent };
  return resultSignals(round(sum, specialsOfTraits(traits, mode), params.output, { mode }), params);
}
