import { E8M0Format } from '../../numbers/formats/e8m0.js';
import { FloatFormat } from '../../numbers/formats/float.js';
import { FlushedFormat } from '../../numbers/formats/flushed.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { HexadecimalFormat } from '../../numbers/formats/hexadecimal.js';
import { IntegerFormat } from '../../numbers/formats/integer.js';
import { PositFormat } from '../../numbers/formats/posit.js';
import { block, concat, HIGH, LOW, type Signal } from '../hdl/index.js';
import { Bounded } from './bounded.js';
import { normalize } from './normalize.js';
import { negateIf, shorten } from './shift.js';

/** The real number (−1)^sign × significand × 2^exponent. The significand need not be normalised. */
export interface Scaled {
  readonly sign: Signal;
  readonly significand: Signal;
  /** The weight of the significand's lowest bit. */
  readonly exponent: Bounded;
  /** Set where the significand is in two's complement; `sign` then negates it once more. */
  readonly signed?: boolean;
}

/** What kind of value a code or a product is. NaN overrides the other two. */
export interface Classified {
  readonly sign: Signal;
  readonly isZero: Signal;
  readonly isInfinity: Signal;
  readonly isNaN: Signal;
  /** A NaN that raises the invalid flag: a signalling operand, or 0 × ∞. */
  readonly isSignalling: Signal;
}

/**
 * A value of any format, or a product. Zero has a zero significand; a zero code also has the least
 * exponent, which for a posit lies below that of any other value. The number in an infinity or a NaN
 * means nothing.
 */
export interface Unpacked extends Scaled, Classified {}

/** Whether every value but zero unpacks with its top bit set. */
export const isNormalized = (format: ScalarFormat): boolean =>
  format instanceof PositFormat || format instanceof FlushedFormat;

/** A code in sign and magnitude, with `format.precision` bits. Subnormals stay unnormalised. */
export function unpack(code: Signal, format: ScalarFormat): Unpacked {
  return block('unpack', { code }, () => {
    if (format instanceof FloatFormat) return unpackFloat(code, format);
    if (format instanceof PositFormat) return unpackPosit(code, format, false);
    if (format instanceof IntegerFormat) return unpackInteger(code, format);
    if (format instanceof E8M0Format) return unpackScale(code, format);
    if (format instanceof HexadecimalFormat) return unpackHexadecimal(code, format);
    throw new TypeError(`no circuit unpacks ${format.name}`);
  });
}

/** A posit with its significand left in two's complement, as the code has it, which saves negating. */
export function unpackSigned(code: Signal, format: PositFormat): Unpacked {
  return block('unpack_signed', { code }, () => unpackPosit(code, format, true));
}

const ORDINARY = { isInfinity: LOW, isNaN: LOW, isSignalling: LOW };

function unpackFloat(code: Signal, format: FloatFormat): Unpacked {
  const { fractionBits, specials, lsb, msb } = format;
  const sign = code.msb;
  const field = code.dropHigh(1).dropLow(fractionBits).as('field');
  const fraction = code.low(fractionBits).as('fraction');
  const isNormal = field.any().as('isNormal');
  const hasFraction = fraction.any().as('hasFraction');
  const isBlank = isNormal.or(hasFraction).not();
  const isTop = field.all();
  const notANumber = {
    ieee: isTop.and(hasFraction),
    'nan-only': isTop.and(fraction.all()),
    fnuz: sign.and(isBlank),
    p3109: sign.and(isBlank),
    none: LOW,
  }[specials];
  const isInfinity = specials === 'p3109' ? isTop.and(fraction.all()) : isTop.and(hasFraction.not());
  const biased = concat(field.dropLow(1), field.bit(0).or(isNormal.not())).as('exponent');
  const flushes = format instanceof FlushedFormat;
  const highest = Math.max(lsb, msb - fractionBits);
  return {
    sign,
    significand: concat(isNormal, flushes ? fraction.keepIf(isNormal) : fraction),
    exponent: flushes
      ? new Bounded(field, lsb - 1, lsb - 1, highest)
      : new Bounded(biased, lsb - 1, lsb, highest),
    isZero: flushes ? isNormal.not() : isBlank,
    isInfinity: format.infinityCode === undefined ? LOW : isInfinity,
    isNaN: notANumber,
    isSignalling: specials === 'ieee' ? notANumber.and(fraction.msb.not()) : LOW,
  };
}

/**
 * Read without negating, a negative posit is (−2 + fraction) × 2^scale, where the scale is the
 * complement of what its regime and exponent fields say.
 */
function unpackPosit(code: Signal, format: PositFormat, signed: boolean): Unpacked {
  const { es, precision, width } = format;
  const sign = code.msb;
  const body = (signed ? code.dropHigh(1) : negateIf(code.dropHigh(1), sign)).as('body');
  const flip = signed ? sign : LOW;
  const isBlank = code.dropHigh(1).isZero().as('isBlank');
  // The run's first bit is its own reference; what is kept starts at the bit that ends it.
  const { kept, distance } = normalize(body.dropHigh(1), { leading: body.msb, most: width - 2 });
  const tail = shorten(kept.dropHigh(1), es + precision - 1).kept;
  const positiveScale = body.msb.xor(flip);
  const regime = concat(positiveScale, distance.invertIf(positiveScale.not()));
  const scale = concat(regime, tail.high(es).invertIf(flip)).as('scale');
  const hidden = signed ? concat(sign, sign.or(isBlank).not()) : isBlank.not();
  const offset = -(2 ** (scale.width - 1));
  return {
    ...ORDINARY,
    sign: signed ? LOW : sign,
    signed,
    significand: concat(hidden, tail.low(precision - 1)),
    exponent: new Bounded(scale, offset, offset, format.msb).minus(precision - 1),
    isZero: isBlank,
    isNaN: isBlank.and(sign),
  };
}

function unpackInteger(code: Signal, format: IntegerFormat): Unpacked {
  const sign = format.signed ? code.msb : LOW;
  const exponent = Bounded.constant(0);
  return { ...ORDINARY, sign, significand: negateIf(code, sign), exponent, isZero: code.isZero() };
}

function unpackHexadecimal(code: Signal, { precision, lsb }: HexadecimalFormat): Unpacked {
  const significand = code.low(precision);
  const exponent = new Bounded(code.dropHigh(1).dropLow(precision).padLow(2), lsb);
  return { ...ORDINARY, sign: code.msb, significand, exponent, isZero: significand.isZero() };
}

function unpackScale(code: Signal, { lsb, msb }: E8M0Format): Unpacked {
  const exponent = new Bounded(code, lsb, lsb, msb);
  return { ...ORDINARY, sign: LOW, significand: HIGH, exponent, isZero: LOW, isNaN: code.all() };
}
