// Bocco's two variants of the posit. From the top: a sign, an exponent code, and a fraction that fills the
// slot. They are sign-magnitude. As with posits, the code of −0 is NaR and no real rounds to zero or NaR.

import { InputError } from '../../../base/errors.js';
import { bitLength, mask } from '../../formats/bits.js';
import { type ExactValue, type Finite, finite, leadingExponent, NAN } from '../../formats/exact-value.js';
import { Codec, type Rounded } from '../../formats/format.js';
import { Flag, type Rounding, roundOff } from '../../formats/rounding.js';
import { MAX_EXPONENT, ZERO } from '../operations.js';

/** A string of bits. */
interface Bits {
  readonly bits: bigint;
  readonly length: number;
}

/** A run of ones, or of zeros, then the opposite bit, then the offset. */
function regimeCode(ones: boolean, run: number, offset: bigint, offsetBits: number): Bits {
  const regime = ones ? mask(run) << 1n : 1n;
  return { bits: (regime << BigInt(offsetBits)) | offset, length: run + 1 + offsetBits };
}

/** Reads a `regimeCode` from the top of a body. Bits beyond its end are zeros. */
function readRegime({ bits, length }: Bits, offsetBits: (run: number) => number) {
  const ones = bits >> BigInt(length - 1) === 1n;
  const run = length - bitLength(ones ? bits ^ mask(length) : bits);
  const fractionBits = length - run - 1 - offsetBits(run);
  return { ones, run, offset: BigInt.asUintN(offsetBits(run), bits >> BigInt(fractionBits)), fractionBits };
}

function normalValue(sign: 0 | 1, exponent: number, body: bigint, fractionBits: number): Finite {
  const kept = Math.max(0, fractionBits);
  return finite(sign, BigInt.asUintN(kept, body) | (1n << BigInt(kept)), exponent - kept);
}

abstract class PositVariant extends Codec {
  readonly nanCode: bigint;

  constructor(name: string, bytes: number) {
    super(name, 8 * bytes);
    this.nanCode = 1n << BigInt(this.width - 1);
  }

  /** The value of a non-zero body: a code without its sign. */
  protected abstract bodyValue(sign: 0 | 1, body: bigint): ExactValue;
  protected abstract roundBody(value: Finite, rounding: Rounding): { kept: bigint; inexact: boolean };

  value(code: bigint): ExactValue {
    const body = code & (this.nanCode - 1n);
    if (body === 0n) return code === 0n ? ZERO : NAN;
    return this.bodyValue(code === body ? 0 : 1, body);
  }

  round(value: ExactValue, rounding: Rounding = 'rne'): Rounded {
    if (value.kind !== 'finite')
      return { code: this.nanCode, flags: value.kind === 'nan' ? 0 : Flag.invalid };
    if (value.significand === 0n) return { code: 0n, flags: 0 };
    const { kept, inexact } = this.roundBody(value, rounding);
    return { code: value.sign ? kept | this.nanCode : kept, flags: inexact ? Flag.inexact : 0 };
  }

  /** The exponent code and then the value's fraction, rounded as one string of bits. */
  protected roundString(head: Bits, value: Finite, rounding: Rounding): { kept: bigint; inexact: boolean } {
    const fractionBits = bitLength(value.significand) - 1;
    const whole = (head.bits << BigInt(fractionBits)) | BigInt.asUintN(fractionBits, value.significand);
    return roundOff(whole, head.length + fractionBits - (this.width - 1), value.sign, rounding);
  }
}

/** The modified posit: a regime of r bits is followed by an offset of k + 1 + (r − 1)s bits. */
export class ModifiedPositFormat extends PositVariant {
  readonly precision: number;
  readonly lsb = -MAX_EXPONENT - this.width;
  readonly msb = MAX_EXPONENT;

  constructor(
    name: string,
    readonly k: number,
    readonly s: number,
    bytes: number,
  ) {
    super(name, bytes);
    this.precision = Math.max(1, this.width - 3 - k);
  }

  /** Successive regimes cover successive ranges from 0. A negative x inverts the code of −x − 1. */
  exponentCode(exponent: number): Bits {
    let offset = exponent < 0 ? -exponent - 1 : exponent;
    let run = 1;
    for (; offset >= 2 ** this.offsetBits(run); run++) offset -= 2 ** this.offsetBits(run);
    const { bits, length } = regimeCode(true, run, BigInt(offset), this.offsetBits(run));
    return { bits: exponent < 0 ? bits ^ mask(length) : bits, length };
  }

  protected bodyValue(sign: 0 | 1, bits: bigint): ExactValue {
    const { ones, run, offset, fractionBits } = readRegime({ bits, length: this.width - 1 }, (r) =>
      this.offsetBits(r),
    );
    let distance = Number(ones ? offset : offset ^ mask(this.offsetBits(run)));
    for (let shorter = 1; shorter < run; shorter++) distance += 2 ** this.offsetBits(shorter);
    if (distance > Number.MAX_SAFE_INTEGER / 2)
      throw new InputError(`this ${this.name} code has an exponent beyond ±2^52`);
    return normalValue(sign, ones ? distance : -distance - 1, bits, fractionBits);
  }

  protected roundBody(value: Finite, rounding: Rounding): { kept: bigint; inexact: boolean } {
    const { kept, inexact } = this.roundString(this.exponentCode(leadingExponent(value)), value, rounding);
    return { kept: kept === 0n ? 1n : kept === this.nanCode ? kept - 1n : kept, inexact };
  }

  private offsetBits(run: number): number {
    return this.k + 1 + (run - 1) * this.s;
  }
}

/**
 * The not-continuous posit. After the sign, a flag of 0 selects a posit's exponent and 1 a two's-complement
 * one of `exponentBits`, which sets the range. The posit form is written only where it is strictly shorter.
 */
export class NotContinuousPositFormat extends PositVariant {
  readonly precision: number;
  readonly lsb: number;
  readonly msb: number;

  constructor(
    name: string,
    readonly es: number,
    readonly exponentBits: number,
    bytes: number,
  ) {
    super(name, bytes);
    this.msb = 2 ** (exponentBits - 1) - 1;
    this.lsb = -this.msb - 1 - (this.width - 2 - exponentBits);
    this.precision = this.width - 1 - Math.min(exponentBits, es + 2);
  }

  /** With the flag. */
  exponentCode(exponent: number): Bits {
    const { es, exponentBits } = this;
    const regime = exponent >> es;
    const run = regime < 0 ? -regime : regime + 1;
    if (run + 1 + es >= exponentBits) {
      const bits = BigInt.asUintN(exponentBits, BigInt(exponent)) | (1n << BigInt(exponentBits));
      return { bits, length: 1 + exponentBits };
    }
    const { bits, length } = regimeCode(regime >= 0, run, BigInt(exponent - (regime << es)), es);
    return { bits, length: 1 + length };
  }

  protected bodyValue(sign: 0 | 1, bits: bigint): ExactValue {
    const length = this.width - 2;
    if (bits >> BigInt(length) === 1n) {
      const fractionBits = length - this.exponentBits;
      const exponent = Number(BigInt.asIntN(this.exponentBits, bits >> BigInt(fractionBits)));
      return normalValue(sign, exponent, bits, fractionBits);
    }
    const { ones, run, offset, fractionBits } = readRegime({ bits, length }, () => this.es);
    const exponent = (ones ? run - 1 : -run) * 2 ** this.es + Number(offset);
    return exponent > this.msb || exponent < -this.msb - 1
      ? NAN
      : normalValue(sign, exponent, bits, fractionBits);
  }

  protected roundBody(value: Finite, rounding: Rounding): { kept: bigint; inexact: boolean } {
    const exactly = (exact: Finite): bigint =>
      this.roundString(this.exponentCode(leadingExponent(exact)), exact, 'rtz').kept;
    const leading = leadingExponent(value);
    if (leading < -this.msb - 1) return { kept: exactly(finite(0, 1n, -this.msb - 1)), inexact: true };
    // Codes are not in the order of their values, so a carry cannot be left to run into the exponent.
    const ulp = leading - (this.width - 1 - this.exponentCode(leading).length);
    const { kept, inexact } = roundOff(value.significand, ulp - value.exponent, value.sign, rounding);
    const rounded = finite(0, kept, ulp);
    if (leadingExponent(rounded) <= this.msb) return { kept: exactly(rounded), inexact };
    return { kept: exactly(finite(0, mask(this.width), this.msb + 1 - this.width)), inexact: true };
  }
}
