import {
  adderTree,
  BitHeap,
  type Multiplier,
  negateIf,
  shiftLeft,
  type Unpacked,
} from '../../generator/blocks/index.js';
import { decode } from '../../generator/blocks/one-hot.js';
import { anyOf, block, LOW, pack, reduceTree, type Signal } from '../../generator/hdl/index.js';
import { countingLanes, countOf } from '../../generator/kit/circuit/lanes.js';
import { SetTracker } from '../../generator/kit/circuit/sets.js';
import { accumulate, accumulateHeap } from '../../generator/kit/circuit/total.js';
import { DAMSGAARD } from '../../generator/kit/definition/credits.js';
import { type PairLanes, productLsb, productWidth } from '../../generator/kit/definition/pairs.js';
import type { Architecture, Plan } from '../../generator/kit/definition/unit.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import type { FloatFormat } from '../../numbers/formats/float.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { isSpecial, laneProducts, unpackEach } from './shared/products.js';
import { roundedSignal } from './shared/rounded-total.js';
import { countInRows, hasRoomOnChain, rippleAdd } from './shared/row-counters.js';

export interface MaccParams extends PairLanes<FloatFormat> {
  readonly maxTerms: number;
  /** Bits in the total. */
  readonly width: number;
  readonly multiplier: Multiplier;
  readonly output?: ScalarFormat;
}

/** A product on the accumulator's grid. The top bit of `magnitude` is zero: room for the sign. */
interface Placed {
  readonly sign: Signal;
  readonly magnitude: Signal;
}

/** significand × 2^distance, in `width` bits. */
type Shifter = (significand: Signal, distance: Signal, width: number) => Signal;
type Summation = (set: SetTracker, lanes: readonly Placed[], width: number) => Signal;

export const MACC_ARCHITECTURES: readonly Architecture<MaccParams>[] = [
  {
    name: 'baseline',
    summary: 'each lane multiplies, shifts and negates; a binary adder tree feeds the accumulator',
    credit: DAMSGAARD,
    plan: planned(shiftLeft, negateAndAdd),
  },
  {
    name: 'segmented',
    summary: 'the baseline with a short shift within two segments, which enables then put in place',
    credit: DAMSGAARD,
    plan: planned(segmentedShift, negateAndAdd),
  },
  {
    name: 'external',
    summary: 'lanes only invert; their missing ones join them in one compressor tree',
    credit: DAMSGAARD,
    plan: planned(shiftLeft, externalGates),
  },
  {
    name: 'absorbed',
    summary: 'the inverting gates move into the LUTs of ripple adders',
    credit: DAMSGAARD,
    plan: planned(shiftLeft, absorbedGates),
  },
];

function planned(shift: Shifter, sum: Summation): (params: MaccParams) => Plan {
  return (params) => ({
    latency: 1,
    build(inputs) {
      const { formats, width, multiplier } = params;
      const set = new SetTracker(inputs.in_valid, inputs.in_last);
      const counts = countingLanes(inputs);
      const [as, bs] = [inputs.a, inputs.b].map((port, side) => unpackEach(port, formats[side]));
      const products = laneProducts(as, bs, multiplier, counts);
      const placed = products.map((term) => place(term, params, shift));
      const result = sum(set, placed, width);
      const special = anyOf(...products.map((term, lane) => isSpecial(term).and(counts[lane])));
      const overflow = set
        .exceeds(params.maxTerms, countOf(counts))
        .or(special.constantValue === 0n ? LOW : set.gather('special', special));
      const rounded = roundedSignal({ word: result, lsb: productLsb(formats) }, overflow, params.output);
      return { out_valid: set.done, result, overflow, ...rounded };
    },
  });
}

function place({ sign, significand, exponent }: Unpacked, { formats }: MaccParams, shift: Shifter): Placed {
  const width = productWidth(formats);
  const magnitude = block('place', { significand, exponent: exponent.bits }, () => {
    // Shifting by the sum of the biased exponents needs no subtraction: the bias only moves the wires.
    const below = productLsb(formats) - exponent.offset;
    return shift(significand, exponent.bits, width - 1 + below).dropLow(below);
  });
  return { sign, magnitude: magnitude.zeroExtend(width) };
}

/** From this width on, a segment has at least this many bits. */
const LONG_WORD = 32;
const LONG_WORD_SEGMENT = 8;

function segmentedShift(significand: Signal, distance: Signal, width: number): Signal {
  const fine = ceilLog2(Math.max(significand.width, width >= LONG_WORD ? LONG_WORD_SEGMENT : 0));
  const [size, steps] = [2 ** fine, distance.zeroExtend(Math.max(distance.width, fine + 1))];
  return block('segmented_shift', { significand, distance }, () => {
    const [lower, upper] = shiftLeft(significand, steps.low(fine), 2 * size).split(size);
    const enables = decode(steps.dropLow(fine), Math.ceil(width / size))
      .as('enables')
      .split(1);
    return pack(enables.map((starts, i) => lower.keepIf(starts).or(upper.keepIf(enables[i - 1] ?? LOW)))).low(
      width,
    );
  });
}

const fitted = (word: Signal, width: number): Signal =>
  word.signExtend(Math.max(width, word.width)).low(width);

function negateAndAdd(set: SetTracker, lanes: readonly Placed[], width: number): Signal {
  const { bits } = adderTree(
    lanes.map(({ sign, magnitude }) => ({ bits: negateIf(magnitude, sign), signed: true })),
  );
  return accumulate(set, fitted(bits.as('item_total'), width));
}

const inverted = ({ sign, magnitude }: Placed): Signal => magnitude.invertIf(sign);

function externalGates(set: SetTracker, lanes: readonly Placed[], width: number): Signal {
  const [rows, signs] = [lanes.map((lane) => inverted(lane).as('inverted')), lanes.map(({ sign }) => sign)];
  if (lanes.length > 1 && hasRoomOnChain()) {
    const itemWidth = rows[0].width + ceilLog2(rows.length);
    const [word, carry] = countInRows(
      rows.map((row) => row.signExtend(itemWidth)),
      signs,
    );
    return accumulate(set, fitted(word, width), carry);
  }
  const heap = new BitHeap(width);
  for (const [lane, row] of rows.entries()) heap.add(row, { signed: true }).add(signs[lane]);
  return accumulateHeap(set, heap);
}

/**
 * Each adder takes its second operand through the gates, by whether the two signs differ, and hands the first
 * one's sign on. So only the first lane needs gates of its own.
 */
function absorbedGates(set: SetTracker, [first, ...others]: readonly Placed[], width: number): Signal {
  const { magnitude } = reduceTree([{ sign: LOW, magnitude: inverted(first) }, ...others], (x, y) =>
    block('gated_adder', { x, y }, () => {
      const wider = Math.max(x.magnitude.width, y.magnitude.width) + 1;
      const opposed = x.sign.xor(y.sign).as('opposed');
      const [direct, other] = [x, y].map(({ magnitude }) => magnitude.signExtend(wider));
      return {
        sign: x.sign,
        magnitude: rippleAdd(direct, [other], (word) => word.invertIf(opposed), opposed),
      };
    }),
  );
  return accumulate(set, fitted(magnitude, width), first.sign);
}
