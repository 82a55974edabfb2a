// A panel interleaves four lines (rows of A, or columns of B): element p of line l is at 4p + l.
import { add, mulAdd } from './vector';

function addTo(at: usize, left: v128, right: v128): void {
  v128.store(at, add(v128.load(at), left));
  v128.store(at, add(v128.load(at, 16), right), 16);
}

/** Adds one run of a panel times a panel to 4 × 4 entries, held in eight registers. */
export function multiplyPanels(a: usize, b: usize, size: usize, c: usize, stride: usize): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  const end = a + size;
  do {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load64_splat(a);
    left0 = mulAdd(factor, left, left0);
    right0 = mulAdd(factor, right, right0);
    factor = v128.load64_splat(a, 8);
    left1 = mulAdd(factor, left, left1);
    right1 = mulAdd(factor, right, right1);
    factor = v128.load64_splat(a, 16);
    left2 = mulAdd(factor, left, left2);
    right2 = mulAdd(factor, right, right2);
    factor = v128.load64_splat(a, 24);
    left3 = mulAdd(factor, left, left3);
    right3 = mulAdd(factor, right, right3);
    a += 32;
    b += 32;
  } while (a < end);
  addTo(c, left0, right0);
  addTo(c + stride, left1, right1);
  addTo(c + 2 * stride, left2, right2);
  addTo(c + 3 * stride, left3, right3);
}
