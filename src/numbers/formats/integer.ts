import { mask } from './bits.js';
import { type ExactValue, fromInteger } from './exact-value.js';
import { type Rounded, ScalarFormat } from './format.js';
import { Flag, type Rounding, roundOff } from './rounding.js';

/** Two's-complement or unsigned integers. They saturate, which raises invalid as in IEEE 754. */
export class IntegerFormat extends ScalarFormat {
  readonly family = 'integer';
  readonly precision: number;
  readonly lsb = 0;
  readonly msb: number;
  readonly nanCode = undefined;
  readonly maxCode: bigint;

  constructor(
    name: string,
    width: number,
    readonly signed: boolean,
  ) {
    super(name, width);
    this.precision = width;
    this.msb = width - 1;
    this.maxCode = mask(signed ? width - 1 : width);
  }

  value(code: bigint): ExactValue {
    return fromInteger(this.ordinal(code));
  }

  round(value: ExactValue, rounding: Rounding = 'rne'): Rounded {
    if (value.kind === 'nan') return { code: 0n, flags: Flag.invalid };
    const { sign } = value;
    const limit = sign === 0 ? this.maxCode : this.signed ? this.maxCode + 1n : 0n;
    const code = (magnitude: bigint): bigint => BigInt.asUintN(this.width, sign ? -magnitude : magnitude);
    if (value.kind === 'finite') {
      const { kept, inexact } = roundOff(value.significand, -value.exponent, sign, rounding);
      if (kept <= limit) return { code: code(kept), flags: inexact ? Flag.inexact : 0 };
    }
    return { code: code(limit), flags: Flag.invalid };
  }

  ordinal(code: bigint): bigint {
    return this.signed ? BigInt.asIntN(this.width, code) : code;
  }
}
