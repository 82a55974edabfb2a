// The fast path: a nearly exact sum high + low, and a rigorous bound on what it lacks. This is the
// termination test of Kadric, Gurniak and DeHon, "Accurate Parallel Floating-Point Accumulation".
import {
  anchorFor,
  leftBinade,
  lowerWord,
  magnitudeOf,
  pad,
  peel,
  remaining,
  sumInTwoWords,
  upperWord,
} from '../shared/block';
import { LEADING_BITS, REST, RESULT } from '../shared/layout';
import { add, addLanes, FUSED, mul, mulAdd, sub, U } from '../shared/vector';

export { multiply, widen } from '../shared/block';
export { A, B, HEAP, NARROW, RESULT } from '../shared/layout';
export { fuses } from '../shared/vector';

/** Smaller magnitudes count as this, so that no bound underflows and each covers products that do. */
const LEAST_MAGNITUDE: f64 = 1e-270;
const SHORT_LEVELS = 4;
store<i64>(LEADING_BITS, -0x8000000);

let high: f64 = 0;
let low: f64 = 0;
let bound: f64 = 0;
/**
 * The anchor is a guess: the last block's. A block is added again, with an anchor of its own, if a running
 * sum leaves the anchor's binade. That is all that the error-free step needs (see `anchorFor`).
 */
let start: f64 = 0;

/** a + b − sum, exactly, where sum is the rounded a + b (Knuth). */
function roundingError(a: f64, b: f64, sum: f64): f64 {
  const fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

function deposit(term: f64): void {
  const newHigh = high + term;
  const error = roundingError(high, term, newHigh);
  const newLow = low + error;
  bound += abs(roundingError(low, error, newLow));
  high = newHigh;
  low = newLow;
}

/**
 * Bounds the error of a block's rounded tail. A lane of it takes count/4 additions, and a term meets at
 * most eight more roundings in its products and between the lanes. Each rounding costs at most U times the
 * magnitudes added: `count` remainders of at most σ·U < start·U, and the `others`.
 */
function tailBound(count: i32, others: f64): f64 {
  return <f64>(count / 4 + 10) * U * (<f64>count * U * start + others);
}

function tryValues(block: usize, count: i32, size: usize): bool {
  const anchor = f64x2.splat(start);
  let s0 = anchor;
  let s1 = anchor;
  let tail0 = f64x2.splat(0);
  let tail1 = tail0;
  let changed = tail0;
  for (let at = block, end = block + size; at < end; at += 32) {
    const x0 = v128.load(at);
    const x1 = v128.load(at, 16);
    const t0 = add(s0, x0);
    const t1 = add(s1, x1);
    tail0 = add(tail0, sub(x0, sub(t0, s0)));
    tail1 = add(tail1, sub(x1, sub(t1, s1)));
    changed = v128.or(changed, v128.or(v128.xor(t0, anchor), v128.xor(t1, anchor)));
    s0 = t0;
    s1 = t1;
  }
  if (leftBinade(changed)) return false;
  deposit(addLanes(add(sub(s0, anchor), sub(s1, anchor))));
  deposit(addLanes(add(tail0, tail1)));
  bound += tailBound(count, 0);
  return true;
}

export function estimateValues(block: usize, count: i32): void {
  const size = pad(block, count);
  if (start !== 0 && tryValues(block, count, size)) return;
  start = anchorFor(max(magnitudeOf(block, size), LEAST_MAGNITUDE));
  if (!tryValues(block, count, size)) high = f64.NaN;
}

/** As `estimateValues`, but the bound is usually zero: short sums often are ties, which no other bound decides. */
export function estimateFew(block: usize, count: i32): void {
  const size = pad(block, count);
  let magnitude = magnitudeOf(block, size);
  for (let level = 0; level < SHORT_LEVELS && magnitude !== 0; level++) {
    deposit(peel(level ? REST : block, size, magnitude));
    magnitude = remaining;
  }
  bound += magnitude;
}

/** The nearest fp64 value to the sum of one block, or 0 if that is not quickly found. */
export function sumFew(block: usize, count: i32): f64 {
  const size = pad(block, count);
  return sumInTwoWords(block, size, anchorFor(magnitudeOf(block, size))) ? upperWord + lowerWord : 0;
}

function productMagnitude(a: usize, b: usize, size: usize): f64 {
  let m0 = f64x2.splat(0);
  let m1 = m0;
  for (let at: usize = 0; at < size; at += 32) {
    m0 = add(m0, f64x2.abs(mul(v128.load(a + at), v128.load(b + at))));
    m1 = add(m1, f64x2.abs(mul(v128.load(a + at, 16), v128.load(b + at, 16))));
  }
  return addLanes(add(m0, m1));
}

/** The step of `peel` on the unrounded product. Only its remainder, at most σ·U, is rounded. */
function tryFusedProducts(a: usize, b: usize, count: i32, size: usize): bool {
  const anchor = f64x2.splat(start);
  let s0 = anchor;
  let s1 = anchor;
  let tail0 = f64x2.splat(0);
  let tail1 = tail0;
  let changed = tail0;
  for (const end = a + size; a < end; a += 32, b += 32) {
    const a0 = v128.load(a);
    const b0 = v128.load(b);
    const a1 = v128.load(a, 16);
    const b1 = v128.load(b, 16);
    const t0 = mulAdd(a0, b0, s0);
    const t1 = mulAdd(a1, b1, s1);
    tail0 = add(tail0, mulAdd(a0, b0, sub(s0, t0)));
    tail1 = add(tail1, mulAdd(a1, b1, sub(s1, t1)));
    changed = v128.or(changed, v128.or(v128.xor(t0, anchor), v128.xor(t1, anchor)));
    s0 = t0;
    s1 = t1;
  }
  if (leftBinade(changed)) return false;
  deposit(addLanes(add(sub(s0, anchor), sub(s1, anchor))));
  deposit(addLanes(add(tail0, tail1)));
  bound += tailBound(count, 0);
  return true;
}

/**
 * With a' and b' the factors cut to 26 bits,
 * ab = a'b' + a'(b − b') + (a − a')b. The first product is exact. The other two have the same sign, so
 * their rounded sum, the cross term, also measures their rounding errors.
 */
function tryProducts(a: usize, b: usize, count: i32, size: usize): bool {
  if (FUSED) return tryFusedProducts(a, b, count, size);
  const anchor = f64x2.splat(start);
  const leading = v128.load64_splat(LEADING_BITS);
  let s = anchor;
  let tail = f64x2.splat(0);
  let changed = tail;
  let crosses = tail;
  for (const end = a + size; a < end; a += 32, b += 32) {
    const a0 = v128.load(a);
    const b0 = v128.load(b);
    const aHigh0 = v128.and(a0, leading);
    const bHigh0 = v128.and(b0, leading);
    const x0 = mul(aHigh0, bHigh0);
    const cross0 = add(mul(aHigh0, sub(b0, bHigh0)), mul(sub(a0, aHigh0), b0));
    const t0 = add(s, x0);
    const rest0 = add(sub(x0, sub(t0, s)), cross0);

    const a1 = v128.load(a, 16);
    const b1 = v128.load(b, 16);
    const aHigh1 = v128.and(a1, leading);
    const bHigh1 = v128.and(b1, leading);
    const x1 = mul(aHigh1, bHigh1);
    const cross1 = add(mul(aHigh1, sub(b1, bHigh1)), mul(sub(a1, aHigh1), b1));
    s = add(t0, x1);
    const rest1 = add(sub(x1, sub(s, t0)), cross1);

    tail = add(tail, add(rest0, rest1));
    changed = v128.or(changed, v128.or(v128.xor(t0, anchor), v128.xor(s, anchor)));
    crosses = add(crosses, add(f64x2.abs(cross0), f64x2.abs(cross1)));
  }
  if (leftBinade(changed)) return false;
  deposit(addLanes(sub(s, anchor)));
  deposit(addLanes(tail));
  bound += tailBound(count, addLanes(crosses));
  return true;
}

export function estimateProducts(a: usize, b: usize, count: i32): void {
  pad(b, count);
  const size = pad(a, count);
  if (start !== 0 && tryProducts(a, b, count, size)) return;
  start = anchorFor(max(productMagnitude(a, b, size), LEAST_MAGNITUDE));
  if (!tryProducts(a, b, count, size)) high = f64.NaN;
}

/** Stores the estimate and starts a new one. After an overflow or a special value, `high` is not finite. */
export function finishEstimate(): void {
  const sum = high + low;
  store<f64>(RESULT, sum);
  store<f64>(RESULT, roundingError(high, low, sum), 8);
  // The margin covers the roundings of the bound's own arithmetic.
  store<f64>(RESULT, bound * 1.001, 16);
  high = 0;
  low = 0;
  bound = 0;
  start = 0;
}
