import { FloatFormat } from '../../../numbers/formats/float.js';
import { FlushedFormat } from '../../../numbers/formats/flushed.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { HexadecimalFormat } from '../../../numbers/formats/hexadecimal.js';
import { IntegerFormat } from '../../../numbers/formats/integer.js';
import { PositFormat } from '../../../numbers/formats/posit.js';
import { block, concat, LOW, mux, type Signal } from '../../hdl/index.js';
import { Bounded } from '../bounded.js';
import type { Specials } from '../specials.js';
import type { Scaled } from '../unpack.js';
import { roundToFloat } from './float.js';
import { roundAndFlush } from './flushed.js';
import { roundToHexadecimal } from './hexadecimal.js';
import { roundToInteger } from './integer.js';
import { roundToPosit } from './posit.js';
import type { RoundedCode, RoundOptions } from './task.js';

/**
 * The one rounder: any number into any float, posit or integer format, exactly as `format.round` does.
 * It normalises, so give it a sum as it comes, in two's complement (`signed`) if it can be negative.
 * Lost low bits go in as a sticky last bit, at least two places below the result's last one.
 */
export function round(
  value: Scaled,
  specials: Specials,
  format: ScalarFormat,
  options: RoundOptions = {},
): RoundedCode {
  const { significand, exponent, signed } = value;
  const { mode = 'rne' } = options;
  return block('round', { sign: value.sign, significand, exponent: exponent.bits, ...specials, mode }, () => {
    const negative = signed ? significand.msb.as('negative') : LOW;
    const digits = signed ? significand.dropHigh(1) : significand;
    const top = exponent.plus(digits.width - 1);
    const neverUnderflows = options.neverUnderflows || exponent.min >= format.lsb;
    const task = {
      ...options,
      ...specials,
      neverUnderflows,
      mode,
      sign: value.sign.xor(negative),
      negative,
      digits,
      top,
    };
    if (format instanceof PositFormat) return roundToPosit(task, format);
    if (format instanceof IntegerFormat) return roundToInteger(task, format);
    if (format instanceof HexadecimalFormat) return roundToHexadecimal(task, format);
    if (!(format instanceof FloatFormat)) throw new TypeError(`no circuit rounds to ${format.name}`);
    const neverOverflows = options.neverOverflows || top.max + 1 < format.msb;
    return (format instanceof FlushedFormat ? roundAndFlush : roundToFloat)(
      { ...task, neverOverflows },
      format,
    );
  });
}

/** A two's-complement word in units of 2^lsb. */
export interface Fixed {
  readonly word: Signal;
  readonly lsb: number;
  /** Set where the true value lies strictly between the word and the next one up. */
  readonly sticky?: Signal;
}

/** Below a format's finest bit, rounding and tininess look at two more, and at the OR of the rest. */
const BITS_BELOW = 3;

/** Rounds a fixed-point word of any width. Only the part within the format's range is ever shifted. */
export function roundFixed(
  value: Fixed,
  specials: Specials,
  format: ScalarFormat,
  options: RoundOptions = {},
): RoundedCode {
  const sign = value.word.msb;
  let digits = value.sticky ? concat(value.word.dropHigh(1), value.sticky) : value.word.dropHigh(1);
  let lsb = value.sticky ? value.lsb - 1 : value.lsb;
  const tooFine = Math.min(digits.width - 1, format.lsb - BITS_BELOW - lsb);
  if (tooFine > 0) {
    digits = concat(digits.dropLow(tooFine + 1), digits.low(tooFine + 1).any());
    lsb += tooFine;
  }
  const tooHigh = Math.min(digits.width, lsb + digits.width - 1 - format.msb);
  if (tooHigh > 2) {
    const excess = digits.high(tooHigh - 1);
    digits = concat(mux(sign, excess.all(), excess.any()), digits.dropHigh(excess.width));
  }
  const scaled = {
    sign: LOW,
    significand: concat(sign, digits),
    signed: true,
    exponent: Bounded.constant(lsb),
  };
  return round(scaled, specials, format, options);
}
