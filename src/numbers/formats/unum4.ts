import { bitLength, mask } from './bits.js';
import { type ExactValue, type Finite, fromInteger, leadingExponent } from './exact-value.js';
import { type Rounded, ScalarFormat } from './format.js';
import { Flag, type Rounding, roundOff } from './rounding.js';

/**
 * Unum Type-IV. From the top: an exponent of z bits, a two's-complement significand without its sign bit,
 * and z in the low `k` bits. Every code is a distinct real, so overflow saturates. Code 0 is −1, not zero.
 */
export class Unum4Format extends ScalarFormat {
  readonly family = 'unum4';
  readonly precision: number;
  readonly lsb: number;
  readonly msb: number;
  readonly nanCode = undefined;
  readonly maxCode: bigint;
  /** The code of the most negative value, −2^maxExponent. */
  readonly minCode: bigint;
  readonly zeroCode: bigint;
  /** The range of e, where a value is s × 2^e with s in [0.5, 1) or [−1, −0.5). Subnormals have the least. */
  readonly minExponent: number;
  readonly maxExponent: number;
  /** The largest z. */
  private readonly longest: number;
  private readonly subnormalUlp: number;

  constructor(
    name: string,
    width: number,
    readonly k: number,
  ) {
    super(name, width);
    this.longest = 2 ** k - 1;
    this.maxExponent = 2 ** this.longest - 1;
    this.minExponent = 1 - this.maxExponent;
    this.precision = width - k;
    this.subnormalUlp = this.minExponent - (this.precision - this.longest);
    // With k = 1 the least normal values have z = 0, and finer steps than the subnormals.
    this.lsb = Math.min(this.subnormalUlp, this.ulpAt(this.minExponent));
    this.msb = this.maxExponent;
    this.zeroCode = BigInt(this.longest);
    this.maxCode = mask(width);
    this.minCode = this.pack(this.longest, this.maxExponent, 0n);
  }

  value(code: bigint): Finite {
    const z = Number(code & mask(this.k));
    const w = this.precision - z;
    const field = Number(code >> BigInt(this.width - z));
    const significand = BigInt.asIntN(w, code >> BigInt(this.k));
    if (z === this.longest && field === 0) return fromInteger(significand, this.subnormalUlp);
    const exponent = 2 * field >= 2 ** z ? field : field - 2 ** z + 1;
    // The hidden sign is the inverse of the top stored bit.
    return fromInteger(significand + (significand < 0n ? 1n : -1n) * (1n << BigInt(w)), exponent - w);
  }

  round(value: ExactValue, rounding: Rounding = 'rne'): Rounded {
    if (value.kind === 'nan') return { code: this.zeroCode, flags: Flag.invalid };
    const extreme = value.sign ? this.minCode : this.maxCode;
    if (value.kind === 'infinity') return { code: extreme, flags: Flag.invalid };
    if (value.significand === 0n) return { code: this.zeroCode, flags: 0 };

    const binade = leadingExponent(value) + 1;
    const tiny = binade < this.minExponent;
    const ulp = tiny ? this.subnormalUlp : this.ulpAt(Math.min(binade, this.maxExponent));
    const { kept, inexact } = roundOff(value.significand, ulp - value.exponent, value.sign, rounding);
    const integer = value.sign ? -kept : kept;
    const exponent = this.exponentOf(integer, ulp);
    if (exponent > this.maxExponent) return { code: extreme, flags: Flag.overflow | Flag.inexact };
    const flags = inexact ? Flag.inexact | (tiny ? Flag.underflow : 0) : 0;
    if (exponent < this.minExponent) {
      return { code: this.pack(this.longest, 0, integer << BigInt(ulp - this.subnormalUlp)), flags };
    }
    const z = exponentSize(exponent);
    const field = exponent < 0 ? exponent + 2 ** z - 1 : exponent;
    return { code: this.pack(z, field, integer << BigInt(ulp - this.ulpAt(exponent))), flags };
  }

  ordinal(code: bigint): bigint {
    const { sign, significand, exponent: ulp } = this.value(code);
    const exponent = this.exponentOf(sign ? -significand : significand, ulp);
    let steps = significand;
    if (exponent >= this.minExponent) {
      steps += (1n << BigInt(this.precision - this.longest - 1)) - (1n << BigInt(exponent - ulp - 1));
      for (let z = 0; z <= this.longest; z++) {
        steps += BigInt(this.binadesBelow(exponent, z)) << BigInt(this.precision - z - 1);
      }
    }
    return sign ? -steps : steps;
  }

  /** How many normal exponents of z bits lie below this one. */
  private binadesBelow(exponent: number, z: number): number {
    const count = (first: number, last: number): number =>
      Math.max(0, Math.min(last + 1, exponent) - Math.max(first, this.minExponent));
    return z === 0 ? count(0, 0) : count(1 - 2 ** z, -(2 ** (z - 1))) + count(2 ** (z - 1), 2 ** z - 1);
  }

  /** The e of integer × 2^ulp. A negative power of two belongs to the binade below it. */
  private exponentOf(integer: bigint, ulp: number): number {
    return ulp + bitLength(integer < 0n ? ~integer : integer);
  }

  private ulpAt(exponent: number): number {
    return exponent - (this.precision - exponentSize(exponent));
  }

  private pack(z: number, field: number, significand: bigint): bigint {
    const stored = BigInt.asUintN(this.precision - z, significand);
    return (BigInt(field) << BigInt(this.width - z)) | (stored << BigInt(this.k)) | BigInt(z);
  }
}

function exponentSize(exponent: number): number {
  return 32 - Math.clz32(Math.abs(exponent));
}
