// The exact path: a fixed-point accumulator wide enough for any product of two fp64 values (Kulisch).
// Limbs lie 32 bits apart in signed 64-bit words, so carries can wait (Neal's small superaccumulator).
// Flags: --shrinkLevel 1
import {
  anchorFor,
  lowerWord,
  magnitudeOf,
  pad,
  peel,
  remaining,
  sumInTwoWords,
  upperWord,
} from '../shared/block';
import { BIN_COUNT, BINS, BLOCK, ERRORS, LIMB_COUNT, LIMBS, PRODUCTS, REST } from '../shared/layout';
import { add, FUSED, mul, mulAdd, sub } from '../shared/vector';

export { LIMB_COUNT, LIMBS } from '../shared/layout';
export { fuses } from '../shared/vector';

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

/** Σ|x| of a recent block of values, whose successors are likely to be much the same. */
let recentMagnitude: f64 = 0;
/** The blocks since the limbs were carried. */
let quickBlocks = 0;
const MOST_QUICK_BLOCKS = 64;

/** Adds integer × 2^(position − 2148). A limb grows by at most half the integer, or by 2^32. */
function deposit(integer: i64, position: i32): void {
  const at = <usize>((position >> 5) << 3);
  const shift = <i64>(position & 31);
  store<i64>(at, load<i64>(at, LIMBS) + <i64>(<u32>(integer << shift)), LIMBS);
  store<i64>(at, load<i64>(at, LIMBS + 8) + (integer >> (32 - shift)), LIMBS + 8);
}

/** Brings every limb to within ±2^31. Signed limbs keep a negative total as short as a positive one. */
function carry(): void {
  quickBlocks = 0;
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

function addToBin(bits: i64): i64 {
  const bin = (<usize>(bits >>> 52)) << 3;
  const sum = load<i64>(bin, BINS) + ((bits & ((1 << 52) - 1)) | (1 << 52));
  store<i64>(bin, sum, BINS);
  return sum;
}

function emptyBins(): void {
  for (let bin: usize = 0; bin < <usize>BIN_COUNT; bin++)
    if (load<u64>(bin << 3, BINS) !== 0) depositBin(bin, takeBin(bin));
  binsAreEmpty = true;
  carry();
}

function takeBin(bin: usize): i64 {
  const sum = load<i64>(bin << 3, BINS);
  store<i64>(bin << 3, 0, BINS);
  return sum;
}

/** A block adds less than 2^63 to a bin, so one that is half full can wait for the block's end. */
function addToBins(block: usize, size: usize): void {
  binsAreEmpty = false;
  let sums: i64 = 0;
  for (let at = block, end = block + size; at < end; at += 32) {
    sums |= inline.always(addToBin(load<i64>(at)));
    sums |= inline.always(addToBin(load<i64>(at, 8)));
    sums |= inline.always(addToBin(load<i64>(at, 16)));
    sums |= inline.always(addToBin(load<i64>(at, 24)));
  }
  // Every term was taken for a normal number, which is wrong in four bins.
  if ((takeBin(0) | takeBin(0x800) | takeBin(0x7ff) | takeBin(0xfff)) !== 0) addUnusual(block, size);
  if (sums < 0) emptyBins();
}

function addUnusual(block: usize, size: usize): void {
  for (let at = block; at < block + size; at += 8) {
    const bits = load<i64>(at);
    if (fieldOf(bits) === 0x7ff) note(load<f64>(at));
    // One test finds a subnormal, so that zeros cost no wrong guess of a branch.
    else if (<u64>((bits << 1) - 1) < ((<u64>1) << 53) - 1) depositValue(bits);
  }
  carry();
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

/** Adds a block whose sum two words hold, unless that is zero: the signs of its terms could then matter. */
function addTwoWords(block: usize, size: usize, magnitude: f64): bool {
  if (!sumInTwoWords(block, size, anchorFor(magnitude)) || (upperWord === 0 && lowerWord === 0)) return false;
  depositValue(reinterpret<i64>(upperWord));
  depositValue(reinterpret<i64>(lowerWord));
  return true;
}

function endQuickBlock(): void {
  seen |= NON_ZERO;
  if (++quickBlocks < MOST_QUICK_BLOCKS) return;
  carry();
  recentMagnitude = 0;
}

/** Adds a padded block of finite terms. */
function addFinite(block: usize, size: usize, magnitude: f64): void {
  const levels = looksWide(block, magnitude) ? 0 : MOST_LEVELS;
  for (let level = 0; level < levels && magnitude !== 0; level++, block = REST) {
    depositValue(reinterpret<i64>(peel(block, size, magnitude)));
    magnitude = remaining;
  }
  // Bins are quicker, but emptying them costs more than a short block does.
  if (magnitude !== 0 && size === <usize>(8 * BLOCK)) addToBins(block, size);
  else if (magnitude !== 0) for (let at = block; at < block + size; at += 8) depositValue(load<i64>(at));
  carry();
}

export function addValues(block: usize, count: i32): void {
  const size = pad(block, count);
  if (count === BLOCK && looksWide(block, recentMagnitude)) {
    addToBins(block, size);
    endQuickBlock();
    return;
  }
  if (addTwoWords(block, size, recentMagnitude)) {
    endQuickBlock();
    return;
  }
  const magnitude = magnitudeOf(block, size);
  if (magnitude > 0 && magnitude < LARGEST_PEELABLE) {
    seen |= NON_ZERO;
    recentMagnitude = magnitude;
    addFinite(block, size, magnitude);
    return;
  }
  for (let at = block; at < block + 8 * count; at += 8) {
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

/** a × b − product, exactly (Dekker). */
function productError(a: v128, b: v128, product: v128): v128 {
  if (FUSED) return mulAdd(a, b, f64x2.neg(product));
  const aHigh = inline.always(upperHalf(a));
  const bHigh = inline.always(upperHalf(b));
  const aLow = sub(a, aHigh);
  const bLow = sub(b, bHigh);
  return add(add(add(sub(mul(aHigh, bHigh), product), mul(aHigh, bLow)), mul(aLow, bHigh)), mul(aLow, bLow));
}

/** Writes each product as two fp64 values. False if one is too small for that. */
function splitProducts(left: usize, right: usize, size: usize): bool {
  const zero = f64x2.splat(0);
  const least = f64x2.splat(LEAST_SPLITTABLE);
  let underflows = zero;
  for (let at: usize = 0; at < size; at += 16) {
    const a = v128.load(left + at);
    const b = v128.load(right + at);
    const product = mul(a, b);
    v128.store(at, product, PRODUCTS);
    v128.store(at, inline.always(productError(a, b, product)), ERRORS);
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

export function addProducts(left: usize, right: usize, count: i32): void {
  pad(right, count);
  const size = pad(left, count);
  if (splitProducts(left, right, size)) {
    const products = magnitudeOf(PRODUCTS, size);
    const errors = magnitudeOf(ERRORS, size);
    if (products > 0 && products + errors < LARGEST_PEELABLE) {
      if (!addTwoWords(PRODUCTS, size, products)) addFinite(PRODUCTS, size, products);
      if (errors > 0 && !addTwoWords(ERRORS, size, errors)) addFinite(ERRORS, size, errors);
      endQuickBlock();
      return;
    }
  }
  for (let i = 0; i < count; i++) {
    const a = load<f64>(left + 8 * i);
    const b = load<f64>(right + 8 * i);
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
  if (!binsAreEmpty) emptyBins();
  else if (quickBlocks > 0) carry();
  recentMagnitude = 0;
  const taken = seen;
  seen = 0;
  return taken;
}
