import { type ExactValue, finite, isZero, leadingExponent, NAN } from './exact-value.js';
import { type Rounded, ScalarFormat } from './format.js';
import { Flag, overflowStaysFinite, type Rounding, roundOff } from './rounding.js';

const BIAS = 127;

/**
 * The OCP MX scale: a positive power of two. Negative values give NaN, and so does zero unless
 * it saturates, as in ONNX. Nearest ties go up.
 */
export class E8M0Format extends ScalarFormat {
  readonly family = 'scale';
  readonly precision = 1;
  readonly lsb = -BIAS;
  readonly msb = BIAS;
  readonly nanCode = 0xffn;
  readonly maxCode = 0xfen;

  constructor() {
    super('e8m0', 8);
  }

  value(code: bigint): ExactValue {
    return code === this.nanCode ? NAN : finite(0, 1n, Number(code) - BIAS);
  }

  round(value: ExactValue, rounding: Rounding = 'rne', saturate = false): Rounded {
    if (value.kind === 'nan') return { code: this.nanCode, flags: 0 };
    if (saturate && isZero(value)) return { code: 0n, flags: Flag.underflow | Flag.inexact };
    if (value.sign || isZero(value)) return { code: this.nanCode, flags: Flag.invalid };
    if (value.kind === 'infinity')
      return { code: saturate ? this.maxCode : this.nanCode, flags: Flag.invalid };
    const leading = leadingExponent(value);
    if (leading < this.lsb) return { code: 0n, flags: Flag.underflow | Flag.inexact };
    const { kept, inexact } = roundOff(value.significand, leading - value.exponent, 0, rounding);
    const code = BigInt(leading + BIAS) + kept - 1n;
    if (code <= this.maxCode) return { code, flags: inexact ? Flag.inexact : 0 };
    const staysFinite = saturate || overflowStaysFinite(0, rounding);
    return { code: staysFinite ? this.maxCode : this.nanCode, flags: Flag.overflow | Flag.inexact };
  }

  ordinal(code: bigint): bigint {
    return code;
  }
}
