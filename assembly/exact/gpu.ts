// The aligned steps of src/numbers/exact/gpu/model.ts, for one row and a panel of eight columns. A panel
// interleaves its columns: element p of column l is at 8p + l. Values are fp64 and exponents i16.
import { add, mul } from '../shared/vector';

export const HEAP: usize = (__heap_base + 63) & ~63;

let terms = 0;
let fractionBits = 0;
let floor = 0;
/** The format of c and d, and the bits of a step's result. */
let leastNormal: f64 = 0;
let overflow: f64 = 0;
let resultBits = 0;
let toNearest = false;

export function configure(
  count: i32,
  bits: i32,
  least: i32,
  normal: f64,
  limit: f64,
  precision: i32,
  nearest: bool,
): void {
  terms = count;
  fractionBits = bits;
  floor = least;
  leastNormal = normal;
  overflow = limit;
  resultBits = precision;
  toNearest = nearest;
}

function power(exponent: i32): v128 {
  return i64x2.splat((<i64>(exponent + 1023)) << 52);
}

/** 2^exponent / divisor, for a power of two. */
function over(exponent: i32, divisor: v128): v128 {
  return i64x2.sub(power(exponent + 1023), divisor);
}

/** The power of two that a value aligns by: its binade, or that of the least normal number. */
function binadeOf(x: v128): v128 {
  return f64x2.pmin(f64x2.pmax(v128.and(x, power(1024)), f64x2.splat(leastNormal)), power(400));
}

/** To `bits` significant bits, with subnormals; past the range, to infinity. */
function rounded(x: v128, bits: i32, nearest: bool): v128 {
  const scale = over(bits - 1, binadeOf(x));
  const scaled = mul(x, scale);
  const result = mul(nearest ? f64x2.nearest(scaled) : f64x2.trunc(scaled), over(0, scale));
  const isOver = f64x2.ge(f64x2.abs(result), f64x2.splat(overflow));
  return v128.bitselect(mul(result, power(1024)), result, isOver);
}

/** What brings the last kept bit to 1, given the products' largest exponents and the c at `total`. */
function scaleFor(exponents: v128, total: usize): v128 {
  const c = v128.load(total);
  const top = i64x2.shl(i64x2.add(exponents, i64x2.splat(1023)), 52);
  return over(fractionBits, f64x2.pmax(top, v128.and(binadeOf(c), f64x2.ne(c, f64x2.splat(0)))));
}

function finish(total: usize, sum: v128, scale: v128): void {
  const exact = mul(add(sum, f64x2.trunc(mul(v128.load(total), scale))), over(0, scale));
  v128.store(total, inline.always(rounded(exact, resultBits, toNearest)));
}

/** Takes eight totals through the steps of `length` terms. */
export function chain(
  totals: usize,
  a: usize,
  aExponents: usize,
  b: usize,
  bExponents: usize,
  length: i32,
): void {
  for (const last = a + 8 * length; a < last; ) {
    let top = i16x8.splat(<i16>floor);
    for (const end = aExponents + 2 * terms; aExponents < end; aExponents += 2, bExponents += 16)
      top = i16x8.max_s(top, i16x8.add(v128.load16_splat(aExponents), v128.load(bExponents)));
    const left = i32x4.extend_low_i16x8_s(top);
    const right = i32x4.extend_high_i16x8_s(top);
    const scale0 = inline.always(scaleFor(i64x2.extend_low_i32x4_s(left), totals));
    const scale1 = inline.always(scaleFor(i64x2.extend_high_i32x4_s(left), totals + 16));
    const scale2 = inline.always(scaleFor(i64x2.extend_low_i32x4_s(right), totals + 32));
    const scale3 = inline.always(scaleFor(i64x2.extend_high_i32x4_s(right), totals + 48));
    let sum0 = f64x2.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (const end = a + 8 * terms; a < end; a += 8, b += 64) {
      const factor = v128.load64_splat(a);
      sum0 = add(sum0, f64x2.trunc(mul(mul(factor, v128.load(b)), scale0)));
      sum1 = add(sum1, f64x2.trunc(mul(mul(factor, v128.load(b, 16)), scale1)));
      sum2 = add(sum2, f64x2.trunc(mul(mul(factor, v128.load(b, 32)), scale2)));
      sum3 = add(sum3, f64x2.trunc(mul(mul(factor, v128.load(b, 48)), scale3)));
    }
    inline.always(finish(totals, sum0, scale0));
    inline.always(finish(totals + 16, sum1, scale1));
    inline.always(finish(totals + 32, sum2, scale2));
    inline.always(finish(totals + 48, sum3, scale3));
  }
}

const HALVES: usize = memory.data(64, 16);

/** As `chain`, but each two steps start from zero, and their result joins the total to nearest. */
export function widenedChain(
  totals: usize,
  a: usize,
  aExponents: usize,
  b: usize,
  bExponents: usize,
  length: i32,
): void {
  for (let at = 0; at < length; at += 2 * terms) {
    for (let lane: usize = 0; lane < 64; lane += 16) v128.store(HALVES + lane, f64x2.splat(0));
    chain(HALVES, a + 8 * at, aExponents + 2 * at, b + 64 * at, bExponents + 16 * at, 2 * terms);
    for (let lane: usize = 0; lane < 64; lane += 16)
      v128.store(
        totals + lane,
        rounded(add(v128.load(HALVES + lane), v128.load(totals + lane)), resultBits, true),
      );
  }
}
