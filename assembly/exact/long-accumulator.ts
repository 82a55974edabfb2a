// The exact path: a fixed-point accumulator wide enough for any product of two fp64 values (Kulisch).
// Limbs lie 32 bits apart in signed 64-bit words, so carries can wait (Neal's small superaccumulator).
import { A, B, BLOCK, magnitudeOf, pad, peel, remaining } from '../shared/block';
import { add, mul, sub } from '../shared/vector';

export { A, B, multiply, NARROW, widen } from '../shared/block';

/** From 2^−2148 to 2^2048, and room for 2^53 terms. */
export const LIMB_COUNT: i32 = 136;
export const LIMBS: usize = memory.data(8 * LIMB_COUNT, 16);
/** The rounded products of a block, and their rounding errors. */
const PRODUCTS: usize = memory.data(8 * BLOCK, 64);
const ERRORS: usize = memory.data(8 * BLOCK, 64);

/** One sum of significands for each sign and exponent (Neal's large superaccumulator). */
const BIN_COUNT = 4096;
const BINS: usize = memory.data(8 * BIN_COUNT, 16);
let binsAreEmpty = true;

// The same bits as `Seen` in src/numbers/exact/total.ts.
const POSITIVE = 1;
const NON_ZERO = 3;
const PLUS_INFINITY = 4;
const NOT_A_NUMBER = 16;
let seen = 0;

/** Each level of peeling takes about 40 bits, and five cost as much as adding the terms one by one. */
const MOST_LEVELS = 5;
const PEELABLE_SPAN: f64 = 1e-36;
const LARGEST_PEELABLE: f64 = 1e300;
/** Above 2^−969, where a product's rounding error starts to underflow. */
const LEAST_SPLITTABLE: f64 = 1e-290;

/** Adds integer × 2^(position − 2148). A limb grows by at most half the integer, or by 2^32. */
function deposit(integer: i64, position: i32): void {
  const at = <usize>((position >> 5) << 3);
  const shift = <i64>(position & 31);
  store<i64>(at, load<i64>(at, LIMBS) + <i64>(<u32>(integer << shift)), LIMBS);
  store<i64>(at, load<i64>(at, LIMBS + 8) + (integer >> (32 - shift)), LIMBS + 8);
}

/** Brings every limb to within ±2^31. Signed limbs keep a negative total as short as a positive one. */
function carry(): void {
  let carried: i64 = 0;
  for (let at: usize = 0; at < <usize>(8 * LIMB_COUNT); at += 8) {
    const limb = load<i64>(at, LIMBS) + carried;
    store<i64>(at, <i32>limb, LIMBS);
    carried = (limb - <i32>limb) >> 32;
  }
}

function fieldOf(bits: i64): i32 {
  return <i32>(bits >>> 52) & 0x7ff;
}

/** A finite value is ±significand × 2^(position − 1074). */
function positionOf(bits: i64): i32 {
  return fieldOf(bits) - i32(fieldOf(bits) !== 0);
}

function significandOf(bits: i64): i64 {
  return (bits & i64.MAX_VALUE) - ((<i64>positionOf(bits)) << 52);
}

/** Negates an integer where `sign` is −1. */
function signed(integer: i64, sign: i64): i64 {
  return (integer ^ sign) - sign;
}

function depositValue(bits: i64): void {
  deposit(signed(significandOf(bits), bits >> 63), positionOf(bits) + 1074);
}

/** Moves a bin's sum, an unsigned 64-bit integer, to the limbs. */
function depositBin(bin: usize, sum: u64): void {
  const bits = (<i64>bin) << 52;
  deposit(signed(sum & 0xffffffff, bits >> 63), positionOf(bits) + 1074);
  deposit(signed(sum >>> 32, bits >> 63), positionOf(bits) + 1106);
}

function addToBins(block: usize, size: usize): void {
  binsAreEmpty = false;
  for (let at = block; at < block + size; at += 8) {
    const bits = load<i64>(at);
    const bin = <usize>(bits >>> 52);
    let sum = load<i64>(bin << 3, BINS) + (((bits << 12) >>> 12) | (i64((bin & 0x7ff) !== 0) << 52));
    if (sum < 0) {
      depositBin(bin, sum);
      sum = 0;
    }
    store<i64>(bin << 3, sum, BINS);
  }
}

/** Records a zero, an infinity or a NaN. */
function note(term: f64): void {
  const sign = <i32>(reinterpret<u64>(term) >>> 63);
  seen |= term === 0 ? POSITIVE << sign : abs(term) > 0 ? PLUS_INFINITY << sign : NOT_A_NUMBER;
}

function isOrdinary(value: f64): bool {
  return value !== 0 && abs(value) <= f64.MAX_VALUE;
}

/** Guesses from the first terms whether peeling would take too many levels. */
function looksWide(block: usize, magnitude: f64): bool {
  let tiny = 0;
  for (let at = block; at < block + 64; at += 8) {
    const term = abs(load<f64>(at));
    tiny += i32(term !== 0 && term < magnitude * PEELABLE_SPAN);
  }
  return tiny > 1;
}

/** Adds a padded block of finite terms, and destroys it. */
function addFinite(block: usize, size: usize, magnitude: f64): void {
  const levels = looksWide(block, magnitude) ? 0 : MOST_LEVELS;
  for (let level = 0; level < levels && magnitude !== 0; level++) {
    depositValue(reinterpret<i64>(peel(block, size, magnitude)));
    magnitude = remaining;
  }
  // Bins are quicker, but emptying them costs more than a short block does.
  if (magnitude !== 0 && size === <usize>(8 * BLOCK)) addToBins(block, size);
  else if (magnitude !== 0) for (let at = block; at < block + size; at += 8) depositValue(load<i64>(at));
  carry();
}

/** Adds the first `count` values of A. */
export function addValues(count: i32): void {
  const size = pad(A, count);
  const magnitude = magnitudeOf(A, size);
  if (magnitude > 0 && magnitude < LARGEST_PEELABLE) {
    seen |= NON_ZERO;
    addFinite(A, size, magnitude);
    return;
  }
  for (let at = A; at < A + 8 * count; at += 8) {
    if (isOrdinary(load<f64>(at))) {
      seen |= NON_ZERO;
      depositValue(load<i64>(at));
    } else note(load<f64>(at));
  }
  carry();
}

/** The leading 26 bits, rounded so that the rest also fits 26 (Veltkamp). NaN near overflow. */
function upperHalf(x: v128): v128 {
  const scaled = mul(x, f64x2.splat(134217729));
  return sub(scaled, sub(scaled, x));
}

/** Writes each product as two fp64 values (Dekker). False if one is too small for that. */
function splitProducts(size: usize): bool {
  const zero = f64x2.splat(0);
  const least = f64x2.splat(LEAST_SPLITTABLE);
  let underflows = zero;
  for (let at: usize = 0; at < size; at += 16) {
    const a = v128.load(at, A);
    const b = v128.load(at, B);
    const aHigh = upperHalf(a);
    const bHigh = upperHalf(b);
    const aLow = sub(a, aHigh);
    const bLow = sub(b, bHigh);
    const product = mul(a, b);
    const upper = add(add(sub(mul(aHigh, bHigh), product), mul(aHigh, bLow)), mul(aLow, bHigh));
    v128.store(at, product, PRODUCTS);
    v128.store(at, add(upper, mul(aLow, bLow)), ERRORS);
    const nonZero = v128.and(f64x2.ne(a, zero), f64x2.ne(b, zero));
    underflows = v128.or(underflows, v128.and(nonZero, f64x2.lt(f64x2.abs(product), least)));
  }
  return !v128.any_true(underflows);
}

/** Multiplies the significands as integers, which works at any exponent. */
function depositProduct(a: i64, b: i64): void {
  const sign = (a ^ b) >> 63;
  const aHigh = signed(significandOf(a) >> 26, sign);
  const aLow = signed(significandOf(a) & 0x3ffffff, sign);
  const bHigh = significandOf(b) >> 26;
  const bLow = significandOf(b) & 0x3ffffff;
  const position = positionOf(a) + positionOf(b);
  deposit(aLow * bLow, position);
  deposit(aHigh * bLow + aLow * bHigh, position + 26);
  deposit(aHigh * bHigh, position + 52);
}

/** Adds the first `count` products of A and B. */
export function addProducts(count: i32): void {
  pad(B, count);
  const size = pad(A, count);
  if (splitProducts(size)) {
    const products = magnitudeOf(PRODUCTS, size);
    const errors = magnitudeOf(ERRORS, size);
    if (products > 0 && products + errors < LARGEST_PEELABLE) {
      seen |= NON_ZERO;
      addFinite(PRODUCTS, size, products);
      addFinite(ERRORS, size, errors);
      return;
    }
  }
  for (let i = 0; i < count; i++) {
    const a = load<f64>(8 * i, A);
    const b = load<f64>(8 * i, B);
    if (isOrdinary(a) && isOrdinary(b)) {
      seen |= NON_ZERO;
      depositProduct(reinterpret<i64>(a), reinterpret<i64>(b));
    } else note(a * b);
    // A product adds less than 2^55 to a limb.
    if ((i & 127) === 127) carry();
  }
  carry();
}

/** Leaves the whole total in the limbs, and returns the kinds of term that came since the last call. */
export function finish(): i32 {
  if (!binsAreEmpty) {
    for (let bin: usize = 0; bin < <usize>BIN_COUNT; bin++) {
      if (load<u64>(bin << 3, BINS) !== 0) depositBin(bin, load<u64>(bin << 3, BINS));
    }
    memory.fill(BINS, 0, 8 * BIN_COUNT);
    binsAreEmpty = true;
    carry();
  }
  const taken = seen;
  seen = 0;
  return taken;
}
