import { bitLength } from './bits.js';
import { type ExactValue, finite, infinity, NAN, reduced } from './exact-value.js';

const scratch = new DataView(new ArrayBuffer(8));

export function fromNumber(value: number): ExactValue {
  scratch.setFloat64(0, value);
  const high = scratch.getUint32(0);
  const sign = high >>> 31 ? 1 : 0;
  const field = (high >>> 20) & 0x7ff;
  if (field === 0x7ff) return Number.isNaN(value) ? NAN : infinity(sign);
  const significand = ((high & 0xfffff) | (field ? 0x100000 : 0)) * 2 ** 32 + scratch.getUint32(4);
  return finite(sign, BigInt(significand), Math.max(field, 1) - 1075);
}

/** 2^exponent, from −1074 to 1023. The language does not promise that `**` is exact. */
export function powerOfTwo(exponent: number): number {
  if (exponent < -1022) return powerOfTwo(exponent + 64) * powerOfTwo(-64);
  scratch.setUint32(0, (exponent + 1023) << 20);
  scratch.setUint32(4, 0);
  return scratch.getFloat64(0);
}

/** The value as a number, or undefined where a number cannot hold it exactly. */
export function toNumber(value: ExactValue): number | undefined {
  if (value.kind === 'nan') return Number.NaN;
  const unit = value.sign ? -1 : 1;
  if (value.kind === 'infinity') return unit * Number.POSITIVE_INFINITY;
  const plainlyFits = value.significand < 1n << 53n && value.exponent >= -1074 && value.exponent <= 971;
  const { significand, exponent } = plainlyFits ? value : reduced(value);
  const length = bitLength(significand);
  if (length > 53 || exponent < -1074 || exponent + length > 1024) return undefined;
  return unit * Number(significand) * powerOfTwo(exponent);
}

/** value × 2^exponent for any whole exponent: exact, unless it leaves the range of normal numbers. */
export function timesPowerOfTwo(value: number, exponent: number): number {
  if (Math.abs(exponent) <= 1000) return value * powerOfTwo(exponent);
  const step = 1000 * Math.sign(exponent);
  return timesPowerOfTwo(value * powerOfTwo(step), Math.max(-2000, Math.min(2000, exponent - step)));
}
