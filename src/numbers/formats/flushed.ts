import { type ExactValue, finite } from './exact-value.js';
import { FloatFormat } from './float.js';
import type { Rounded, ScalarFormat } from './format.js';
import { Flag, type Rounding } from './rounding.js';

/** A float format whose subnormals count as zeros of their sign: when read, and when a rounding gives one. */
export class FlushedFormat extends FloatFormat {
  override value(code: bigint): ExactValue {
    return this.isSubnormal(code) ? finite(code >= this.signBit ? 1 : 0, 0n, this.lsb) : super.value(code);
  }

  override round(value: ExactValue, rounding?: Rounding, saturate?: boolean): Rounded {
    const rounded = super.round(value, rounding, saturate);
    if (!this.isSubnormal(rounded.code)) return rounded;
    const code = this.hasNegativeZero ? rounded.code & this.signBit : 0n;
    return { code, flags: Flag.underflow | Flag.inexact };
  }

  private isSubnormal(code: bigint): boolean {
    const magnitude = code & (this.signBit - 1n);
    return magnitude !== 0n && magnitude >> BigInt(this.fractionBits) === 0n;
  }
}

/** The format without its subnormals, if it has any. */
export function flushed<F extends ScalarFormat>(format: F): F | FlushedFormat {
  if (!(format instanceof FloatFormat) || format.fractionBits === 0) return format;
  const { name, exponentBits, fractionBits, specials, bias } = format;
  return new FlushedFormat(name, exponentBits, fractionBits, specials, bias);
}
