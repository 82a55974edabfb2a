import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { FloatFormat } from '../../../numbers/formats/float.js';
import { FlushedFormat } from '../../../numbers/formats/flushed.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { IntegerFormat } from '../../../numbers/formats/integer.js';
import { PositFormat } from '../../../numbers/formats/posit.js';
import { MODE_CODES, type RoundingMode } from '../../../numbers/formats/rounding.js';
import { allOf, anyOf, concat, constant, firstOf, HIGH, LOW, mux, type Signal } from '../../hdl/index.js';

/** An exact result. The magnitude, in units of 2^lsb, reaches past both ends of the output format. */
export interface Total {
  readonly sign: Signal;
  readonly magnitude: Signal;
  readonly lsb: number;
  /** For a float format: raises `lsb`, and the magnitude may then have any width. */
  readonly scale?: Signal;
  readonly isNaN: Signal;
  /** Never set together with `isNaN`. */
  readonly isInfinity: Signal;
  readonly invalid: Signal;
}

export interface NaiveRounding {
  readonly output: ScalarFormat;
  /** Three bits, coded as the `mode` port is. */
  readonly mode: Signal;
  readonly saturate?: boolean;
}

export type NaiveResult = { readonly result: Signal; readonly flags: Signal; readonly split?: Signal };

/** Rounds with one case for each place of the leading bit, where a unit would count and shift. */
export function naiveRound(total: Total, how: NaiveRounding): NaiveResult {
  const { output } = how;
  const {
    result,
    invalid,
    overflow = LOW,
    underflow = LOW,
    inexact,
  } = output instanceof FloatFormat
    ? toFloat(total, output, how)
    : output instanceof PositFormat
      ? toPosit(total, output, how)
      : toInteger(total, output as IntegerFormat, how);
  const isNumber = total.isNaN.or(total.isInfinity).not();
  return {
    result: mux(total.isNaN, output.nanCode ?? 0n, result),
    flags: concat(
      anyOf(total.invalid, invalid, output.nanCode === undefined ? total.isNaN : LOW),
      concat(LOW, overflow, underflow, inexact).keepIf(isNumber),
    ),
  };
}

interface Outcome {
  readonly result: Signal;
  readonly invalid: Signal;
  readonly overflow?: Signal;
  readonly underflow?: Signal;
  readonly inexact: Signal;
}

/** The magnitude's bits by their weights. */
function bitsOf({ magnitude, lsb }: Total): {
  between(high: number, low: number): Signal;
  anyBelow(weight: number): Signal;
  anyFrom(weight: number): Signal;
} {
  const anyBelow = [LOW];
  for (const [i, bit] of magnitude.split(1).entries()) anyBelow.push(anyBelow[i].or(bit));
  return {
    between: (high, low) => magnitude.slice(high - lsb, low - lsb),
    anyBelow: (weight) => anyBelow[weight - lsb],
    anyFrom: (weight) => magnitude.dropLow(weight - lsb).any(),
  };
}

/** Rounds off a word's last two bits: the half, and the OR of all below it. The carry goes on top. */
function roundOff(word: Signal, sign: Signal, mode: Signal): Signal {
  const [rest, half, last] = word.low(3).split(1);
  const inexact = half.or(rest);
  const rules: [RoundingMode, Signal][] = [
    ['rtz', LOW],
    ['rdn', inexact.and(sign)],
    ['rup', inexact.and(sign.not())],
    ['rmm', half],
    ['rod', inexact.and(last.not())],
  ];
  const grows = firstOf(
    rules.map(([name, rule]) => [mode.eq(MODE_CODES[name]), rule]),
    half.and(rest.or(last)),
  );
  return concat(LOW, word.dropLow(2)).add(0, grows);
}

/** A magnitude as a float format sees it, before rounding. */
interface Cut {
  /** The exponent field, the fraction, the half and the OR of all below it. */
  readonly cut: Signal;
  /** From the bit just below the normal range down, as if the range went on. */
  readonly justBelow: Signal;
  readonly isNormal: Signal;
  readonly isTooLarge: Signal;
}

function cutOfGrid(total: Total, format: FloatFormat): Cut {
  const { fractionBits, exponentBits, minExponent } = format;
  const { between, anyBelow, anyFrom } = bitsOf(total);
  const under = (leading: number): Signal =>
    concat(between(leading - 1, leading - fractionBits - 1), anyBelow(leading - fractionBits - 1));
  let cut = concat(constant(0, exponentBits), under(minExponent));
  for (let leading = minExponent; leading <= format.msb; leading++)
    cut = mux(
      between(leading, leading),
      concat(constant(leading + format.bias, exponentBits), under(leading)),
      cut,
    );
  const justBelow = concat(between(minExponent - 1, minExponent - 1), under(minExponent - 1));
  return { cut, justBelow, isNormal: anyFrom(minExponent), isTooLarge: anyFrom(format.msb + 1) };
}

function cutOfScaled(total: Total, scale: Signal, format: FloatFormat): Cut {
  const { precision, exponentBits, bias } = format;
  const padded = total.magnitude.padLow(precision);
  const { between, anyBelow } = bitsOf({ ...total, magnitude: padded, lsb: -precision });
  const span = Math.abs(total.lsb) + padded.width + 2 ** scale.width + 2 ** exponentBits;
  const signed = (value: number): Signal => constant(value, ceilLog2(span) + 2);
  let [digits, field] = [constant(0, precision + 2), signed(0)];
  for (let leading = 0; leading < total.magnitude.width; leading++) {
    const leads = between(leading, leading);
    digits = mux(leads, concat(between(leading, leading - precision), anyBelow(leading - precision)), digits);
    field = mux(leads, signed(total.lsb + leading + bias), field);
  }
  field = field.add(scale.zeroExtend(field.width));
  const isNormal = digits.msb.and(signed(0).ltSigned(field));
  // Each step below the normal range loses one more digit to the OR.
  let subnormal = digits.any().zeroExtend(digits.width - 1);
  for (let steps = 1; steps <= precision; steps++) {
    const kept = concat(digits.dropLow(steps + 1), digits.low(steps + 1).any());
    subnormal = mux(field.eq(signed(1 - steps)), kept.zeroExtend(subnormal.width), subnormal);
  }
  const normal = concat(field.low(exponentBits), digits.dropHigh(1));
  return {
    cut: mux(isNormal, normal, subnormal.zeroExtend(normal.width)),
    justBelow: digits.keepIf(field.isZero()),
    isNormal,
    isTooLarge: digits.msb.and(signed(format.msb + bias).ltSigned(field)),
  };
}

function toFloat(total: Total, format: FloatFormat, { mode, saturate = false }: NaiveRounding): Outcome {
  const { sign, isInfinity, scale } = total;
  const { maxCode, nanCode, infinityCode } = format;
  const { cut, justBelow, isNormal, isTooLarge } = scale
    ? cutOfScaled(total, scale, format)
    : cutOfGrid(total, format);
  const unflushed = roundOff(cut, sign, mode);
  const isFlushed = format instanceof FlushedFormat ? unflushed.dropLow(format.fractionBits).isZero() : LOW;
  const rounded = unflushed.keepIf(isFlushed.not());
  const inexact = cut.low(2).any().or(isFlushed.and(cut.any()));
  const overflow = isTooLarge.or(rounded.gt(maxCode));
  const isTiny = isNormal.or(roundOff(justBelow, sign, mode).msb).not();

  const inward = anyOf(
    mode.eq(MODE_CODES.rtz),
    mode.eq(MODE_CODES.rod),
    mux(sign, mode.eq(MODE_CODES.rup), mode.eq(MODE_CODES.rdn)),
  );
  const signed = (code: bigint): Signal => concat(sign, constant(code, format.width - 1));
  const beyond = infinityCode === undefined ? constant(nanCode ?? 0n, format.width) : signed(infinityCode);
  const stops = saturate || nanCode === undefined ? HIGH : inward.and(isInfinity.not());
  const keepsSign = format.hasNegativeZero ? HIGH : rounded.any();
  const finite = concat(sign.and(keepsSign), rounded.dropHigh(1));
  return {
    result: mux(isInfinity.or(overflow), mux(stops, signed(maxCode), beyond), finite),
    invalid: infinityCode === undefined || saturate ? isInfinity : LOW,
    overflow,
    underflow: isTiny.and(inexact),
    inexact: inexact.or(overflow),
  };
}

function toPosit(total: Total, format: PositFormat, { mode, saturate = false }: NaiveRounding): Outcome {
  const { sign, isInfinity } = total;
  const { width, es, lsb, msb, maxCode } = format;
  const { between, anyBelow, anyFrom } = bitsOf(total);
  let cut = concat(constant(0, width - 2), anyBelow(lsb), constant(0, 2));
  for (let leading = lsb; leading < msb; leading++) {
    const k = leading >> es;
    const regime = k >= 0 ? concat(HIGH.replicate(k + 1), LOW) : constant(1, 1 - k);
    const exponent = constant(leading - k * 2 ** es, es);
    const text = concat(regime, exponent, between(leading - 1, leading - width), anyBelow(leading - width));
    cut = mux(between(leading, leading), concat(text.high(width), text.dropHigh(width).any()), cut);
  }
  const isLargest = anyFrom(msb).or(isInfinity);
  const code = mux(isLargest, maxCode, roundOff(cut, sign, mode));
  const isTooSmall = allOf(anyFrom(lsb).not(), anyBelow(lsb));
  return {
    result: mux(saturate ? LOW : isInfinity, format.nanCode, mux(sign, code.negate(), code)),
    invalid: isInfinity,
    inexact: mux(isLargest, anyFrom(msb + 1).or(anyBelow(msb)), cut.low(2).any().or(isTooSmall)),
  };
}

function toInteger(
  total: Total,
  { width, signed, maxCode }: IntegerFormat,
  { mode }: NaiveRounding,
): Outcome {
  const { sign } = total;
  const { between, anyBelow, anyFrom } = bitsOf(total);
  const cut = concat(between(width - 1, -1), anyBelow(-1));
  const rounded = roundOff(cut, sign, mode);
  const limit = mux(sign, signed ? maxCode + 1n : 0n, constant(maxCode, width + 1));
  const saturates = anyOf(total.isInfinity, anyFrom(width), rounded.gt(limit));
  const code = mux(saturates, limit, rounded).low(width);
  return {
    result: mux(sign, code.negate(), code),
    invalid: saturates,
    inexact: cut.low(2).any().and(saturates.not()),
  };
}
