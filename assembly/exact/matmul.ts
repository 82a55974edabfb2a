// Kernels on panels. Counts of lines are multiples of four.
import { multiplyPanels } from '../shared/panels';
import { add, binade, mul, sub } from '../shared/vector';

export { fuses } from '../shared/vector';

/** Products are added in runs of this length, which stay in cache and keep the error bound small. */
export const RUN: i32 = 128;

/** Above what squares can lose to underflow. Two such norms also cover products that underflow. */
const LEAST_NORM: f64 = 3.1e-151;

/** Adds the run that starts at `from` of one panel of A, times all of B, to four rows of C. */
export function multiplyRun(a: usize, b: usize, c: usize, columns: i32, length: i32, from: i32): void {
  const size = 32 * min(RUN, length - from);
  for (let j = 0; j < columns; j += 4) {
    multiplyPanels(a + 32 * from, b + 8 * j * length + 32 * from, size, c + 8 * j, 8 * columns);
  }
}

function normsOf(squares: v128, anyBits: v128): v128 {
  // The shift drops the sign, so that −0 counts as zero.
  const nonZero = i64x2.ne(i64x2.shl(anyBits, 1), i64x2.splat(0));
  return add(mul(f64x2.sqrt(squares), f64x2.splat(1 + 1e-9)), v128.and(nonZero, f64x2.splat(LEAST_NORM)));
}

/** Stores upper bounds on the Euclidean norms of a panel's lines. Only a line of zeros gets zero. */
export function measure(panel: usize, length: i32, norms: usize): void {
  let squares0 = f64x2.splat(0);
  let squares1 = squares0;
  let bits0 = squares0;
  let bits1 = squares0;
  for (let at = panel; at < panel + 32 * length; at += 32) {
    const x0 = v128.load(at);
    const x1 = v128.load(at, 16);
    squares0 = add(squares0, mul(x0, x0));
    squares1 = add(squares1, mul(x1, x1));
    bits0 = v128.or(bits0, x0);
    bits1 = v128.or(bits1, x1);
  }
  v128.store(norms, normsOf(squares0, bits0));
  v128.store(norms, normsOf(squares1, bits1), 16);
}

/** Adding 1.5 × 2^52 q and taking it away rounds to a multiple of q, here 2^−25 of a norm's binade. */
function anchorsFor(norms: usize): v128 {
  return mul(f64x2(binade(load<f64>(norms)), binade(load<f64>(norms, 8))), f64x2.splat(1.5 * <f64>(1 << 27)));
}

/**
 * Splits a panel into a slice and an exact rest (Ozaki, Ogita, Oishi and Rump). A line of the slice holds
 * multiples of q and has a norm of at most (2^26 + √length)q. By Cauchy and Schwarz, every partial sum of
 * the product of two such lines is below 2^53 q q', and so exact.
 */
export function split(panel: usize, length: i32, norms: usize, slice: usize, rest: usize): void {
  const anchor0 = anchorsFor(norms);
  const anchor1 = anchorsFor(norms + 16);
  for (let at: usize = 0; at < <usize>(32 * length); at += 32) {
    const x0 = v128.load(panel + at);
    const x1 = v128.load(panel + at, 16);
    const leading0 = sub(add(x0, anchor0), anchor0);
    const leading1 = sub(add(x1, anchor1), anchor1);
    v128.store(slice + at, leading0);
    v128.store(slice + at, leading1, 16);
    v128.store(rest + at, sub(x0, leading0));
    v128.store(rest + at, sub(x1, leading1), 16);
  }
}
