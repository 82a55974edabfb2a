import { mask } from './bits.js';
import { type ExactValue, type Finite, finite, infinity, leadingExponent, NAN } from './exact-value.js';
import { type Rounded, ScalarFormat } from './format.js';
import { Random } from './random.js';
import { Flag, overflowStaysFinite, type Rounding, roundOff } from './rounding.js';

/**
 * Which codes are not numbers.
 * - `ieee`: the top exponent holds the infinities and NaNs.
 * - `nan-only`: the all-ones magnitude is NaN, as in OCP E4M3.
 * - `fnuz`: the code of −0 is NaN.
 * - `p3109`: as `fnuz`, and the all-ones magnitude is infinity.
 * - `none`: every code is a number.
 */
export type Specials = 'ieee' | 'nan-only' | 'fnuz' | 'p3109' | 'none';

/** Sign, biased exponent and fraction, with subnormals. */
export class FloatFormat extends ScalarFormat {
  readonly family = 'float';
  readonly precision: number;
  readonly lsb: number;
  readonly msb: number;
  readonly nanCode: bigint | undefined;
  readonly maxCode: bigint;
  readonly infinityCode: bigint | undefined;
  /** The exponent of the smallest normal value. */
  readonly minExponent: number;
  readonly signBit: bigint;
  readonly hasNegativeZero: boolean;
  private readonly hiddenBit: bigint;

  constructor(
    name: string,
    readonly exponentBits: number,
    readonly fractionBits: number,
    readonly specials: Specials = 'ieee',
    readonly bias: number = 2 ** (exponentBits - 1) - 1,
  ) {
    super(name, 1 + exponentBits + fractionBits);
    this.signBit = 1n << BigInt(this.width - 1);
    this.hiddenBit = 1n << BigInt(fractionBits);
    const allOnes = this.signBit - 1n;
    const topExponent = allOnes - mask(fractionBits);
    const codes: Record<Specials, { max: bigint; nan?: bigint; infinity?: bigint }> = {
      ieee: { max: topExponent - 1n, nan: topExponent | (this.hiddenBit >> 1n), infinity: topExponent },
      'nan-only': { max: allOnes - 1n, nan: allOnes },
      fnuz: { max: allOnes, nan: this.signBit },
      p3109: { max: allOnes - 1n, nan: this.signBit, infinity: allOnes },
      none: { max: allOnes },
    };
    this.maxCode = codes[specials].max;
    this.nanCode = codes[specials].nan;
    this.infinityCode = codes[specials].infinity;
    this.hasNegativeZero = this.nanCode !== this.signBit;
    this.precision = fractionBits + 1;
    this.minExponent = 1 - bias;
    this.lsb = this.minExponent - fractionBits;
    this.msb = Number(this.maxCode >> BigInt(fractionBits)) - bias;
  }

  value(code: bigint): ExactValue {
    if (code === this.nanCode) return NAN;
    const sign = code >= this.signBit ? 1 : 0;
    const magnitude = sign ? code - this.signBit : code;
    if (magnitude > this.maxCode) return magnitude === this.infinityCode ? infinity(sign) : NAN;
    const field = Number(magnitude >> BigInt(this.fractionBits));
    if (field === 0) return finite(sign, magnitude, this.lsb);
    return finite(sign, (magnitude & (this.hiddenBit - 1n)) | this.hiddenBit, this.lsb + field - 1);
  }

  /** Whether the code is a NaN that raises the invalid flag when it is an operand. */
  isSignalling(code: bigint): boolean {
    return (
      this.specials === 'ieee' && this.value(code).kind === 'nan' && (code & (this.hiddenBit >> 1n)) === 0n
    );
  }

  round(value: ExactValue, rounding: Rounding = 'rne', saturate = false): Rounded {
    if (value.kind === 'nan') {
      return { code: this.nanCode ?? 0n, flags: this.nanCode === undefined ? Flag.invalid : 0 };
    }
    if (value.kind === 'infinity') {
      const code = this.beyondRange(value.sign, saturate);
      return { code, flags: this.infinityCode !== undefined && !saturate ? 0 : Flag.invalid };
    }
    const { sign, significand, exponent } = value;
    if (significand === 0n) return { code: this.signed(sign, 0n), flags: 0 };

    const leading = leadingExponent(value);
    const ulp = Math.max(leading - this.fractionBits, this.lsb);
    // The hidden bit adds one to the exponent field, and so does a carry out of the significand.
    const below = BigInt(ulp - this.lsb) << BigInt(this.fractionBits);
    // Without a fraction, the field's last bit is what makes a code even or odd.
    const odd = below & 1n;
    const count = ulp - exponent;
    const { kept, inexact } = roundOff(significand + (odd << BigInt(count)), count, sign, rounding);
    const magnitude = below - odd + kept;
    if (magnitude > this.maxCode) {
      const code = this.beyondRange(sign, saturate || overflowStaysFinite(sign, rounding));
      return { code, flags: Flag.overflow | Flag.inexact };
    }
    const underflow = inexact && this.isTiny(value, leading, rounding) ? Flag.underflow : 0;
    return { code: this.signed(sign, magnitude), flags: inexact ? Flag.inexact | underflow : 0 };
  }

  ordinal(code: bigint): bigint {
    return code >= this.signBit ? this.signBit - code : code;
  }

  /** Tininess after rounding: below the normal range even with an unbounded exponent. */
  private isTiny(value: Finite, leading: number, rounding: Rounding): boolean {
    if (leading !== this.minExponent - 1 || rounding instanceof Random) return leading < this.minExponent;
    const { kept } = roundOff(
      value.significand,
      leading - this.fractionBits - value.exponent,
      value.sign,
      rounding,
    );
    return kept < this.hiddenBit << 1n;
  }

  private beyondRange(sign: 0 | 1, saturate: boolean): bigint {
    if (saturate || this.nanCode === undefined) return this.signed(sign, this.maxCode);
    return this.infinityCode === undefined ? this.nanCode : this.signed(sign, this.infinityCode);
  }

  private signed(sign: 0 | 1, magnitude: bigint): bigint {
    return sign && (magnitude !== 0n || this.hasNegativeZero) ? magnitude | this.signBit : magnitude;
  }
}
