import { ceilLog2, mask } from '../../formats/bits.js';
import { type Finite, finite, leadingExponent } from '../../formats/exact-value.js';
import { Flag, type Rounding, roundOff } from '../../formats/rounding.js';

/** An exponent field e of es bits, and a fraction f of fs bits. */
export interface Magnitude {
  readonly es: number;
  readonly e: number;
  readonly fs: number;
  readonly f: bigint;
}

function bias(es: number): number {
  return 2 ** (es - 1) - 1;
}

/** The value of the fields. Its exponent is that of their last place. */
export function valueOfFields(sign: 0 | 1, { es, e, fs, f }: Magnitude): Finite {
  return finite(sign, e === 0 ? f : f | (1n << BigInt(fs)), Math.max(e, 1) - bias(es) - fs);
}

/** The magnitudes of a format with a unum's exponent: the shortest that holds a value as a normal number. */
export class UnumGrid {
  readonly largest: Magnitude;
  readonly precision: number;
  readonly lsb: number;
  readonly msb: number;

  /** `reserved` fractions at the very top are not numbers. */
  constructor(
    private readonly longestExponent: number,
    private readonly fractionBits: (es: number) => number,
    reserved: bigint,
  ) {
    const [es, fs] = [longestExponent, fractionBits(longestExponent)];
    this.largest = { es, e: 2 ** es - 1, fs, f: mask(fs) - reserved };
    this.precision = fractionBits(1) + 1;
    this.lsb = 1 - bias(es) - fs;
    this.msb = 2 ** (es - 1);
  }

  /** Rounds a non-zero value, with as many fraction bits as fit. On overflow the fields are the largest. */
  round(value: Finite, rounding: Rounding): { fields: Magnitude; flags: number } {
    const overflow = { fields: this.largest, flags: Flag.overflow | Flag.inexact };
    const leading = leadingExponent(value);
    if (leading > this.msb) return overflow;
    const es = Math.min(this.longestExponent, 1 + ceilLog2(leading > 1 ? leading : 2 - leading));
    const fs = this.fractionBits(es);
    const e = Math.max(0, leading + bias(es));
    const ulp = Math.max(e, 1) - bias(es) - fs;
    const { kept, inexact } = roundOff(value.significand, ulp - value.exponent, value.sign, rounding);
    if (kept >> BigInt(e === 0 ? fs : fs + 1) !== 0n) {
      const { fields, flags } = this.round(finite(value.sign, kept, ulp), rounding);
      return { fields, flags: flags | Flag.inexact };
    }
    const f = BigInt.asUintN(fs, kept);
    if (leading === this.msb && f > this.largest.f) return overflow;
    return { fields: { es, e, fs, f }, flags: inexact ? Flag.inexact | (e === 0 ? Flag.underflow : 0) : 0 };
  }
}
