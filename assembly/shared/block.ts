// A block of terms in memory, and the error-free step that both the certified and the exact sum rest on.
import { A, B, BLOCK, REST } from './layout';
import { add, addLanes, binade, mul, sub, U } from './vector';

/** Converts `count` fp32 values to fp64. */
export function widen(to: usize, from: usize, count: i32): void {
  for (const end = from + 4 * count; from < end; from += 16, to += 32) {
    v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from)));
    v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from, 8)), 16);
  }
}

/**
 * Fills a block with zeros up to a multiple of eight terms, and returns its size in bytes. A block that is
 * read in place is whole, so this leaves it alone.
 */
export function pad(block: usize, count: i32): usize {
  for (; count & 7; count++) store<f64>(block + 8 * count, 0);
  return 8 * count;
}

/** A ← A × B, for factors whose products fp64 holds exactly. */
export function multiply(count: i32): void {
  for (let at: usize = 0; at < <usize>(8 * count); at += 16) {
    v128.store(at, mul(v128.load(at, A), v128.load(at, B)), A);
  }
}

/** Σ|x|, within a relative 2^−40. */
export function magnitudeOf(block: usize, size: usize): f64 {
  let m0 = f64x2.splat(0);
  let m1 = m0;
  let m2 = m0;
  let m3 = m0;
  for (let at = block; at < block + size; at += 64) {
    m0 = add(m0, f64x2.abs(v128.load(at)));
    m1 = add(m1, f64x2.abs(v128.load(at, 16)));
    m2 = add(m2, f64x2.abs(v128.load(at, 32)));
    m3 = add(m3, f64x2.abs(v128.load(at, 48)));
  }
  return addLanes(add(add(m0, m1), add(m2, m3)));
}

/**
 * The start, 1.5σ, of a running sum S that stays between σ and 2σ. σ is a power of two above four times
 * the magnitude, so the terms and their roundings move S by less than σ/2. In that binade t − S is exact
 * for t = S + x, and so is the remainder x − (t − S), which is at most σ·U. What S has gained is a multiple
 * of 2σ·U within ±σ/2, so four lanes add exactly. Near overflow the start is infinite and all sums are NaN.
 */
export function anchorFor(magnitude: f64): f64 {
  return 12 * binade(max(magnitude, f64.MIN_NORMAL_VALUE));
}

/** Σ|x| over the remainders that the last `peel` left. */
export let remaining: f64 = 0;

/** Takes the leading bits off every term, leaves the remainders in `REST`, and returns the bits' exact sum. */
export function peel(block: usize, size: usize, magnitude: f64): f64 {
  const anchor = f64x2.splat(anchorFor(magnitude));
  let s0 = anchor;
  let s1 = anchor;
  let m0 = f64x2.splat(0);
  let m1 = m0;
  for (let at: usize = 0; at < size; at += 32) {
    const x0 = v128.load(block + at);
    const x1 = v128.load(block + at, 16);
    const t0 = add(s0, x0);
    const t1 = add(s1, x1);
    const r0 = sub(x0, sub(t0, s0));
    const r1 = sub(x1, sub(t1, s1));
    v128.store(at, r0, REST);
    v128.store(at, r1, REST + 16);
    m0 = add(m0, f64x2.abs(r0));
    m1 = add(m1, f64x2.abs(r1));
    s0 = t0;
    s1 = t1;
  }
  remaining = addLanes(add(m0, m1));
  return addLanes(add(sub(s0, anchor), sub(s1, anchor)));
}

/** Whether any sign or exponent bit is set. */
export function leftBinade(changedBits: v128): bool {
  return v128.any_true(i64x2.shr_u(changedBits, 52));
}

/** The two words that `sumInTwoWords` leaves. */
export let upperWord: f64 = 0;
export let lowerWord: f64 = 0;

/**
 * Two levels of `peel` in one pass, from any `start` that `anchorFor` gave. False if a running sum leaves its
 * binade, or if bits remain: the words hold some 80 bits below a typical term. The remainders add up to at
 * most BLOCK·σ·U, which gives the second anchor.
 */
export function sumInTwoWords(block: usize, size: usize, start: f64): bool {
  if (!(start > 1e-250 && start < 1e300)) return false;
  const anchor = f64x2.splat(start);
  const lowAnchor = f64x2.splat(start * (<f64>(8 * BLOCK) * U));
  let s0 = anchor;
  let s1 = anchor;
  let low0 = lowAnchor;
  let low1 = lowAnchor;
  let changed = f64x2.splat(0);
  let lost = changed;
  for (let at = block, end = block + size; at < end; at += 32) {
    const x0 = v128.load(at);
    const x1 = v128.load(at, 16);
    const t0 = add(s0, x0);
    const t1 = add(s1, x1);
    const r0 = sub(x0, sub(t0, s0));
    const r1 = sub(x1, sub(t1, s1));
    const u0 = add(low0, r0);
    const u1 = add(low1, r1);
    changed = v128.or(changed, v128.or(v128.xor(t0, anchor), v128.xor(t1, anchor)));
    lost = v128.or(lost, v128.or(v128.xor(r0, sub(u0, low0)), v128.xor(r1, sub(u1, low1))));
    s0 = t0;
    s1 = t1;
    low0 = u0;
    low1 = u1;
  }
  upperWord = addLanes(add(sub(s0, anchor), sub(s1, anchor)));
  lowerWord = addLanes(add(sub(low0, lowAnchor), sub(low1, lowAnchor)));
  // The shift drops the sign, in which two zeros may differ.
  return !leftBinade(changed) && !v128.any_true(i64x2.shl(lost, 1));
}
