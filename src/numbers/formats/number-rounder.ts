import { type CodeArray, codeArray } from './bulk.js';
import type { ExactValue } from './exact-value.js';
import { FloatFormat } from './float.js';
import type { ScalarFormat } from './format.js';
import { fromNumber, powerOfTwo, toNumber } from './number.js';
import { Random } from './random.js';
import { Flag, type Rounding, type RoundingMode, roundOff } from './rounding.js';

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

/** Without a branch, which random signs would make slow. */
function signBitOf(value: number): number {
  scratch.setFloat64(0, value);
  return scratch.getUint32(0) >>> 31;
}

/** What `roundOff` adds to the kept bits, at index 8 × sign + 4 × (the last kept bit) + quarters dropped. */
export function incrementsOf(mode: RoundingMode): Uint8Array {
  return Uint8Array.from({ length: 16 }, (_, index) => {
    const magnitude = BigInt(index & 7);
    return Number(roundOff(magnitude, 2, index & 8 ? 1 : 0, mode).kept - (magnitude >> 2n));
  });
}

const LARGEST_MEMO = 2 ** 22;
/** A memo entry is a code, the flags above it, and this bit once it is filled in. */
const KNOWN = 1 << 30;
const OUT_OF_RANGE = Flag.overflow | Flag.invalid;

/**
 * A format's `round` for many numbers, mostly without BigInt. A float within its range is rounded with
 * `roundOff`'s tabulated decisions. For a narrow format of any kind, the format's own answers are kept: they
 * depend only on a number's sign, its exponent, its first few bits and whether any other is set.
 */
export class NumberRounder {
  /** How many values so far were beyond the format's range. */
  outOfRange = 0;
  readonly #increments: Uint8Array = new Uint8Array(16);
  /** The largest magnitude on the quick path. */
  readonly #largest: number = -1;
  readonly #zeroCodes: readonly number[];
  readonly #fractionBits: number;
  readonly #signBit: number;
  /** Zero where the format is too wide for a memo. It takes megabytes, so it is made on first use. */
  readonly #memoLength: number = 0;
  #memo: Int32Array | undefined;
  /** Exponents beyond these round as these do. */
  readonly #lowest: number;
  readonly #highest: number;

  constructor(
    readonly format: ScalarFormat,
    readonly rounding: Rounding = 'rne',
    readonly saturate = false,
  ) {
    this.#lowest = format.lsb - 2;
    this.#highest = format.msb + 1;
    const inReach = !(rounding instanceof Random) && this.#lowest > -1023 && this.#highest < 1024;
    const entries = (this.#highest - this.#lowest + 2) * 2 ** (format.precision + 2);
    if (inReach && format.width <= 24 && entries <= LARGEST_MEMO) this.#memoLength = entries;
    if (inReach && format instanceof FloatFormat && format.width <= 32 && format.fractionBits > 0) {
      this.#increments = incrementsOf(rounding);
      this.#largest = format.decode(format.maxCode);
    }
    this.#zeroCodes = [0, -0].map((zero) => Number(format.round(fromNumber(zero)).code));
    this.#fractionBits = format.precision - 1;
    this.#signBit = 2 ** (format.width - 1);
  }

  exactCode(value: ExactValue): bigint {
    const { code, flags } = this.format.roundChecked(value, this.rounding, this.saturate);
    if (flags & OUT_OF_RANGE) this.outOfRange++;
    return code;
  }

  codes(values: Float64Array | Float32Array): CodeArray {
    const codes = codeArray(this.format.width, values.length);
    if (this.#memoLength > 0) for (let i = 0; i < values.length; i++) codes[i] = this.#recall(values[i]);
    else if (this.format.width <= 32) for (let i = 0; i < values.length; i++) codes[i] = this.code(values[i]);
    else for (let i = 0; i < values.length; i++) codes[i] = this.exactCode(fromNumber(values[i]));
    return codes;
  }

  /** For a format of 32 bits at most. */
  code(value: number): number {
    const magnitude = Math.abs(value);
    if (!(magnitude <= this.#largest)) return this.#recall(value);
    const sign = signBitOf(value);
    const ulp = this.#ulpOf(magnitude);
    const code = (ulp - this.format.lsb) * twoTo(this.#fractionBits) + this.#kept(magnitude, ulp, sign);
    return code === 0 ? this.#zeroCodes[sign] : code + sign * this.#signBit;
  }

  /** The value of `code(value)`, which a number must be able to hold. */
  round(value: number): number {
    const magnitude = Math.abs(value);
    if (!(magnitude <= this.#largest))
      return toNumber(this.format.value(BigInt(this.#recall(value)))) as number;
    const sign = signBitOf(value);
    const ulp = this.#ulpOf(magnitude);
    const rounded = this.#kept(magnitude, ulp, sign) * twoTo(ulp);
    return sign && (rounded !== 0 || this.#zeroCodes[1] !== 0) ? -rounded : rounded;
  }

  /** Sets each result to the `round` of its value. */
  roundAll(values: Float64Array | Float32Array, results: Float64Array | Float32Array): void {
    const isQuick = this.rounding === 'rne' && this.#zeroCodes[1] !== 0 && this.#highest < 900;
    const largest = isQuick ? this.#largest : -1;
    const { lsb } = this.format;
    const fractionBits = this.#fractionBits;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (Math.abs(value) <= largest) {
        // Beside this anchor, the machine's own addition rounds at the format's last place.
        const anchor = 1.5 * twoTo(Math.max(exponentOf(value) - fractionBits, lsb) + 52);
        results[i] = value + anchor - anchor || 0 * value;
      } else results[i] = this.round(value);
    }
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

  #recall(value: number): number {
    if (this.#memoLength === 0 || !Number.isFinite(value)) return Number(this.exactCode(fromNumber(value)));
    this.#memo ??= new Int32Array(this.#memoLength);
    const memo = this.#memo;
    scratch.setFloat64(0, value);
    const high = scratch.getUint32(0);
    const exponent = Math.min(Math.max(((high >>> 20) & 0x7ff) - 1023, this.#lowest), this.#highest);
    const row = value === 0 ? 0 : exponent - this.#lowest + 1;
    const { precision } = this.format;
    const cut = 20 - precision;
    const sticky = (high & ((1 << cut) - 1)) | scratch.getUint32(4) ? 2 : 0;
    const key = (((row << precision) | ((high & 0xfffff) >>> cut)) << 2) | sticky | (high >>> 31);
    if (memo[key] === 0) {
      const { code, flags } = this.format.round(fromNumber(value), this.rounding, this.saturate);
      memo[key] = KNOWN | (flags << 24) | Number(code);
    }
    if ((memo[key] >>> 24) & OUT_OF_RANGE) this.outOfRange++;
    return memo[key] & 0xffffff;
  }
}
