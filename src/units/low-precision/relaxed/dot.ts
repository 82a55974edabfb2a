import {
  Bounded,
  larger,
  normalize,
  round,
  type Scaled,
  shiftRight,
  specialsOfTraits,
} from '../../../generator/blocks/index.js';
import {
  block,
  concat,
  HIGH,
  LOW,
  named,
  Register,
  type Signal,
  type Signals,
} from '../../../generator/hdl/index.js';
import {
  aimedPairSets,
  capacityCounts,
  directedPairs,
  withInputs,
} from '../../../generator/kit/cases/pairs.js';
import { modeSignal, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import { countingLanes, countOf } from '../../../generator/kit/circuit/lanes.js';
import { SetTracker, withLastItem } from '../../../generator/kit/circuit/sets.js';
import { DESRENTES_THESIS } from '../../../generator/kit/definition/credits.js';
import { streamUnit } from '../../../generator/kit/definition/define.js';
import { skipPort } from '../../../generator/kit/definition/lanes.js';
import { zipRows } from '../../../generator/kit/definition/pairs.js';
import { readMaxTerms } from '../../../generator/kit/definition/reduction.js';
import type { Items, Values } from '../../../generator/kit/definition/unit.js';
import { setOf } from '../../../generator/kit/model/lanes.js';
import {
  anyMode,
  modeOf,
  modePort,
  resultPorts,
  roundedOnce,
  roundedSum,
} from '../../../generator/kit/model/rounded-result.js';
import { TermTally } from '../../../generator/kit/model/tally.js';
import { bitLength, ceilLog2 } from '../../../numbers/formats/bits.js';
import { fromInteger, NAN, toInteger } from '../../../numbers/formats/exact-value.js';
import { heapOfPieces, largestExponent, windowLsb, wordTerms } from './align.js';
import {
  pieceCount,
  piecesReader,
  type RelaxedDotParams,
  readRelaxedDot,
  relaxedCandidates,
  relaxedPorts,
  truncationPhrase,
  withoutNumbers,
} from './e9s12.js';

interface Params extends RelaxedDotParams {
  readonly maxTerms: number;
}

/** The bits of the running total, with its sign. */
const totalWidth = (params: Params): number =>
  params.window + ceilLog2(Math.max(params.maxTerms, pieceCount(params)));

export const relaxedDot = streamUnit<Params>({
  name: 'relaxed-dot',
  summary: 'a long FP16, BF16 or FP32 dot product in a wide floating accumulator that truncates',
  architectures: [
    {
      name: 'e9s12',
      summary:
        "the total competes for the largest exponent, and is normalised in two's complement on every pass",
      credit: DESRENTES_THESIS,
      plan: (params) => ({ latency: 1, build: (inputs) => build(params, inputs) }),
    },
  ],
  configure: (options) => ({ ...readRelaxedDot(options), maxTerms: readMaxTerms(options) }),
  contract: (params) =>
    `The sum of a set's truncated products a × b, ${roundedOnce(params.output, params)}. ${truncationPhrase(params)} ` +
    `The running total keeps ${totalWidth(params)} bits, rounded down; where its last bit weighs more, the products ` +
    `are truncated there. overflow reports a set of more than ${params.maxTerms} terms, whose result is not to be trusted.`,
  ports: (params) => ({
    inputs: { ...relaxedPorts(params), ...skipPort(params.readings[0].lanes), ...modePort(params) },
    outputs: { ...resultPorts(params.output, params), overflow: 1 },
  }),
  model,
  directed: ({ readings, maxTerms }) =>
    readings.flatMap((reading) =>
      directedPairs(reading.formats, capacityCounts(maxTerms)).map((pairs) =>
        withInputs(setOf(reading, pairs), reading.select),
      ),
    ),
  aimed(params) {
    const ways = params.readings.map((reading) => ({
      ...reading,
      draw: aimedPairSets(reading, params.maxTerms),
    }));
    // The format may change within a set.
    return (random) =>
      Array.from({ length: random.pick([1, 1, 2]) }, () => random.pick(ways)).flatMap(({ select, draw }) =>
        withInputs(draw(random), { ...select, ...anyMode(params, random) }),
      );
  },
  data: ({ readings: [reading], output }) => ({
    formats: reading.formats,
    lanes: reading.lanes,
    feed(rows, run) {
      const { result, overflow } = run(withInputs(setOf(reading, zipRows(rows)), reading.select));
      return overflow ? NAN : output.value(result);
    },
  }),
  candidates: (job) => relaxedCandidates(job, 1).map((options) => ({ ...options, 'max-terms': job.terms })),
  small: { in: 'bf16', lanes: 2, window: 12, out: 'bf16', 'max-terms': 32 },
  sweep: [
    { lanes: 4, round: 'dynamic', flags: true, 'max-terms': 65536 },
    { in: 'fp16', lanes: 8, latency: 3 },
    { in: 'dynamic16', lanes: 3 },
    { in: 'fp32', lanes: 1, window: 24, 'max-terms': 5 },
    { in: 'bf16', lanes: 3, window: 8, out: 'fp16', round: 'rdn', 'max-terms': 1 },
    { in: 'fp16', lanes: 1, window: 200, out: 'fp64', 'max-terms': 100 },
  ],
});

function model(params: Params): (items: Items) => Values {
  const read = piecesReader(params);
  const digits = totalWidth(params) - 1;
  return (items) => {
    const others = new TermTally(0);
    let [total, lsb] = [0n, 0];
    for (const item of items) {
      const products = read(item);
      for (const term of withoutNumbers(products.whole)) others.add(term);
      if (products.pieces.length === 0) continue;
      const grid = total === 0n ? products.lsb : Math.max(lsb, products.lsb);
      const sum = products.pieces.reduce(
        (all, piece) => all + toInteger(piece, grid),
        total >> BigInt(grid - lsb),
      );
      const spare = digits - bitLength(sum < 0n ? ~sum : sum);
      [total, lsb] = [sum << BigInt(spare), grid - spare];
    }
    if (others.count > params.maxTerms) return { overflow: 1n };
    const terms = [
      ...others.terms(),
      ...(total === 0n ? [] : [{ value: fromInteger(total, lsb), invalid: false }]),
    ];
    return {
      ...roundedSum(terms, params.output, params, modeOf(params, items[items.length - 1])),
      overflow: 0n,
    };
  };
}

function build(params: Params, inputs: Signals): Signals {
  const set = new SetTracker(inputs.in_valid, inputs.in_last);
  const counts = countingLanes(inputs);
  const { pieces, traits } = wordTerms(params, inputs, counts);
  const total = floatingTotal(set, pieces, params);
  const mode = modeSignal(params, withLastItem(inputs));
  const specials = specialsOfTraits(set.gather('traits', traits), mode);
  const rounded = round(total, specials, params.output, { mode, leadingZeros: 0 });
  // The lanes that fp32 leaves idle hold no term.
  const { lanes: fewest } = params.readings[params.readings.length - 1];
  const usesAll = inputs.format?.msb.not() ?? HIGH;
  const terms = counts.map((bit, lane) => (lane < fewest ? bit : bit.and(usesAll)));
  return {
    out_valid: set.done,
    overflow: set.exceeds(params.maxTerms, countOf(terms)),
    ...resultSignals(rounded, params),
  };
}

/** Truncation can leave the total a little larger than the sum of its terms. */
const EXPONENT_HEADROOM = 3;

function floatingTotal(set: SetTracker, pieces: readonly Scaled[], params: Params): Scaled {
  const width = totalWidth(params);
  const products = windowLsb(pieces, largestExponent(pieces), params.window);
  // Exponents are those of the lowest bit. Normalising can take the total's a whole word below any product's.
  const [least, most] = [products.offset - width, products.max + EXPONENT_HEADROOM];
  const exponentBits = bitLength(BigInt(most - least));
  const biased = (exponent: Bounded): Signal => exponent.minus(least).toBits(exponentBits);
  const hasProducts = products.bits.any();
  const wanted = biased(products).keepIf(hasProducts);

  return block('accumulator', { wanted }, () => {
    const [total, exponent] = [new Register('total', width), new Register('exponent', exponentBits)];
    const [held, heldExponent] = [set.soFar(total), set.soFar(exponent)];
    const grid = larger(wanted, heldExponent);
    const distance = new Bounded(grid.sub(heldExponent)).toDistance(width);
    // The exponent that a product needs to fill the window's top, with the products' own bias.
    const filling = grid.sub(width);
    const heap = heapOfPieces(pieces, filling, params.window, width + 1);
    const sum = heap.add(shiftRight(held, distance, width, held.msb).kept, { signed: true }).sum();
    const normal = normalize(sum.dropHigh(1), { leading: sum.msb, keep: width - 1 });
    named({ grid, sum });
    const isNonZero = sum.msb.xor(normal.kept.msb);
    total.next(concat(sum.msb, normal.kept), set.taken);
    exponent.next(grid.add(1).sub(normal.distance.resize(exponentBits)).keepIf(isNonZero), set.taken);
    return {
      sign: LOW,
      significand: total,
      signed: true,
      exponent: new Bounded(exponent, least, least, most),
    };
  });
}
