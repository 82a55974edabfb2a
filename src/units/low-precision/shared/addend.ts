// A fixed-point sum of products plus a float addend, rounded once.
import {
  type BitHeap,
  Bounded,
  type Mode,
  negateIf,
  type RoundedCode,
  round,
  type Specials,
  shiftRightJam,
  specialsOfTraits,
  traitsOf,
  type Unpacked,
  unpack,
} from '../../../generator/blocks/index.js';
import {
  allOf,
  block,
  concat,
  currentGoal,
  LOW,
  mux,
  named,
  type Signal,
  stageBoundary,
} from '../../../generator/hdl/index.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';

export interface ProductSum {
  /** The bits of the sum in two's complement. It is never the most negative word. */
  readonly width: number;
  /** Its terms, in a heap of that many bits or more. */
  heap(width: number): BitHeap;
  /** The weight of the lowest bit. */
  readonly exponent: Bounded;
  /** The OR of the products' traits. */
  readonly traits: Signal;
  /** The terms were negated for a negative addend, which then needs no negation itself. */
  readonly followsAddend?: boolean;
}

/** Rounds `sum` + c to c's own format. */
export type AddendAdder = (sum: ProductSum, c: Signal, format: FloatFormat, mode: Mode) => RoundedCode;

export function specialsWith(sum: ProductSum, addend: Unpacked, mode: Mode): Specials {
  return specialsOfTraits(sum.traits.or(traitsOf(addend)), mode);
}

/** For a short path, the addend joins the sum's two rows in front of a single adder. */
function adderOf(sum: ProductSum, width: number): (addend: Signal) => Signal {
  if (currentGoal().shallow) {
    const rows = sum.heap(width).compressed();
    return (addend) => rows.add(addend).sum();
  }
  const total = sum.heap(sum.width).sum().as('product_sum');
  return (addend) => addend.add(total.signExtend(width));
}

/**
 * The sum stays where it is, unnormalised, and one shifter slides the addend past it. An addend that
 * belongs higher still waits at the top, where the sum is no more than a sticky bit to it.
 */
export const addAtAnchor: AddendAdder = (sum, c, format, mode) => {
  const { width, exponent } = sum;
  const plusSum = adderOf(sum, width + format.precision + 2);
  return block('add_at_anchor', { exponent: exponent.bits, traits: sum.traits, c }, () => {
    const addend = unpack(c, format);
    // At the top, the sum is under a quarter of the addend's last bit; at the bottom, it is the other way round.
    const [lift, below] = [width + 1, format.precision + 1];
    const reach = format.precision + 1 + lift + below;
    const drop = exponent.plus(lift).minus(addend.exponent).as('drop');
    const { held, distance } = stageBoundary({ held: c, distance: drop.toDistance(reach) });
    const { significand, sign } = unpack(held, format);
    const [commonSign, opposes] = sum.followsAddend ? [sign, LOW] : [LOW, sign];
    const signed = sum.followsAddend ? concat(LOW, significand) : negateIf(concat(LOW, significand), sign);
    const aligned = shiftRightJam(signed, distance, reach, signed.msb);
    const upper = plusSum(aligned.dropLow(below + 1));
    const { window } = stageBoundary({ window: concat(upper, aligned.low(below + 1)) });
    const highest = Bounded.mux(drop.atLeast(0), exponent.plus(lift), addend.exponent);
    const weight = highest.within(addend.exponent.min, highest.max).minus(lift + below + 1);
    const specials = specialsWith(sum, addend, mode);
    const rounded = round(
      { sign: commonSign, significand: window, signed: true, exponent: weight },
      specials,
      format,
      { mode },
    );
    // Beside a zero sum even an addend that slid out of the window is the result.
    const ofSum = window.dropLow(below + 1).low(width);
    const isAlone = drop.atLeast(lift + below + 1).and(mux(opposes, ofSum.all(), ofSum.isZero()));
    const passes = allOf(isAlone, addend.isZero.or(specials.isNaN).or(specials.isInfinity).not());
    named({ signed, aligned, passes });
    return { result: mux(passes, held, rounded.result), flags: rounded.flags.keepIf(passes.not()) };
  });
};
