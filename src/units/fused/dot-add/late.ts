import {
  atLeastConstant,
  Bounded,
  isMode,
  type Mode,
  type RoundedCode,
  round,
  shiftRightJam,
  specialsOfSum,
  type Unpacked,
  unpack,
} from '../../../generator/blocks/index.js';
import { allOf, concat, LOW, mux, named, type Signal } from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import { finite } from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { fixedSum } from './fixed.js';

/** Bits between a result's last and what only counts as sticky. */
const GUARD_BITS = 2;
const SELECT_BLOCK_BITS = 7;

/**
 * Sums the products exactly, and slides the addend through a window around that sum. No addend needs the
 * room both above and below, so the window has only the lower, and the sum steps down for a larger addend.
 * One that is larger still stays at the top and lends the result its exponent.
 */
export function lateSum(
  products: readonly Unpacked[],
  c: Signal,
  output: FloatFormat,
  mode: Mode,
): RoundedCode {
  const { precision } = output;
  const addend = unpack(c, output);
  // Signs count relative to the first product's, which then needs no negation.
  const { sign } = products[0];
  const exact = fixedSum(products.map((term, i) => ({ ...term, sign: i === 0 ? LOW : term.sign.xor(sign) })));
  const top = exact.lsb + exact.word.width - 1;
  const addendTop = addend.exponent.plus(precision - 1);
  const drop = addendTop.negate().plus(top).as('drop');
  const step = precision - 1 + GUARD_BITS;
  const [isAbove, isParked] = [drop.atLeast(0).not(), drop.atLeast(-step).not()];
  const productSum = stepDown(exact.word, isAbove, step, precision + GUARD_BITS);

  const lsb = Math.min(top + 1 - productSum.width, Math.max(output.lsb, exact.lsb - precision - GUARD_BITS));
  const reach = top + 1 - lsb;
  const distanceBits = bitLength(BigInt(reach));
  const distance = mux(
    isAbove,
    drop
      .plus(step)
      .toBits(bitLength(BigInt(step)))
      .keepIf(isParked.not())
      .resize(distanceBits),
    drop.toDistance(reach).resize(distanceBits),
  );
  const magnitude = concat(LOW, addend.significand);
  // A multiplexer can share a LUT with the shifter, where a conditional inverter cannot.
  const signed = mux(addend.sign.xor(sign), magnitude.negate(), magnitude);
  const aligned = shiftRightJam(signed, distance, reach + 1, signed.msb);
  const width = productSum.width + 2;
  // The sum's sign comes last, and stepping down spreads it over the top bits.
  const upper = addSelectingTop(
    productSum.signExtend(width),
    aligned.high(width - 1).signExtend(width),
    isAbove.constantValue === 0n ? 0 : step + 2,
  );
  const sum = concat(upper, aligned.dropHigh(width - 1));
  named({ isAbove, isParked, productSum, distance, aligned, sum });

  const placed = Bounded.mux(isAbove, Bounded.constant(top + step), Bounded.constant(top));
  const leading = Bounded.mux(isParked, addendTop, placed);
  const exponent = leading.within(top, leading.max).minus(reach);
  const specials = specialsOfSum([...products, addend], mode);
  // Products this small cannot take the largest addend to the midpoint above it.
  const neverOverflows = top < addend.exponent.max - 1 && isMode(mode, 'rdn', 'rup').constantValue === 0n;
  const rounded = round({ sign, significand: sum, signed: true, exponent }, specials, output, {
    mode,
    neverOverflows,
    shortPath: true,
  });
  if (lsb <= output.lsb) return rounded;

  // Where the products cancel, an addend that lost bits to the sticky one is the whole result.
  // Any other sum is then above half the products' last bit, which costs less to test than their zero.
  const least = output.round(finite(0, 1n, exact.lsb - GUARD_BITS), 'rtz').code;
  const isSmall = atLeastConstant(rounded.result.dropHigh(1), least).not();
  const passes = allOf(isSmall, aligned.bit(0), specials.isNaN.or(specials.isInfinity).not()).as('passes');
  return { result: mux(passes, c, rounded.result), flags: rounded.flags.keepIf(passes.not()) };
}

/**
 * Where `moves` is set, shifts a two's-complement word right by `step`. Only `keep` bits after the sign
 * can then reach the result, so the others stay where they are, or join a sticky bit.
 */
function stepDown(word: Signal, moves: Signal, step: number, keep: number): Signal {
  if (moves.constantValue === 0n) return word;
  const changed = step + keep + 2;
  const padded = word.padLow(Math.max(0, changed - word.width));
  const head = padded.high(changed);
  const moved = concat(head.high(keep + 1), head.dropHigh(keep + 1).any()).signExtend(changed);
  return concat(mux(moves, moved, head), padded.dropHigh(changed));
}

/** a + b, with the top `count` bits in short carry-select blocks. */
function addSelectingTop(a: Signal, b: Signal, count: number): Signal {
  const widened = (x: Signal, y: Signal): Signal => concat(LOW, x).add(concat(LOW, y));
  const others = b.high(count).split(SELECT_BLOCK_BITS);
  let sum = widened(a.dropHigh(count), b.dropHigh(count));
  for (const [i, part] of a.high(count).split(SELECT_BLOCK_BITS).entries()) {
    const own = widened(part, others[i]);
    sum = concat(mux(sum.msb, own.add(1), own), sum.dropHigh(1));
  }
  return sum.dropHigh(1);
}
