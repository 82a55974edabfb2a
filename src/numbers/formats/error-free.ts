// The rounding errors of fp64 operations, which are themselves numbers.

const SPLITTER = 2 ** 27 + 1;

/** a + b − sum, exactly, where sum is the rounded a + b (Knuth). */
export function sumError(a: number, b: number, sum: number): number {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

/** a × b − product, exactly, away from overflow and underflow (Dekker). */
export function productError(a: number, b: number, product: number): number {
  const aHigh = a * SPLITTER - (a * SPLITTER - a);
  const bHigh = b * SPLITTER - (b * SPLITTER - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** As `productError`, for a × a. */
export function squareError(a: number, square: number): number {
  const high = a * SPLITTER - (a * SPLITTER - a);
  const low = a - high;
  return high * high - square + 2 * high * low + low * low;
}
