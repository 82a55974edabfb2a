import {
  Bounded,
  type Mode,
  type RoundedCode,
  round,
  shiftRightJam,
  specialsOfSum,
  type Unpacked,
  unpack,
} from '../../../blocks/index.js';
import type { FloatFormat } from '../../../formats/float.js';
import { allOf, concat, mux, named, type Signal } from '../../../hdl/index.js';
import { fixedSum } from './fixed.js';

/** Bits between a result's last and what only counts as sticky. */
const GUARD_BITS = 2;

/**
 * Sums the products exactly, and slides the addend through a window around that sum. An addend above the
 * window stays at its top and lends the result its exponent; what falls below becomes a sticky bit.
 */
export function lateSum(
  products: readonly Unpacked[],
  c: Signal,
  output: FloatFormat,
  mode: Mode,
): RoundedCode {
  const addend = unpack(c, output);
  // Signs count relative to the addend's, which then needs no negation, and its low bits no adder.
  const { word, lsb } = fixedSum(products.map((term) => ({ ...term, sign: term.sign.xor(addend.sign) })));
  const parked = Math.min(addend.exponent.max, lsb + word.width - 1 + GUARD_BITS);
  const above = Math.max(word.width - 1, parked + output.precision - lsb);
  const below = Math.max(0, Math.min(output.precision + GUARD_BITS, lsb - output.lsb));
  const top = Math.max(addend.exponent.min, lsb + above - output.precision);

  const drop = addend.exponent.negate().plus(top).as('drop');
  const aligned = shiftRightJam(addend.significand, drop.toDistance(above + below), above + below);
  const upper = word.signExtend(above + 2).add(aligned.high(above).zeroExtend(above + 2));
  const sum = concat(upper, aligned.dropHigh(above));
  named({ productSum: word, aligned, sum });
  const leading = Bounded.mux(drop.atLeast(0), Bounded.constant(top), addend.exponent);
  const exponent = leading.within(top, leading.max).plus(output.precision - above - below - 1);
  const specials = specialsOfSum([...products, addend], mode);
  const rounded = round({ sign: addend.sign, significand: sum, signed: true, exponent }, specials, output, {
    mode,
    shortPath: true,
  });
  if (lsb - below <= output.lsb) return rounded;

  // Where the products cancel, an addend that lost bits to the sticky one is the whole result.
  const passes = allOf(word.isZero(), aligned.bit(0), specials.isNaN.or(specials.isInfinity).not()).as(
    'passes',
  );
  return { result: mux(passes, c, rounded.result), flags: rounded.flags.keepIf(passes.not()) };
}
