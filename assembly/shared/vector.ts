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

export function addLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** The largest power of two up to a magnitude: 0 for a subnormal, infinity for infinity and NaN. */
export function binade(magnitude: f64): f64 {
  return reinterpret<f64>(reinterpret<u64>(magnitude) & ((<u64>0x7ff) << 52));
}

/** The unit roundoff of fp64, 2^−53. */
export const U: f64 = 1.1102230246251565e-16;
