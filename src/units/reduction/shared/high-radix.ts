import { Bounded, shiftLeft, type Unpacked } from '../../../generator/blocks/index.js';
import type { Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import {
  type ExactValue,
  type Finite,
  fromInteger,
  toInteger,
} from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';

/** The step in bits that leaves a significand within two digits: 32 for fp32 and 64 for fp64. */
export const usualBase = (format: FloatFormat): number => 2 ** ceilLog2(format.precision + 1);

/**
 * Numbers whose exponent counts steps of `base` bits. A value's low exponent bits shift its significand,
 * whatever the total is, and the high ones are its digit.
 */
export class HighRadix {
  readonly shiftBits: number;
  /** Bits of a shifted significand. */
  readonly termWidth: number;
  /** Enough for 2^64 of the largest terms. */
  readonly digitWidth: number;

  constructor(
    private readonly format: FloatFormat,
    readonly base: number,
  ) {
    this.shiftBits = Math.log2(base);
    this.termWidth = format.precision + base - 1;
    this.digitWidth = Math.max(2, ceilLog2((2 ** format.exponentBits + 64) / base + 1));
  }

  /** For a model. An infinity or a NaN has no number. */
  split(value: ExactValue): { integer: bigint; digit: number } {
    if (value.kind !== 'finite') return { integer: 0n, digit: 0 };
    const digit = Math.floor((value.exponent - this.lsbOf(0)) / this.base);
    return { integer: toInteger(value, this.lsbOf(digit)), digit };
  }

  join(integer: bigint, digit: number): Finite {
    return fromInteger(integer, this.lsbOf(digit));
  }

  /** For a circuit. */
  convert({ significand, exponent }: Unpacked): { magnitude: Signal; digit: Signal } {
    const biased = exponent.bits.zeroExtend(this.shiftBits + this.digitWidth);
    return {
      magnitude: shiftLeft(significand, biased.low(this.shiftBits), this.termWidth),
      digit: biased.dropLow(this.shiftBits),
    };
  }

  exponentOf(digit: Signal): Bounded {
    return new Bounded(digit.padLow(this.shiftBits), this.lsbOf(0));
  }

  private lsbOf(digit: number): number {
    return this.format.lsb - 1 + digit * this.base;
  }
}
