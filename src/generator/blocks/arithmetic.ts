import { FloatFormat } from '../../numbers/formats/float.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { PositFormat } from '../../numbers/formats/posit.js';
import { block, concat, LOW, mux, named, type Signal } from '../hdl/index.js';
import { Bounded } from './bounded.js';
import { addToProduct, type Multiplier, product } from './multiply.js';
import type { Mode } from './round/mode.js';
import { round } from './round/round.js';
import type { RoundedCode } from './round/task.js';
import { extendWith, shiftRightJam } from './shift.js';
import { specialsOf, specialsOfSum } from './specials.js';
import { type Scaled, type Unpacked, unpack, unpackSigned } from './unpack.js';

/** An operation on codes that rounds once. */
export interface Arithmetic {
  readonly input: ScalarFormat;
  /** The default is the input format. */
  readonly output?: ScalarFormat;
  readonly mode?: Mode;
  readonly multiplier?: Multiplier;
  readonly saturate?: boolean;
}

/** Bits between a result's last and a sticky bit: one to round by, and one that cancellation may use up. */
const GUARD_BITS = 2;

export function roundedAdd(a: Signal, b: Signal, how: Arithmetic): RoundedCode {
  const { input, output = input, mode = 'rne', saturate } = how;
  return block('add', { a, b, mode }, () => {
    const [x, y] = [a, b].map((code) =>
      input instanceof PositFormat ? unpackSigned(code, input) : unpack(code, input),
    );
    const sum = alignedSum(x, y, Math.max(0, output.precision - input.precision) + GUARD_BITS);
    const specials = specialsOfSum(
      [
        { ...x, sign: a.msb },
        { ...y, sign: b.msb },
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
      neverUnderflows: input.lsb >= output.lsb,
    });
  });
}

/** The sum of two values of one format, with `guardBits` and a sticky bit below the larger one. */
export function alignedSum(x: Scaled, y: Scaled, guardBits: number): Scaled {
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
  return { sign: mux(swap, x.sign, y.sign), significand: sum, signed: true, exponent };
}

export function roundedMultiply(a: Signal, b: Signal, how: Arithmetic): RoundedCode {
  const { input, output = input, mode, saturate } = how;
  const exact = product(unpack(a, input), unpack(b, input), how.multiplier);
  const leadingZeros = input instanceof PositFormat ? 1 : undefined;
  return round(exact, specialsOf(exact), output, { mode, saturate, leadingZeros });
}

/** a × b + c, where c has the output format. */
export function roundedMultiplyAdd(a: Signal, b: Signal, c: Signal, how: Arithmetic): RoundedCode {
  const { input, output = input, mode = 'rne', saturate } = how;
  const exact = product(unpack(a, input), unpack(b, input), how.multiplier);
  const addend = unpack(c, output);
  const guardBits = Math.max(0, output.precision + GUARD_BITS - fewestProductBits(input, output));
  const sum = fusedSum(exact, addend, guardBits, output instanceof PositFormat ? addend.isZero : LOW);
  return round(sum, specialsOfSum([exact, addend], mode), output, { mode, saturate, shortPath: true });
}

/** The fewest significant bits of a non-zero product that an addend can reach below. */
function fewestProductBits(input: ScalarFormat, output: ScalarFormat): number {
  if (input instanceof PositFormat) return 2 * input.precision - 1;
  return 2 * input.lsb <= output.lsb ? input.precision : 1;
}

/**
 * The product stays put, and the addend slides down from just above it. An addend that belongs higher
 * still stays at the top, where the product is no more than a sticky bit to it.
 */
function fusedSum(exact: Unpacked, addend: Unpacked, guardBits: number, ignoreAddend: Signal): Scaled {
  const lift = exact.significand.width + GUARD_BITS;
  const reach = addend.significand.width + lift + guardBits;
  const drop = exact.exponent.plus(lift).minus(addend.exponent).as('drop');
  const addendLeads = exact.isZero.or(drop.atLeast(0).or(ignoreAddend).not());
  const distance = drop.toDistance(reach).keepIf(exact.isZero.not());
  const subtract = exact.sign.xor(addend.sign);
  const aligned = shiftRightJam(addend.significand, distance, reach);
  const sum = addToProduct(exact.significand, concat(LOW, aligned).invertIf(subtract), {
    shift: guardBits + 1,
    carry: subtract,
  });
  named({ addendLeads, distance, subtract, aligned, sum });
  const leading = Bounded.mux(addendLeads, addend.exponent, exact.exponent.plus(lift));
  const least = ignoreAddend.constantValue === 0n ? addend.exponent.min : leading.min;
  const exponent = leading
    .within(least, leading.max)
    .minus(lift + guardBits + 1)
    .as('exponent');
  return { sign: exact.sign, significand: sum, signed: true, exponent };
}

export function roundedConvert(a: Signal, how: Arithmetic): RoundedCode {
  const { input, output = input, mode, saturate } = how;
  const value = unpack(a, input);
  const leadingZeros = staysInPlace(input, output) ? 0 : undefined;
  return round(value, specialsOf(value), output, { mode, saturate, leadingZeros });
}

/** Whether no input needs normalising: it has no subnormals, or they lie below the output's normal range. */
function staysInPlace(input: ScalarFormat, output: ScalarFormat): boolean {
  if (!(input instanceof FloatFormat)) return input.family !== 'integer';
  return input.minExponent <= (output instanceof FloatFormat ? output.minExponent : output.lsb - 1);
}
