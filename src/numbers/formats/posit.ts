import { bitLength, mask } from './bits.js';
import { type ExactValue, type Finite, finite, leadingExponent, NAN } from './exact-value.js';
import { type Rounded, ScalarFormat } from './format.js';
import { Flag, type Rounding, roundOff } from './rounding.js';

/**
 * Posits. Every mode rounds the bit string, as the standard does for nearest-even, and no mode takes
 * a non-zero real to zero or NaR. Rounding raises only inexact, and invalid for an infinity.
 */
export class PositFormat extends ScalarFormat {
  readonly family = 'posit';
  readonly precision: number;
  readonly lsb: number;
  readonly msb: number;
  readonly nanCode: bigint;
  readonly maxCode: bigint;

  constructor(
    name: string,
    width: number,
    readonly es: number,
  ) {
    super(name, width);
    this.precision = Math.max(1, width - 2 - es);
    this.msb = (width - 2) * 2 ** es;
    this.lsb = -this.msb;
    this.nanCode = 1n << BigInt(width - 1);
    this.maxCode = this.nanCode - 1n;
  }

  value(code: bigint): ExactValue {
    if (code === 0n) return finite(0, 0n, 0);
    if (code === this.nanCode) return NAN;
    const sign = code > this.nanCode ? 1 : 0;
    const body = sign ? BigInt.asUintN(this.width, -code) : code;
    const runOfOnes = body >> BigInt(this.width - 2) === 1n;
    const afterRun = bitLength(runOfOnes ? body ^ this.maxCode : body);
    const run = this.width - 1 - afterRun;
    const tailBits = Math.max(0, afterRun - 1);
    const fractionBits = Math.max(0, tailBits - this.es);
    // A shift by a negative count restores exponent bits that a long regime pushed out.
    const exponent = Number((body & mask(tailBits)) >> BigInt(tailBits - this.es));
    const scale = (runOfOnes ? run - 1 : -run) * 2 ** this.es + exponent;
    return finite(sign, (body & mask(fractionBits)) | (1n << BigInt(fractionBits)), scale - fractionBits);
  }

  round(value: ExactValue, rounding: Rounding = 'rne', saturate = false): Rounded {
    if (value.kind === 'nan') return { code: this.nanCode, flags: 0 };
    if (value.kind === 'infinity') {
      return { code: saturate ? this.signed(value.sign, this.maxCode) : this.nanCode, flags: Flag.invalid };
    }
    if (value.significand === 0n) return { code: 0n, flags: 0 };
    const { kept, inexact } = this.roundMagnitude(value, rounding);
    return { code: this.signed(value.sign, kept), flags: inexact ? Flag.inexact : 0 };
  }

  ordinal(code: bigint): bigint {
    return BigInt.asIntN(this.width, code);
  }

  private roundMagnitude(value: Finite, rounding: Rounding): { kept: bigint; inexact: boolean } {
    const scale = leadingExponent(value);
    const fractionBits = scale - value.exponent;
    const fraction = value.significand & mask(fractionBits);
    if (scale < this.lsb) return { kept: 1n, inexact: true };
    if (scale >= this.msb) return { kept: this.maxCode, inexact: scale > this.msb || fraction !== 0n };

    const k = scale >> this.es;
    const [regime, regimeBits] = k >= 0 ? [mask(k + 1) << 1n, k + 2] : [1n, 1 - k];
    const head = (regime << BigInt(this.es)) | BigInt(scale - k * 2 ** this.es);
    const excess = regimeBits + this.es + fractionBits - (this.width - 1);
    return roundOff((head << BigInt(fractionBits)) | fraction, excess, value.sign, rounding);
  }

  private signed(sign: 0 | 1, magnitude: bigint): bigint {
    return sign ? BigInt.asUintN(this.width, -magnitude) : magnitude;
  }
}
