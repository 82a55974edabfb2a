// Vectors of variable-precision numbers.
//
// A number is Σ digit[i] × 2^(26 (exponent + i)). Every digit carries the number's sign, and the top digit
// is zero only in zero. As exponents count whole digits, no operation shifts: each adds its terms exactly
// into the 64-bit columns of a long accumulator. `round` rounds that total where it lies, and `roundInto`
// takes it out. Digits of 26 bits let a column take 2,048 products before it must carry.
//
// In memory a number is its exponent, three zeros, its digits from the lowest, and three more zeros. The
// zeros let a product load four neighbouring digits without minding the ends.

const DIGIT_BITS = 26;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const DIGITS_AT = 16;
const PRODUCTS_PER_CARRY = 2000;
/** An error of one seldom hides the length of a number above this. */
const SMALL_PART = 1 << 12;
/** The limits of src/numbers/precision/operations.ts. */
const MAX_EXPONENT = 1 << 20;
const MOST_DIGITS = 16384 / DIGIT_BITS + 2;

/** Enough columns for any product, with column `ORIGIN` weighing 1. */
const ORIGIN = 2 * (MAX_EXPONENT / DIGIT_BITS + MOST_DIGITS + 8);
/** Beyond them lie the columns in which a product is rounded before it joins a sum. */
const ASIDE = 2 * ORIGIN + 4;
const COLUMNS: usize = memory.data((ASIDE + 2 * MOST_DIGITS + 8) * 8, 16);
const FACTOR: usize = memory.data(DIGITS_AT + 3 * 4, 16);

export const HEAP: usize = __heap_base;

/** The codes of `MODE_CODES`, and one more. */
enum Mode {
  NearestEven = 0,
  TowardZero = 1,
  Down = 2,
  Up = 3,
  NearestAway = 4,
  Odd = 6,
  AwayFromZero = 7,
}

let precision = 53;
let digits = 3;
let stride: usize = 40;
let mode = Mode.NearestEven;
/** Whether a product joins its sum unrounded, and a sum is rounded only at its end. */
let fused = false;
let outOfRange = false;

/** The columns in use are from `low` up to `high`. All others are zero. */
let low = i32.MAX_VALUE;
let high = 0;
let productsSinceCarry = 0;
let negative = false;

export function configure(bits: i32, digitCount: i32, modeCode: i32, fuse: bool): void {
  precision = bits;
  digits = digitCount;
  stride = (digitCount + 7) * 4;
  mode = modeCode;
  fused = fuse;
}

/** Whether a result has left the exponent range, and become zero, since the last call. */
export function leftRange(): bool {
  const left = outOfRange;
  outOfRange = false;
  return left;
}

function column(index: i32): usize {
  return COLUMNS + ((<usize>index) << 3);
}

function digit(number: usize, index: i32): i32 {
  return load<i32>(number + <usize>(index << 2), DIGITS_AT);
}

function isZero(number: usize): bool {
  return digit(number, digits - 1) === 0;
}

function leadingExponent(exponent: i32, topDigit: i32): i32 {
  return DIGIT_BITS * (exponent + digits - 1) + 31 - clz(abs(topDigit));
}

function addNumber(number: usize): void {
  if (inline.always(isZero(number))) return;
  const at = ORIGIN + load<i32>(number);
  low = min(low, at);
  high = max(high, at + digits);
  let source = number;
  for (let target = column(at), end = column(at + digits); target < end; target += 16, source += 8) {
    v128.store(target, i64x2.add(v128.load(target), v128.load32x2_s(source, DIGITS_AT)));
  }
}

/** Adds columns `from` up to `to` of a × b, four at a time, with its column 0 at `at`. A has `length` digits. */
function multiplyInto(at: i32, a: usize, length: i32, b: usize, from: i32, to: i32): void {
  const count = digits;
  for (let k = from; k < to; k += 4) {
    const first = max(0, k - count + 1);
    const end = a + <usize>(min(length, k + 4) << 2);
    let left = a + <usize>(first << 2);
    let right = b + <usize>((k - first) << 2);
    let lower = i64x2.splat(0);
    let upper = lower;
    do {
      const factor = v128.load32_splat(left, DIGITS_AT);
      const window = v128.load(right, DIGITS_AT);
      lower = i64x2.add(lower, i64x2.extmul_low_i32x4_s(factor, window));
      upper = i64x2.add(upper, i64x2.extmul_high_i32x4_s(factor, window));
      left += 4;
      right -= 4;
    } while (left < end);
    const target = column(at + k);
    v128.store(target, i64x2.add(v128.load(target), lower));
    v128.store(target, i64x2.add(v128.load(target, 16), upper), 16);
  }
}

/** Prepares the columns from `from` up to `to` for so many products each. */
function reserve(from: i32, to: i32, products: i32): void {
  productsSinceCarry += products;
  if (productsSinceCarry > PRODUCTS_PER_CARRY) {
    carry();
    productsSinceCarry = products;
  }
  low = min(low, from);
  high = max(high, to);
}

function addProduct(a: usize, length: i32, b: usize): void {
  if (digit(a, length - 1) === 0 || digit(b, digits - 1) === 0) return;
  const at = ORIGIN + load<i32>(a) + load<i32>(b);
  inline.always(reserve(at, at + length + digits - 1, length));
  inline.always(multiplyInto(at, a, length, b, 0, length + digits - 1));
}

function addRoundedProduct(a: usize, length: i32, b: usize): void {
  if (digit(a, length - 1) === 0 || digit(b, digits - 1) === 0) return;
  const sumLow = low;
  const sumHigh = high;
  const skipped = length - 3;
  low = ASIDE + skipped;
  high = ASIDE + length + digits - 1;
  inline.always(multiplyInto(ASIDE, a, length, b, skipped, length + digits - 1));
  // The low columns move this digit by `length` at most, and rounding turns only on multiples of 2^25 in it.
  const guard = <i32>(load<i64>(column(low + 1)) + (load<i64>(column(low)) >> DIGIT_BITS));
  if (((guard + length + 2) & (DIGIT_MASK >> 1)) <= 2 * (length + 2)) {
    multiplyInto(ASIDE, a, length, b, -(-skipped & 3), skipped);
    low = ASIDE;
  }
  inline.always(round(precision));
  const from = low;
  const to = high;
  const distance = ORIGIN + load<i32>(a) + load<i32>(b) - ASIDE;
  low = sumLow;
  high = sumHigh;
  inline.always(reserve(from + distance, to + distance, length));
  for (
    let source = column(from), target = column(from + distance);
    source < column(to);
    source += 8, target += 8
  ) {
    store<i64>(target, load<i64>(target) + load<i64>(source));
    store<i64>(source, 0);
  }
}

/** Makes room in the columns without changing the total. */
function carry(): void {
  let carried: i64 = 0;
  let at = low;
  for (; at < high || abs(carried) > 1; at++) {
    carried += load<i64>(column(at));
    store<i64>(column(at), carried & DIGIT_MASK);
    carried >>= DIGIT_BITS;
  }
  store<i64>(column(at - 1), load<i64>(column(at - 1)) + (carried << DIGIT_BITS));
  high = at;
}

function forgetColumns(): void {
  low = i32.MAX_VALUE;
  high = 0;
  productsSinceCarry = 0;
}

/**
 * The total in units of its top column, rounded down. It may be one off, but not just after a `carry`.
 * Top columns that nearly cancel are first folded into those below. Zero only for a total of zero.
 */
function leadingPart(): i64 {
  while (high > low) {
    const top = column(high - 1);
    const next = load<i64>(top - 8);
    const part = load<i64>(top) + ((next + (load<i64>(top - 16) >> DIGIT_BITS)) >> DIGIT_BITS);
    if (<u64>(part + SMALL_PART) > 2 * SMALL_PART) return part;
    store<i64>(top - 8, next + (load<i64>(top) << DIGIT_BITS));
    store<i64>(top, 0);
    high--;
    if (part !== 0) low = min(low, high - 1);
  }
  forgetColumns();
  return 0;
}

/** The bits of a two's-complement number, without its sign. */
function bitLength(value: i64): i32 {
  return 64 - <i32>clz(value ^ (value >> 63));
}

/** Whether a total that was rounded down must go up by one place. */
function roundsUp(odd: bool, half: bool, sticky: bool): bool {
  if (mode === Mode.NearestEven) return half & (odd | sticky);
  if (mode === Mode.NearestAway) return half & (sticky | !negative);
  if (mode === Mode.Down || !(half | sticky)) return false;
  if (mode === Mode.Odd) return !odd;
  return mode === Mode.Up || negative === (mode === Mode.TowardZero);
}

/**
 * Rounds the total to `bits`, and carries only through the columns that it drops. Sets `negative`, and
 * returns the length in bits that the total had, counted from column 0, or 0 for a total of zero.
 */
function round(bits: i32): i32 {
  let part = inline.always(leadingPart());
  if (part === 0) return 0;
  if (bitLength(part - 1) !== bitLength(part + 1)) {
    carry();
    part = leadingPart();
  }
  negative = part < 0;
  const length = DIGIT_BITS * (high - 1) + bitLength(part);
  const halfBit = length - bits - 1;
  if (halfBit < DIGIT_BITS * low) return length;

  const at = <i32>(<u32>halfBit / DIGIT_BITS);
  const last = column(at);
  let carried: i64 = 0;
  let dropped: i64 = 0;
  for (let source = column(low); source < last; source += 8) {
    carried += load<i64>(source);
    store<i64>(source, 0);
    dropped |= carried;
    carried >>= DIGIT_BITS;
  }
  carried += load<i64>(last);
  const half = (<i64>1) << (halfBit - DIGIT_BITS * at);
  const place = half << 1;
  const odd = ((carried + (load<i64>(last, 8) << DIGIT_BITS)) & place) !== 0;
  const sticky = ((dropped & DIGIT_MASK) | (carried & (half - 1))) !== 0;
  const up = inline.always(roundsUp(odd, (carried & half) !== 0, sticky));
  store<i64>(last, (carried & -place) + (place & -(<i64>up)));
  low = at;
  high = max(high, at + 1);
  return length;
}

/** Rounds the total to `bits`, stores it as a number, and clears it. */
function roundInto(result: usize, bits: i32): void {
  const length = round(bits);
  if (length === 0) {
    memory.fill(result, 0, stride);
    return;
  }
  forgetColumns();
  let first = <i32>(<u32>(length - 1) / DIGIT_BITS) - digits + 1;
  const flip = -(<i64>negative);
  let source = column(first - 1);
  let carried = ((load<i64>(source) ^ flip) - flip) >> DIGIT_BITS;
  store<i64>(source, 0);
  const top = result + <usize>((digits - 1) << 2);
  for (let target = result; target <= top; target += 4) {
    source += 8;
    carried += (load<i64>(source) ^ flip) - flip;
    store<i64>(source, 0);
    store<i32>(target, <i32>(((carried & DIGIT_MASK) ^ flip) - flip), DIGITS_AT);
    carried >>= DIGIT_BITS;
  }
  // Only a power of two outgrows its digits, and leaves them all zero.
  if (carried !== 0) {
    store<i32>(top, <i32>flip | 1, DIGITS_AT);
    first++;
  }
  store<i32>(result, first - ORIGIN);
  if (abs(leadingExponent(first - ORIGIN, load<i32>(top, DIGITS_AT))) > MAX_EXPONENT) {
    outOfRange = true;
    memory.fill(result, 0, stride);
  }
}

/** A finite fp64 value as a number of three digits. It lasts until the next call. */
function factorOf(value: f64): usize {
  const bits = reinterpret<i64>(value);
  const field = <i32>(bits >> 52) & 0x7ff;
  const fraction = bits & ((1 << 52) - 1);
  const spare = field ? 0 : <i32>clz(fraction) - 11;
  const significand = field ? fraction | (1 << 52) : fraction << spare;
  // The offset keeps the dividend positive.
  const place = <u32>(max(field, 1) - spare - 1075 + 50 * DIGIT_BITS);
  const shift = <i64>(place % DIGIT_BITS);
  const upper = significand >> (DIGIT_BITS - shift);
  const sign = <i32>(bits >> 63) | 1;
  store<i32>(FACTOR, <i32>(place / DIGIT_BITS) - 50);
  store<i32>(FACTOR, sign * (<i32>(significand << shift) & DIGIT_MASK), DIGITS_AT);
  store<i32>(FACTOR, sign * (<i32>upper & DIGIT_MASK), DIGITS_AT + 4);
  store<i32>(FACTOR, sign * <i32>(upper >> DIGIT_BITS), DIGITS_AT + 8);
  return FACTOR;
}

function addFp64(value: f64): void {
  if (value === 0) return;
  const at = ORIGIN + load<i32>(factorOf(value));
  low = min(low, at);
  high = max(high, at + 3);
  for (let i = 0; i < 3; i++) store<i64>(column(at + i), load<i64>(column(at + i)) + digit(FACTOR, i));
}

/** Adds a × b to the total, and rounds both product and sum unless operations are fused. */
function addTerm(result: usize, a: usize, length: i32, b: usize): void {
  if (fused) inline.always(addProduct(a, length, b));
  else {
    inline.always(addRoundedProduct(a, length, b));
    // Rounding upward can grow a sum without end. Taking it out reports that it left the range.
    if (inline.always(round(precision)) > DIGIT_BITS * ORIGIN + MAX_EXPONENT + 1)
      roundInto(result, precision);
  }
}

export function fromFp64(result: usize, values: usize, count: i32): void {
  for (let i = 0; i < count; i++, result += stride, values += 8) {
    addFp64(load<f64>(values));
    roundInto(result, precision);
  }
}

/** result[i] = values[i] × 2^exponents[i], for values below 2^990. */
export function fromScaled(result: usize, values: usize, exponents: usize, count: i32): void {
  for (let i = 0; i < count; i++, result += stride, values += 8, exponents += 4) {
    const exponent = load<i32>(exponents);
    const bits = ((exponent % DIGIT_BITS) + DIGIT_BITS) % DIGIT_BITS;
    addFp64(load<f64>(values) * <f64>(1 << bits));
    roundInto(result, precision);
    if (!isZero(result)) store<i32>(result, load<i32>(result) + (exponent - bits) / DIGIT_BITS);
  }
}

/** The reverse, with each value 0 or from 1/2 to below 1 in magnitude, and cut off after 53 bits. */
export function toScaled(values: usize, exponents: usize, x: usize, count: i32): void {
  for (let i = 0; i < count; i++, x += stride, values += 8, exponents += 4) {
    const top = digit(x, digits - 1);
    const length = 32 - clz(abs(top));
    const rest = ((<i64>abs(digit(x, digits - 2))) << DIGIT_BITS) | abs(digit(x, digits - 3));
    const leading = ((<i64>abs(top)) << (53 - length)) | (rest >> (length - 1));
    store<f64>(values, <f64>(top < 0 ? -leading : leading) / 9007199254740992.0);
    store<i32>(exponents, leadingExponent(load<i32>(x), top) + 1);
  }
}

/** Terms are `step` bytes apart, and are taken in that order. */
export function dot(result: usize, x: usize, y: usize, count: i32, step: isize): void {
  for (let i = 0; i < count; i++, x += step, y += step) inline.always(addTerm(result, x, digits, y));
  roundInto(result, precision);
}

/** result = alpha × x + y. */
export function axpy(result: usize, alpha: usize, x: usize, y: usize, count: i32): void {
  for (let i = 0; i < count; i++, result += stride, x += stride, y += stride) {
    if (!isZero(x)) {
      addProduct(alpha, digits, x);
      if (!fused) round(precision);
      addNumber(y);
      roundInto(result, precision);
    } else if (result !== y) memory.copy(result, y, stride);
  }
}

/** y[indices[i]] += alpha × x[i]. */
export function scatter(y: usize, indices: usize, alpha: usize, x: usize, count: i32): void {
  if (isZero(alpha)) return;
  for (let i = 0; i < count; i++, x += stride, indices += 4) {
    const target = y + stride * load<u32>(indices);
    axpy(target, alpha, x, target, 1);
  }
}

/** result[i] = x[i] × y[i]. */
export function multiplyEach(result: usize, x: usize, y: usize, count: i32): void {
  for (let i = 0; i < count; i++, result += stride, x += stride, y += stride) {
    addProduct(x, digits, y);
    roundInto(result, precision);
  }
}

/** result = A x, for fp64 values in compressed rows. */
export function multiply(
  result: usize,
  starts: usize,
  indices: usize,
  values: usize,
  rows: i32,
  x: usize,
): void {
  for (let row = 0; row < rows; row++, result += stride, starts += 4) {
    const first = <usize>load<u32>(starts);
    const end = <usize>load<u32>(starts, 4);
    for (let entry = first; entry < end; entry++) {
      const a = inline.always(factorOf(load<f64>(values + 8 * entry)));
      inline.always(addTerm(result, a, 3, x + stride * load<u32>(indices + 4 * entry)));
    }
    roundInto(result, precision);
  }
}

/** result = b − A x for an fp64 b. Each row is exact, then rounded away from zero to 53 bits. */
export function residual(
  result: usize,
  starts: usize,
  indices: usize,
  values: usize,
  rows: i32,
  x: usize,
  b: usize,
): void {
  const usual = mode;
  mode = Mode.AwayFromZero;
  for (let row = 0; row < rows; row++, result += stride, starts += 4, b += 8) {
    addFp64(load<f64>(b));
    for (let entry = <usize>load<u32>(starts); entry < load<u32>(starts, 4); entry++) {
      addProduct(factorOf(-load<f64>(values + 8 * entry)), 3, x + stride * load<u32>(indices + 4 * entry));
    }
    roundInto(result, 53);
  }
  mode = usual;
}

/**
 * Rounds each element to the bits that an i16 table gives its exponent, from −reach up to reach. Returns
 * how many it has done when it meets one with no positive entry.
 */
export function narrow(x: usize, count: i32, table: usize, reach: i32): i32 {
  for (let i = 0; i < count; i++, x += stride) {
    if (isZero(x)) continue;
    const exponent = leadingExponent(load<i32>(x), digit(x, digits - 1));
    const bits = abs(exponent) > reach ? 0 : <i32>load<i16>(table + <usize>(2 * (exponent + reach)));
    if (bits <= 0) return i;
    if (bits >= precision) continue;
    addNumber(x);
    roundInto(x, bits);
  }
  return count;
}
