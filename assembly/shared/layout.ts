// The estimate and the long accumulator share one memory, so that either can read an allocated array in place.
// They are two modules because each must stay within the 4 KB that some browsers compile on their main thread.

/** The most terms at a time. Both operands of a dot product then stay in the first-level cache. */
export const BLOCK: i32 = 1024;
/** From 2^−2148 to 2^2048, and room for 2^53 terms. */
export const LIMB_COUNT: i32 = 136;
export const BIN_COUNT: i32 = 4096;

/** high, low and bound, as `finishEstimate` leaves them. */
export const RESULT: usize = 64;
/** The mask that keeps 26 bits. It lives in memory because V8 rebuilds a constant in every iteration. */
export const LEADING_BITS: usize = RESULT + 24;
export const A: usize = 128;
export const B: usize = A + 8 * BLOCK;
/** Where fp32 values wait to be widened. */
export const NARROW: usize = B + 8 * BLOCK;
/** The remainders that `peel` leaves. */
export const REST: usize = NARROW + 4 * BLOCK;
/** The rounded products of a block, and their rounding errors. */
export const PRODUCTS: usize = REST + 8 * BLOCK;
export const ERRORS: usize = PRODUCTS + 8 * BLOCK;
export const LIMBS: usize = ERRORS + 8 * BLOCK;
/** One sum of significands for each sign and exponent (Neal's large superaccumulator). */
export const BINS: usize = LIMBS + 8 * LIMB_COUNT;
/** Where allocated arrays start. */
export const HEAP: usize = BINS + 8 * BIN_COUNT;
