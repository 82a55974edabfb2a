// Short names for operations on two fp64 lanes. The compiler inlines them.

export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}

/** Whether this is the build for relaxed SIMD, which runs only where `fuses` holds. */
export const FUSED: bool = ASC_FEATURE_RELAXED_SIMD;

/** a × b + c: with one rounding if `FUSED`, else with two. */
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, c);
  return add(mul(a, b), c);
}

/** c − a × b, in the same way. */
export function mulSubtract(a: v128, b: v128, c: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_nmadd(a, b, c);
  return sub(c, mul(a, b));
}

/** Whether both keep the last bit of a square that fp64 cannot hold. A relaxed instruction need not. */
export function fuses(root: f64): bool {
  const x = f64x2.splat(root);
  const square = mul(x, x);
  const zero = f64x2.splat(0);
  const errors = mul(mulAdd(x, x, f64x2.neg(square)), mulSubtract(x, x, square));
  return i64x2.all_true(f64x2.lt(errors, zero));
}

export function addLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** The largest power of two up to a magnitude: 0 for a subnormal, infinity for infinity and NaN. */
export function binade(magnitude: f64): f64 {
  return reinterpret<f64>(reinterpret<u64>(magnitude) & ((<u64>0x7ff) << 52));
}

/** The unit roundoff of fp64, 2^−53. */
export const U: f64 = 1.1102230246251565e-16;
