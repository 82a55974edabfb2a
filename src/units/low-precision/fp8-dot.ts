import { type Multiplier, roundFixed, specialsOfTraits } from '../../generator/blocks/index.js';
import type { Signals } from '../../generator/hdl/index.js';
import { aimedPairSets, capacityCounts, directedPairs, withInputs } from '../../generator/kit/cases/pairs.js';
import { modeSignal, readMultiplier, resultSignals } from '../../generator/kit/circuit/datapath.js';
import { countingLanes, countOf } from '../../generator/kit/circuit/lanes.js';
import { SetTracker, withLastItem } from '../../generator/kit/circuit/sets.js';
import { accumulateHeap } from '../../generator/kit/circuit/total.js';
import { DESRENTES_THESIS } from '../../generator/kit/definition/credits.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { FLOAT_OR_POSIT } from '../../generator/kit/definition/format-kinds.js';
import { lanePorts, readLanes, skipPort } from '../../generator/kit/definition/lanes.js';
import { zipRows } from '../../generator/kit/definition/pairs.js';
import { readMaxTerms } from '../../generator/kit/definition/reduction.js';
import type { Items, Values } from '../../generator/kit/definition/unit.js';
import { setOf } from '../../generator/kit/model/lanes.js';
import {
  anyMode,
  modeOf,
  modePort,
  type RoundingParams,
  readRounding,
  resultPorts,
  roundedOnce,
  roundedSum,
} from '../../generator/kit/model/rounded-result.js';
import { TermTally } from '../../generator/kit/model/tally.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import { NAN } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import {
  FORMAT_PORTS,
  FORMATS_PHRASE,
  FP8_PRODUCT,
  fp8ProductReader,
  isFp8,
  PAIRINGS,
  type Pairing,
  readDataPairing,
  unpackFp8,
} from './shared/fp8.js';
import { heapOfProducts, laneProducts, traitsOfProducts } from './shared/products.js';

interface Params extends RoundingParams, Pairing {
  readonly output: ScalarFormat;
  readonly lanes: number;
  readonly maxTerms: number;
  readonly multiplier: Multiplier;
}

export const fp8Dot = streamUnit<Params>({
  name: 'fp8-dot',
  summary: 'the exact dot product of a stream in either FP8 format, chosen at run time',
  architectures: [
    {
      name: 'combined',
      summary: 'both formats become E5M3 and share the multipliers, the shifters and a fixed-point total',
      credit: DESRENTES_THESIS,
      plan: (params) => ({ latency: 1, build: (inputs) => build(params, inputs) }),
    },
  ],
  configure: (options) => ({
    ...readDataPairing(options),
    output: options.format('out', { help: "the result's format", default: 'fp32', kind: FLOAT_OR_POSIT }),
    lanes: readLanes(options, 32),
    maxTerms: readMaxTerms(options),
    multiplier: readMultiplier(options),
    ...readRounding(options),
  }),
  contract: (params) =>
    `The exact sum of a set's products a × b, ${roundedOnce(params.output, params)}. With every item, ` +
    `${FORMATS_PHRASE} overflow reports a set of more than ${params.maxTerms} terms, whose result is not to be trusted.`,
  ports: (params) => ({
    inputs: { ...lanePorts(params), ...FORMAT_PORTS, ...skipPort(params.lanes), ...modePort(params) },
    outputs: { ...resultPorts(params.output, params), overflow: 1 },
  }),
  model,
  directed: ({ lanes, maxTerms }) =>
    PAIRINGS.flatMap(({ formats, select }) =>
      directedPairs(formats, capacityCounts(maxTerms)).map((pairs) =>
        withInputs(setOf({ formats, lanes }, pairs), select),
      ),
    ),
  aimed(params) {
    const parts = PAIRINGS.map(({ formats, select }) => ({
      select,
      draw: aimedPairSets({ formats, lanes: params.lanes }, params.maxTerms),
    }));
    // The formats may change within a set.
    return (random) =>
      Array.from({ length: random.pick([1, 1, 2]) }, () => random.pick(parts)).flatMap(({ select, draw }) =>
        withInputs(draw(random), { ...select, ...anyMode(params, random) }),
      );
  },
  data: (params) => ({
    formats: params.formats,
    lanes: params.lanes,
    isExact: params.round === 'rne',
    feed(rows, run) {
      const { result, overflow } = run(withInputs(setOf(params, zipRows(rows)), params.select));
      return overflow ? NAN : params.output.value(result);
    },
  }),
  candidates: ({ kind, input, output, lanes, terms }) =>
    kind === 'dot' && isFp8(input) ? [{ in: input.name, out: output.name, lanes, 'max-terms': terms }] : [],
  small: { lanes: 2, out: 'fp16', 'max-terms': 24 },
  sweep: [
    { 'max-terms': 65536, latency: 4 },
    { lanes: 1, round: 'dynamic', flags: true },
    { lanes: 5, out: 'e4m3', 'max-terms': 3, multiplier: 'logic' },
  ],
});

function model(params: Params): (items: Items) => Values {
  const read = fp8ProductReader(params.lanes);
  return (items) => {
    const tally = new TermTally(FP8_PRODUCT.lsb);
    for (const item of items) for (const term of read(item)) tally.add(term);
    if (tally.count > params.maxTerms) return { overflow: 1n };
    const mode = modeOf(params, items[items.length - 1]);
    return { ...roundedSum(tally.terms(), params.output, params, mode), overflow: 0n };
  };
}

function build(params: Params, inputs: Signals): Signals {
  const { maxTerms, multiplier, output } = params;
  const set = new SetTracker(inputs.in_valid, inputs.in_last);
  const counts = countingLanes(inputs);
  const [as, bs] = [unpackFp8(inputs.a, inputs.a_format), unpackFp8(inputs.b, inputs.b_format)];
  const products = laneProducts(as, bs, multiplier, counts);
  const heap = heapOfProducts(products, FP8_PRODUCT, FP8_PRODUCT.width + ceilLog2(maxTerms));
  const word = accumulateHeap(set, heap);
  const mode = modeSignal(params, withLastItem(inputs));
  const specials = specialsOfTraits(set.gather('traits', traitsOfProducts(products, counts)), mode);
  const rounded = roundFixed({ word, lsb: FP8_PRODUCT.lsb }, specials, output, { mode });
  return {
    out_valid: set.done,
    overflow: set.exceeds(maxTerms, countOf(counts)),
    ...resultSignals(rounded, params),
  };
}
