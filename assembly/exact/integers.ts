// Products of 16-bit integers, eight to an instruction. A panel interleaves pairs of elements of its lines:
// four rows of A, or eight columns of B.

export const HEAP: usize = (__heap_base + 63) & ~63;

function addFour(at: usize, sums: v128): void {
  v128.store(at, f64x2.add(v128.load(at), f64x2.convert_low_i32x4_s(sums)));
  const upper = v128.shuffle<i32>(sums, sums, 2, 3, 2, 3);
  v128.store(at, f64x2.add(v128.load(at, 16), f64x2.convert_low_i32x4_s(upper)), 16);
}

function addDots(sums: v128, a: v128, b: v128): v128 {
  return i32x4.add(sums, i32x4.dot_i16x8_s(a, b));
}

/** Adds a run of a panel times a panel to 4 × 8 fp64 entries. The run's sums must fit 32 bits. */
function multiplyRun(a: usize, b: usize, pairs: i32, c: usize, stride: usize): void {
  let left0 = i32x4.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  const end = a + 16 * pairs;
  do {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let pair = v128.load32_splat(a);
    left0 = addDots(left0, pair, left);
    right0 = addDots(right0, pair, right);
    pair = v128.load32_splat(a, 4);
    left1 = addDots(left1, pair, left);
    right1 = addDots(right1, pair, right);
    pair = v128.load32_splat(a, 8);
    left2 = addDots(left2, pair, left);
    right2 = addDots(right2, pair, right);
    pair = v128.load32_splat(a, 12);
    left3 = addDots(left3, pair, left);
    right3 = addDots(right3, pair, right);
    a += 16;
    b += 32;
  } while (a < end);
  addFour(c, left0);
  addFour(c + 32, right0);
  addFour(c + stride, left1);
  addFour(c + stride + 32, right1);
  addFour(c + 2 * stride, left2);
  addFour(c + 2 * stride + 32, right2);
  addFour(c + 3 * stride, left3);
  addFour(c + 3 * stride + 32, right3);
}

/** Sets four rows of C to a panel of A times so many columns of B, in runs of `run` pairs. */
export function multiply(a: usize, b: usize, c: usize, columns: i32, pairs: i32, run: i32): void {
  memory.fill(c, 0, 32 * columns);
  for (let j = 0; j < columns; j += 8, b += 32 * pairs) {
    for (let from = 0; from < pairs; from += run)
      multiplyRun(a + 16 * from, b + 32 * from, min(run, pairs - from), c + 8 * j, 8 * columns);
  }
}
