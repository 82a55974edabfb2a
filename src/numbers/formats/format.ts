import { InputError, quote } from '../../base/errors.js';
import { OptionNames } from '../../base/option-names.js';
import { toHex } from './bits.js';
import { decimalToBinary, parseDecimal, type Reach } from './decimal.js';
import { type ExactValue, fromInteger } from './exact-value.js';
import { fromNumber, toNumber } from './number.js';
import { type Rounding, type RoundingMode, roundingMode } from './rounding.js';

/** A number format: what its codes mean, and how values round to them. */
export interface Format {
  /** The format's own name, never an alias. */
  readonly name: string;
  /** The number of bits in a code. */
  readonly width: number;
  /** Rounds a value once. Decimal text goes straight to this format, not through fp64. */
  encode(value: number | bigint | string, mode?: RoundingMode, options?: { saturate?: boolean }): bigint;
  /** The value of a code. Throws where a number cannot hold it. */
  decode(code: bigint | number): number;
  /** The value of a code, whatever its size. */
  decodeExact(code: bigint | number): ExactValue;
}

/** A code, and the exceptions (see `Flag`) that rounding to it raised. */
export interface Rounded {
  readonly code: bigint;
  readonly flags: number;
}

/** Codes to values and back: all that a format for storage alone needs. */
export abstract class Codec implements Format, Reach {
  /** The most significant bits that any value has. */
  abstract readonly precision: number;
  /** Every finite value is a multiple of 2^lsb. */
  abstract readonly lsb: number;
  /** Every finite magnitude is below 2^(msb + 1). */
  abstract readonly msb: number;
  /** The canonical NaN, where there is one. */
  abstract readonly nanCode: bigint | undefined;

  constructor(
    readonly name: string,
    readonly width: number,
  ) {}

  /** The value of a code that is known to fit the width. */
  abstract value(code: bigint): ExactValue;

  /** Rounds once. In a format without NaN, a NaN gives code 0 and the invalid flag. */
  abstract round(value: ExactValue, rounding?: Rounding, saturate?: boolean): Rounded;

  /** As `round`, but refuses a NaN that the format cannot hold. */
  roundChecked(value: ExactValue, rounding?: Rounding, saturate?: boolean): Rounded {
    if (value.kind === 'nan' && this.nanCode === undefined) {
      throw new InputError(`the value is NaN, which ${this.name} cannot hold`);
    }
    return this.round(value, rounding, saturate);
  }

  encode(
    value: number | bigint | string,
    mode: RoundingMode = 'rne',
    options?: { saturate?: boolean },
  ): bigint {
    new OptionNames({ saturate: true }).check(options);
    return this.roundChecked(this.read(value), roundingMode(mode), options?.saturate).code;
  }

  decode(code: bigint | number): number {
    const value = toNumber(this.decodeExact(code));
    if (value !== undefined) return value;
    const hex = toHex(BigInt(code), this.width);
    throw new InputError(`a number cannot hold the ${this.name} value ${hex}; use decodeExact`);
  }

  decodeExact(code: bigint | number): ExactValue {
    const whole = typeof code === 'bigint' || Number.isSafeInteger(code);
    if (!whole || BigInt(code) >> BigInt(this.width) !== 0n) {
      throw new InputError(
        `${String(code)} is not a code of ${this.name}, an unsigned ${this.width}-bit integer`,
      );
    }
    return this.value(BigInt(code));
  }

  private read(value: number | bigint | string): ExactValue {
    if (typeof value === 'number') return fromNumber(value);
    if (typeof value === 'bigint') return fromInteger(value);
    const decimal = typeof value === 'string' ? parseDecimal(value.trim()) : undefined;
    if (!decimal) throw new InputError(`${quote(String(value))} is not a number`);
    return decimalToBinary(decimal, this);
  }
}

/** What the package knows of every format that it computes in, beyond the public face. */
export abstract class ScalarFormat extends Codec {
  abstract readonly family: string;
  /** The code of the largest finite value. */
  abstract readonly maxCode: bigint;

  /** The position of a code among the format's values: neighbours differ by one, and both zeros are 0. */
  abstract ordinal(code: bigint): bigint;
}
