import { FloatFormat } from '../../numbers/formats/float.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { PositFormat } from '../../numbers/formats/posit.js';
import {
  allOf,
  block,
  concat,
  constant,
  currentGoal,
  HIGH,
  LOW,
  mux,
  named,
  type Signal,
} from '../hdl/index.js';
import { anticipateSigns } from './anticipate.js';
import { Bounded } from './bounded.js';
import { leadingZeros as countZeros } from './count.js';
import { addToProduct, besideProduct, type Multiplier, product } from './multiply.js';
import type { Mode } from './round/mode.js';
import { round } from './round/round.js';
import type { RoundedCode, RoundOptions } from './round/task.js';
import { extendWith, shiftRight, shiftRightJam } from './shift.js';
import { specialsOf, specialsOfSum } from './specials.js';
import { isNormalized, type Scaled, type Unpacked, unpack, unpackSigned } from './unpack.js';

/** An operation on codes that rounds once. */
export interface Arithmetic {
  readonly input: ScalarFormat;
  /** The default is the input format. */
  readonly output?: ScalarFormat;
  readonly mode?: Mode;
  readonly multiplier?: Multiplier;
  readonly saturate?: boolean;
}

/** A sum, and the repeated sign bits that were foreseen for it where the goal is a short path. */
type Sum = Scaled & { readonly anticipated?: Signal };

/** Bits between a result's last and a sticky bit: one to round by, and one that cancellation may use up. */
const GUARD_BITS = 2;

const negated = (value: Unpacked, condition: Signal): Unpacked => ({
  ...value,
  sign: value.sign.xor(condition),
});

export function roundedAdd(a: Signal, b: Signal, how: Arithmetic, subtract = LOW): RoundedCode {
  const { input, output = input, mode = 'rne', saturate } = how;
  return block('add', { a, b, mode, subtract }, () => {
    const [x, y] = [a, b].map((code) =>
      input instanceof PositFormat ? unpackSigned(code, input) : unpack(code, input),
    );
    const keepsRange =
      input instanceof FloatFormat &&
      output instanceof FloatFormat &&
      output.minExponent >= input.minExponent;
    const sum = alignedSum(
      x,
      negated(y, subtract),
      Math.max(0, output.precision - input.precision) + GUARD_BITS,
      !keepsRange,
    );
    const specials = specialsOfSum(
      [
        { ...x, sign: a.msb },
        { ...y, sign: b.msb.xor(subtract) },
      ],
      mode,
    );
    // Deep cancellation needs exponents at most one apart, which leaves the lower guard bits empty.
    const leadingZeros = input.precision + 2;
    return round(sum, specials, output, {
      mode,
      saturate,
      shortPath: true,
      leadingZeros,
      anticipated: sum.anticipated,
      neverUnderflows: input.lsb >= output.lsb,
    });
  });
}

/** The sum of two values of one format, with `guardBits` and a sticky bit below the larger one. */
export function alignedSum(x: Scaled, y: Scaled, guardBits: number, liftsSubnormals = true): Sum {
  const { signed } = x;
  const [ex, ey] = [x.exponent.bits, y.exponent.bits];
  const difference = ex.zeroExtend(ex.width + 1).sub(ey.zeroExtend(ex.width + 1));
  const swap = difference.msb;
  // Inverting a negative difference leaves the gap one short; the swap itself makes up that step.
  const gap = difference.dropHigh(1).invertIf(swap);
  const above = (word: Signal): Signal => (signed ? word.msb : LOW);
  const larger = mux(swap, y.significand, x.significand);
  const smaller = mux(swap, concat(above(x.significand), x.significand), y.significand.padLow(1));
  const subtract = x.sign.xor(y.sign);
  const reach = larger.width + guardBits;
  const aligned = shiftRightJam(smaller, new Bounded(gap).toDistance(reach), reach, above(smaller));
  // Negating the larger operand lets the guard and sticky bits skip the adder.
  const widen = (word: Signal): Signal => extendWith(word, above(word), word.width + (signed ? 1 : 2));
  const upper = widen(aligned.high(larger.width)).add(widen(larger).invertIf(subtract), subtract);
  const sum = concat(upper, aligned.low(guardBits + 1));
  named({ difference, swap, gap, larger, smaller, subtract, aligned, sum });
  const exponent = Bounded.mux(swap, y.exponent, x.exponent).minus(guardBits + 1);
  // Without cancellation, only subnormals that the result's format lifts have zeros to count.
  const isNear = allOf(
    gap.dropLow(1).isZero(),
    gap.bit(0).and(swap).not(),
    liftsSubnormals ? HIGH : subtract,
  );
  const ofNear =
    currentGoal().shallow && !signed ? zerosOfNeighbours(x, y, liftsSubnormals ? subtract : HIGH) : undefined;
  const anticipated = ofNear && mux(isNear, ofNear, subtract.zeroExtend(ofNear.width));
  return { sign: mux(swap, x.sign, y.sign), significand: sum, signed: true, exponent, anticipated };
}

/**
 * Only operands at most a step apart can cancel. Two bits of their exponents align those, and the count does
 * not depend on which is the larger, so it need not wait for the swap.
 */
function zerosOfNeighbours(x: Scaled, y: Scaled, subtract: Signal): Signal {
  const [isOdd, yLeads] = x.exponent.bits.resize(2).sub(y.exponent.bits.resize(2)).split(1);
  const placed = ({ significand }: Scaled, trails: Signal): Signal =>
    shiftRight(significand, isOdd.and(trails), significand.width + 1).kept.zeroExtend(significand.width + 3);
  return anticipateSigns(placed(x, yLeads), placed(y, yLeads.not()).invertIf(subtract));
}

export function roundedMultiply(a: Signal, b: Signal, how: Arithmetic): RoundedCode {
  const { input, output = input, mode, saturate } = how;
  const [x, y] = [unpack(a, input), unpack(b, input)];
  const exact = product(x, y, how.multiplier);
  const zeros = isNormalized(input)
    ? { leadingZeros: 1 }
    : zerosOfProduct(x.significand, y.significand, input, output);
  return round(exact, specialsOf(exact), output, { mode, saturate, ...zeros });
}

/** A product has the leading zeros of its factors, or one more. */
function zerosOfProduct(x: Signal, y: Signal, input: ScalarFormat, output: ScalarFormat): RoundOptions {
  if (!currentGoal().shallow || !(input instanceof FloatFormat && output instanceof FloatFormat)) return {};
  if (2 * input.minExponent + 1 > output.minExponent) {
    const count = new Bounded(countZeros(x)).plus(new Bounded(countZeros(y)));
    return { anticipated: count.bits };
  }
  // Two subnormals multiply to less than any normal number, so only one factor's zeros can matter.
  return { leadingZeros: input.precision + 1, anticipated: countZeros(mux(x.msb, y, x)) };
}

/** a × b + c, where c has the output format. Bit 0 of `negate` negates c, and bit 1 the product. */
export function roundedMultiplyAdd(
  a: Signal,
  b: Signal,
  c: Signal,
  how: Arithmetic,
  negate = constant(0, 2),
): RoundedCode {
  const { input, output = input, mode = 'rne', saturate } = how;
  const exact = negated(product(unpack(a, input), unpack(b, input), how.multiplier), negate.bit(1));
  const addend = negated(unpack(c, output), negate.bit(0));
  const guardBits = Math.max(0, output.precision + GUARD_BITS - fewestProductBits(input, output));
  const sum = fusedSum(exact, addend, guardBits, output instanceof PositFormat ? addend.isZero : LOW);
  return round(sum, specialsOfSum([exact, addend], mode), output, {
    mode,
    saturate,
    shortPath: true,
    anticipated: sum.anticipated,
  });
}

/** The fewest significant bits of a non-zero product that an addend can reach below. */
function fewestProductBits(input: ScalarFormat, output: ScalarFormat): number {
  if (isNormalized(input)) return 2 * input.precision - 1;
  return 2 * input.lsb <= output.lsb ? input.precision : 1;
}

/**
 * The product stays put, and the addend slides down from just above it. An addend that belongs higher
 * still stays at the top, where the product is no more than a sticky bit to it.
 */
function fusedSum(exact: Unpacked, addend: Unpacked, guardBits: number, ignoreAddend: Signal): Sum {
  const lift = exact.significand.width + GUARD_BITS;
  const reach = addend.significand.width + lift + guardBits;
  const drop = exact.exponent.plus(lift).minus(addend.exponent).as('drop');
  const addendLeads = exact.isZero.or(drop.atLeast(0).or(ignoreAddend).not());
  const distance = drop.toDistance(reach).keepIf(exact.isZero.not());
  const subtract = exact.sign.xor(addend.sign);
  const aligned = shiftRightJam(addend.significand, distance, reach);
  const [term, shift] = [concat(LOW, aligned).invertIf(subtract), guardBits + 1];
  const words = currentGoal().shallow ? besideProduct(exact.significand, term, shift) : undefined;
  const sum =
    words?.[0].add(words[1], subtract) ?? addToProduct(exact.significand, term, { shift, carry: subtract });
  named({ addendLeads, distance, subtract, aligned, sum });
  const leading = Bounded.mux(addendLeads, addend.exponent, exact.exponent.plus(lift));
  const least = ignoreAddend.constantValue === 0n ? addend.exponent.min : leading.min;
  const exponent = leading
    .within(least, leading.max)
    .minus(lift + guardBits + 1)
    .as('exponent');
  return {
    sign: exact.sign,
    significand: sum,
    signed: true,
    exponent,
    anticipated: words && anticipateSigns(...words),
  };
}

export function roundedConvert(a: Signal, how: Arithmetic): RoundedCode {
  const { input, output = input, mode, saturate } = how;
  const value = unpack(a, input);
  const leadingZeros = staysInPlace(input, output) ? 0 : undefined;
  return round(value, specialsOf(value), output, { mode, saturate, leadingZeros });
}

/** Whether no input needs normalising: it has no subnormals, or they lie below the output's normal range. */
function staysInPlace(input: ScalarFormat, output: ScalarFormat): boolean {
  if (isNormalized(input)) return true;
  if (!(input instanceof FloatFormat)) return input.family !== 'integer';
  return input.minExponent <= (output instanceof FloatFormat ? output.minExponent : output.lsb - 1);
}
