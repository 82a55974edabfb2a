// The fast path: a nearly exact sum high + low, and a rigorous bound on what it lacks. This is the
// termination test of Kadric, Gurniak and DeHon, "Accurate Parallel Floating-Point Accumulation".
import { A, anchorFor, B, magnitudeOf, pad, peel, remaining } from '../shared/block';
import { add, addLanes, mul, sub, U } from '../shared/vector';

export { A, B, multiply, NARROW, widen } from '../shared/block';

/** high, low and bound, as `finish` leaves them. */
export const RESULT: usize = memory.data(24, 8);

/** Smaller magnitudes count as this, so that no bound underflows and each covers products that do. */
const LEAST_MAGNITUDE: f64 = 1e-270;
const SHORT_LEVELS = 4;
/** The mask that keeps 26 bits. It lives in memory because V8 rebuilds a constant in every iteration. */
const LEADING_BITS: usize = memory.data<i64>([-0x8000000]);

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

/** Whether any sign or exponent bit is set. */
function leftBinade(changedBits: v128): bool {
  return v128.any_true(i64x2.shr_u(changedBits, 52));
}

function tryValues(count: i32, size: usize): bool {
  const anchor = f64x2.splat(start);
  let s0 = anchor;
  let s1 = anchor;
  let tail0 = f64x2.splat(0);
  let tail1 = tail0;
  let changed = tail0;
  for (let at: usize = 0; at < size; at += 32) {
    const x0 = v128.load(at, A);
    const x1 = v128.load(at, A + 16);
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

/** Adds the first `count` values of A. */
export function addValues(count: i32): void {
  const size = pad(A, count);
  if (start !== 0 && tryValues(count, size)) return;
  start = anchorFor(max(magnitudeOf(A, size), LEAST_MAGNITUDE));
  if (!tryValues(count, size)) high = f64.NaN;
}

/** As `addValues`, but the bound is usually zero: short sums often are ties, which no other bound decides. */
export function addFewValues(count: i32): void {
  const size = pad(A, count);
  let magnitude = magnitudeOf(A, size);
  for (let level = 0; level < SHORT_LEVELS && magnitude !== 0; level++) {
    deposit(peel(A, size, magnitude));
    magnitude = remaining;
  }
  bound += magnitude;
}

function productMagnitude(size: usize): f64 {
  let m0 = f64x2.splat(0);
  let m1 = m0;
  for (let at: usize = 0; at < size; at += 32) {
    m0 = add(m0, f64x2.abs(mul(v128.load(at, A), v128.load(at, B))));
    m1 = add(m1, f64x2.abs(mul(v128.load(at, A + 16), v128.load(at, B + 16))));
  }
  return addLanes(add(m0, m1));
}

/**
 * With a' and b' the factors cut to 26 bits,
 * ab = a'b' + a'(b − b') + (a − a')b. The first product is exact. The other two have the same sign, so
 * their rounded sum, the cross term, also measures their rounding errors.
 */
function tryProducts(count: i32, size: usize): bool {
  const anchor = f64x2.splat(start);
  const leading = v128.load64_splat(LEADING_BITS);
  let s = anchor;
  let tail = f64x2.splat(0);
  let changed = tail;
  let crosses = tail;
  for (let at: usize = 0; at < size; at += 32) {
    const a0 = v128.load(at, A);
    const b0 = v128.load(at, B);
    const aHigh0 = v128.and(a0, leading);
    const bHigh0 = v128.and(b0, leading);
    const x0 = mul(aHigh0, bHigh0);
    const cross0 = add(mul(aHigh0, sub(b0, bHigh0)), mul(sub(a0, aHigh0), b0));
    const t0 = add(s, x0);
    const rest0 = add(sub(x0, sub(t0, s)), cross0);

    const a1 = v128.load(at, A + 16);
    const b1 = v128.load(at, B + 16);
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

/** Adds the first `count` products of A and B. */
export function addProducts(count: i32): void {
  pad(B, count);
  const size = pad(A, count);
  if (start !== 0 && tryProducts(count, size)) return;
  start = anchorFor(max(productMagnitude(size), LEAST_MAGNITUDE));
  if (!tryProducts(count, size)) high = f64.NaN;
}

/** Stores the estimate and starts a new one. After an overflow or a special value, `high` is not finite. */
export function finish(): void {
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
