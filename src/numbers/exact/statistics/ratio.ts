import { bitLength, integerRoot } from '../../formats/bits.js';
import { type Finite, finite, fromInteger, stickyQuotient } from '../../formats/exact-value.js';
import type { Total } from '../total.js';

/** top × 2^twos / bottom, where bottom is positive. */
export interface Ratio {
  readonly top: bigint;
  readonly twos: number;
  readonly bottom: bigint;
}

export function whole(integer: number | bigint): Ratio {
  return { top: BigInt(integer), twos: 0, bottom: 1n };
}

/** The finite part of a total. */
export function ratioOf({ binary, binaryExponent, decimal, decimalExponent }: Total): Ratio {
  const inBinary = { top: binary, twos: binaryExponent, bottom: 1n };
  if (decimal === 0n) return inBinary;
  return minus(inBinary, { top: -decimal, twos: decimalExponent, bottom: 5n ** BigInt(-decimalExponent) });
}

export function times(a: Ratio, b: Ratio): Ratio {
  return { top: a.top * b.top, twos: a.twos + b.twos, bottom: a.bottom * b.bottom };
}

/** b is positive. */
export function over(a: Ratio, b: Ratio): Ratio {
  return { top: a.top * b.bottom, twos: a.twos - b.twos, bottom: a.bottom * b.top };
}

export function minus(a: Ratio, b: Ratio): Ratio {
  const twos = Math.min(a.twos, b.twos);
  const top = ((a.top * b.bottom) << BigInt(a.twos - twos)) - ((b.top * a.bottom) << BigInt(b.twos - twos));
  return { top, twos, bottom: a.bottom * b.bottom };
}

/** A value that rounds as the ratio does, at `precision` bits or fewer. */
export function standIn({ top, twos, bottom }: Ratio, precision: number): Finite {
  return stickyQuotient(fromInteger(top, twos), bottom, precision);
}

/** The same for the square root of a ratio that is not negative. */
export function rootStandIn({ top, twos, bottom }: Ratio, precision: number): Finite {
  if (top === 0n) return finite(0, 0n, 0);
  const least = Math.max(0, 2 * (precision + 3) + bitLength(bottom) - bitLength(top));
  const shift = least + ((twos - least) & 1);
  const scaled = top << BigInt(shift);
  const root = integerRoot(scaled / bottom);
  return finite(0, root * root * bottom === scaled ? root : root | 1n, (twos - shift) / 2);
}
