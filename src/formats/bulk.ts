import type { ExactValue } from './exact-value.js';
import type { ScalarFormat } from './format.js';
import { fromNumber, toNumber } from './number.js';
import { Flag, type Rounding } from './rounding.js';

/** Codes in the narrowest unsigned array that holds them, or in a plain one beyond 64 bits. */
export type CodeArray = Uint8Array | Uint16Array | Uint32Array | BigUint64Array | bigint[];

export function codeArray(width: number, length: number): CodeArray {
  if (width <= 8) return new Uint8Array(length);
  if (width <= 16) return new Uint16Array(length);
  if (width <= 32) return new Uint32Array(length);
  return width <= 64 ? new BigUint64Array(length) : new Array<bigint>(length).fill(0n);
}

/** Whether a number holds every value of the format. */
export function fitsNumber({ precision, lsb, msb }: ScalarFormat): boolean {
  return precision <= 53 && lsb >= -1074 && msb <= 1023;
}

const WIDEST_TABLE = 16;
const decodeTables = new Map<ScalarFormat, Float64Array>();

/** The values of valid codes, in a format that `fitsNumber`. */
export function decodeNumbers(codes: ArrayLike<number | bigint>, format: ScalarFormat): Float64Array {
  const decode = (code: number | bigint): number => toNumber(format.value(BigInt(code))) as number;
  const values = new Float64Array(codes.length);
  if (format.width > WIDEST_TABLE) return values.map((_, i) => decode(codes[i]));
  const table = decodeTables.get(format) ?? new Float64Array(2 ** format.width).fill(Number.NaN);
  decodeTables.set(format, table);
  for (let i = 0; i < codes.length; i++) {
    const code = Number(codes[i]);
    if (Number.isNaN(table[code])) table[code] = decode(code);
    values[i] = table[code];
  }
  return values;
}

const LARGEST_MEMO = 2 ** 22;
/** A memo entry is a code, the flags above it, and this bit once it is filled in. */
const KNOWN = 1 << 30;
const OUT_OF_RANGE = Flag.overflow | Flag.invalid;

const double = new Float64Array(1);
const halves = new Uint32Array(double.buffer);

/**
 * Rounds many values to one format. How a number rounds depends only on its sign, its exponent, its first
 * few bits and whether any other is set, so for a narrow format the rounding routine's answers are kept.
 */
export class Encoder {
  /** How many values so far were beyond the format's range. */
  outOfRange = 0;
  private readonly memo: Int32Array | undefined;
  /** Exponent fields beyond these round as these do. */
  private readonly lowest: number;
  private readonly highest: number;

  constructor(
    readonly format: ScalarFormat,
    protected readonly rounding: Rounding = 'rne',
    protected readonly saturate = false,
  ) {
    this.lowest = 1023 + format.lsb - 2;
    this.highest = 1023 + format.msb + 1;
    const entries = (this.highest - this.lowest + 2) * 2 ** (format.precision + 2);
    const inReach = this.lowest > 0 && this.highest < 0x7ff && format.width <= 24;
    if (typeof rounding === 'string' && inReach && entries <= LARGEST_MEMO)
      this.memo = new Int32Array(entries);
  }

  /** In a format without NaN, a NaN gives code 0. */
  encode(value: ExactValue): bigint {
    const { code, flags } = this.format.round(value, this.rounding, this.saturate);
    if (flags & OUT_OF_RANGE) this.outOfRange++;
    return code;
  }

  encodeNumbers(values: Float64Array | Float32Array): CodeArray {
    const { format, memo, lowest, highest } = this;
    const codes = codeArray(format.width, values.length);
    if (!memo) {
      for (let i = 0; i < values.length; i++) {
        const code = this.encode(fromNumber(values[i]));
        codes[i] = format.width > 32 ? code : Number(code);
      }
      return codes;
    }
    const { precision } = format;
    const cut = 20 - precision;
    let outOfRange = 0;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      double[0] = value;
      const high = halves[1];
      const field = (high >>> 20) & 0x7ff;
      if (field === 0x7ff) {
        codes[i] = Number(this.encode(fromNumber(value)));
        continue;
      }
      const row = value === 0 ? 0 : Math.min(Math.max(field, lowest), highest) - lowest + 1;
      const sticky = (high & ((1 << cut) - 1)) | halves[0] ? 2 : 0;
      const key = (((row << precision) | ((high & 0xfffff) >>> cut)) << 2) | sticky | (high >>> 31);
      let entry = memo[key];
      if (entry === 0) {
        const { code, flags } = format.round(fromNumber(value), this.rounding, this.saturate);
        entry = memo[key] = KNOWN | (flags << 24) | Number(code);
      }
      codes[i] = entry & 0xffffff;
      if ((entry >>> 24) & OUT_OF_RANGE) outOfRange++;
    }
    this.outOfRange += outOfRange;
    return codes;
  }
}
