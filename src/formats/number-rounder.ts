import { FloatFormat } from './float.js';
import type { ScalarFormat } from './format.js';
import { fromNumber, powerOfTwo, toNumber } from './number.js';
import { Random } from './random.js';
import { type Rounding, type RoundingMode, roundOff } from './rounding.js';

const POWERS = Float64Array.from({ length: 2046 }, (_, i) => powerOfTwo(i - 1022));
const scratch = new DataView(new ArrayBuffer(8));

/** 2^exponent, from −1022 to 1023, by table. */
export function twoTo(exponent: number): number {
  return POWERS[exponent + 1022];
}

/** floor(log2 |value|) of a normal number; −1023 below the normal range, and 1024 above it. */
export function exponentOf(value: number): number {
  scratch.setFloat64(0, value);
  return ((scratch.getUint32(0) >>> 20) & 0x7ff) - 1023;
}

/** What `roundOff` adds to the kept bits, at index 8 × sign + 4 × (the last kept bit) + quarters dropped. */
export function incrementsOf(mode: RoundingMode): Uint8Array {
  return Uint8Array.from({ length: 16 }, (_, index) => {
    const magnitude = BigInt(index & 7);
    return Number(roundOff(magnitude, 2, index & 8 ? 1 : 0, mode).kept - (magnitude >> 2n));
  });
}

/**
 * A format's `round` for many numbers, where codes have at most 32 bits. Floats within their range need no
 * BigInt, as `roundOff`'s decisions are tabulated; all else goes to the format. `Encoder` is for whole arrays
 * in any narrow format, posits too, but its table cannot hold fp32.
 */
export class NumberRounder {
  readonly #increments: Uint8Array = new Uint8Array(16);
  /** The largest magnitude on the quick path. */
  readonly #largest: number = -1;
  readonly #zeroCodes: readonly number[];
  readonly #fractionBits: number;
  readonly #signBit: number;

  constructor(
    readonly format: ScalarFormat,
    readonly rounding: Rounding = 'rne',
    readonly saturate = false,
  ) {
    if (format instanceof FloatFormat && format.exponentBits <= 10 && !(rounding instanceof Random)) {
      this.#increments = incrementsOf(rounding);
      this.#largest = format.decode(format.maxCode);
    }
    this.#zeroCodes = [0, -0].map((zero) => Number(format.round(fromNumber(zero)).code));
    this.#fractionBits = format.precision - 1;
    this.#signBit = 2 ** (format.width - 1);
  }

  code(value: number): number {
    const magnitude = Math.abs(value);
    if (!(magnitude <= this.#largest)) return Number(this.#slowly(value));
    const sign = value < 0 || Object.is(value, -0) ? 1 : 0;
    const ulp = this.#ulpOf(magnitude);
    const code = (ulp - this.format.lsb) * twoTo(this.#fractionBits) + this.#kept(magnitude, ulp, sign);
    return code === 0 ? this.#zeroCodes[sign] : code + sign * this.#signBit;
  }

  /** The value of `code(value)`, which a number must be able to hold. */
  round(value: number): number {
    const magnitude = Math.abs(value);
    if (!(magnitude <= this.#largest)) return toNumber(this.format.value(this.#slowly(value))) as number;
    const sign = value < 0 || Object.is(value, -0) ? 1 : 0;
    const ulp = this.#ulpOf(magnitude);
    const rounded = this.#kept(magnitude, ulp, sign) * twoTo(ulp);
    return sign && (rounded !== 0 || this.#zeroCodes[1] !== 0) ? -rounded : rounded;
  }

  #ulpOf(magnitude: number): number {
    return Math.max(exponentOf(magnitude) - this.#fractionBits, this.format.lsb);
  }

  #kept(magnitude: number, ulp: number, sign: number): number {
    const scaled = magnitude * twoTo(-ulp);
    const kept = Math.floor(scaled);
    const dropped = scaled - kept;
    const quarters = Number(dropped > 0) + Number(dropped >= 0.5) + Number(dropped > 0.5);
    return kept + this.#increments[8 * sign + 4 * (kept & 1) + quarters];
  }

  #slowly(value: number): bigint {
    return this.format.roundChecked(fromNumber(value), this.rounding, this.saturate).code;
  }
}
