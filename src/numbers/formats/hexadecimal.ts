import { mask } from './bits.js';
import { type ExactValue, type Finite, finite, leadingExponent } from './exact-value.js';
import { type Rounded, ScalarFormat } from './format.js';
import { Flag, type Rounding, roundOff } from './rounding.js';

/**
 * IBM System/360 floating point: a sign, an exponent of 16 in excess 64, and a fraction with no hidden bit.
 * Every code is a number, so overflow saturates. Rounding leaves a leading zero digit only at the least exponent.
 */
export class HexadecimalFormat extends ScalarFormat {
  readonly family = 'hexadecimal';
  readonly precision: number;
  readonly lsb: number;
  readonly msb = 251;
  readonly nanCode = undefined;
  readonly maxCode: bigint;
  private readonly signBit: bigint;

  constructor(name: string, width: number) {
    super(name, width);
    this.precision = width - 8;
    this.lsb = -256 - this.precision;
    this.maxCode = mask(width - 1);
    this.signBit = this.maxCode + 1n;
  }

  value(code: bigint): Finite {
    const field = Number((code & this.maxCode) >> BigInt(this.precision));
    return finite(code >= this.signBit ? 1 : 0, code & mask(this.precision), this.lsb + 4 * field);
  }

  round(value: ExactValue, rounding: Rounding = 'rne'): Rounded {
    if (value.kind === 'nan') return { code: 0n, flags: Flag.invalid };
    const sign = value.sign ? this.signBit : 0n;
    if (value.kind === 'infinity') return { code: sign | this.maxCode, flags: Flag.invalid };
    if (value.significand === 0n) return { code: sign, flags: 0 };

    const wanted = Math.ceil((leadingExponent(value) + 1 - this.precision - this.lsb) / 4);
    const field = Math.max(0, wanted);
    const count = this.lsb + 4 * field - value.exponent;
    const { kept, inexact } = roundOff(value.significand, count, value.sign, rounding);
    const carry = kept >> BigInt(this.precision);
    const magnitude = ((BigInt(field) + carry) << BigInt(this.precision)) | (kept >> (4n * carry));
    if (magnitude > this.maxCode) return { code: sign | this.maxCode, flags: Flag.overflow | Flag.inexact };
    return { code: sign | magnitude, flags: inexact ? Flag.inexact | (wanted < 0 ? Flag.underflow : 0) : 0 };
  }

  ordinal(code: bigint): bigint {
    const normal = this.round(this.value(code & this.maxCode)).code;
    // Above the least exponent, the sixteenth of the fractions that start with a zero digit are repeats.
    const steps = normal - ((normal >> BigInt(this.precision)) << BigInt(this.precision - 4));
    return code >= this.signBit ? -steps : steps;
  }
}
