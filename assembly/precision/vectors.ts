// Vectors of variable-precision numbers.
//
// A number is Σ digit[i] × 2^(26 (exponent + i)). Every digit carries the number's sign, and the top digit
// is zero only in zero. As exponents count whole digits, no operation shifts: each adds its terms exactly
// into the 64-bit columns of a long accumulator, and `roundInto` takes the total out. Digits of 26 bits let
// a column take 2,048 products before it must carry.
//
// In memory a number is its exponent, three zeros, its digits from the lowest, and three more zeros. The
// zeros let a product load four neighbouring digits without minding the ends.

const DIGIT_BITS = 26;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const DIGITS_AT = 16;
const PRODUCTS_PER_CARRY = 2000;
/** The limits of src/precision/operations.ts. */
const MAX_EXPONENT = 1 << 20;
const MOST_DIGITS = 16384 / DIGIT_BITS + 2;

/** Enough columns for any product, with column `ORIGIN` weighing 1. */
const ORIGIN = 2 * (MAX_EXPONENT / DIGIT_BITS + MOST_DIGITS + 8);
const COLUMNS: usize = memory.data(2 * ORIGIN * 8, 16);
/** The magnitude of a total, in digits. Zeros lie before it, for totals shorter than a number. */
const TOTAL: usize = memory.data((2 * ORIGIN + MOST_DIGITS) * 4, 16) + MOST_DIGITS * 4;
const PRODUCT: usize = memory.data((MOST_DIGITS + 7) * 4, 16);
const PARTIAL_SUM: usize = memory.data((MOST_DIGITS + 7) * 4, 16);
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

function totalDigit(index: i32): usize {
  return TOTAL + <usize>(index << 2);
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

/** Adds a × b, where a has `length` digits, four columns at a time. */
function addProduct(a: usize, length: i32, b: usize): void {
  const count = digits;
  if (digit(a, length - 1) === 0 || digit(b, count - 1) === 0) return;
  const at = ORIGIN + load<i32>(a) + load<i32>(b);
  const columns = length + count - 1;
  productsSinceCarry += length;
  if (productsSinceCarry > PRODUCTS_PER_CARRY) {
    carry();
    productsSinceCarry = length;
  }
  low = min(low, at);
  high = max(high, at + columns);
  for (let k = 0; k < columns; k += 4) {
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

/** Replaces 2^(26 length) − m in `TOTAL` by m. */
function negateTotal(length: i32): void {
  let borrow = 0;
  for (let i = 0; i < length; i++) {
    borrow -= load<i32>(totalDigit(i));
    store<i32>(totalDigit(i), borrow & DIGIT_MASK);
    borrow >>= DIGIT_BITS;
  }
}

function roundsAway(odd: bool, half: bool, sticky: bool, negative: bool): bool {
  if (mode === Mode.NearestEven) return half & (odd | sticky);
  if (mode === Mode.NearestAway) return half;
  if (mode === Mode.TowardZero || !(half | sticky)) return false;
  if (mode === Mode.Odd) return !odd;
  return mode === Mode.AwayFromZero || negative === (mode === Mode.Down);
}

/** Rounds `TOTAL`, whose top digit is at `top`, to `bits`. Returns where its top digit is then. */
function roundTotal(top: i32, bits: i32, negative: bool): i32 {
  const cut = DIGIT_BITS * top + 32 - clz(load<i32>(totalDigit(top))) - bits;
  if (cut <= 0) return top;
  let at = <i32>(<u32>cut / DIGIT_BITS);
  const shift = cut - DIGIT_BITS * at;
  const last = load<i32>(totalDigit(at));
  // The dropped bits of this digit and all of the next, as a fraction of the last place.
  const dropped =
    (((<u64>last) << DIGIT_BITS) | <u64>load<i32>(totalDigit(at - 1))) << (<u64>(64 - DIGIT_BITS - shift));
  let sticky = dropped << 1 !== 0;
  for (let i = at - 2; !sticky && i >= 0; i--) sticky = load<i32>(totalDigit(i)) !== 0;
  for (let i = at - 1; i > top - digits; i--) store<i32>(totalDigit(i), 0);
  const kept = last >> shift;
  const away = inline.always(roundsAway(<bool>(kept & 1), <i64>dropped < 0, sticky, negative));
  let sum = (kept + <i32>away) << shift;
  while (sum > DIGIT_MASK) {
    store<i32>(totalDigit(at++), 0);
    sum = at > top ? 1 : load<i32>(totalDigit(at)) + 1;
  }
  store<i32>(totalDigit(at), sum);
  return max(top, at);
}

/** Rounds the accumulator to `bits`, stores it as a number, and clears it. */
function roundInto(result: usize, bits: i32): void {
  const base = low;
  const end = high;
  low = i32.MAX_VALUE;
  high = 0;
  productsSinceCarry = 0;
  if (end === 0) {
    memory.fill(result, 0, stride);
    return;
  }
  // The top columns nearly always tell the sign, which saves a pass to negate.
  let sign = (load<i64>(column(end - 1)) + (load<i64>(column(end - 2)) >> DIGIT_BITS)) >> 63;
  let carried: i64 = 0;
  let target = TOTAL;
  for (let source = column(base), stop = column(end + 2); source < stop; source += 8, target += 4) {
    carried += (load<i64>(source) ^ sign) - sign;
    store<i64>(source, 0);
    store<i32>(target, <i32>carried & DIGIT_MASK);
    carried >>= DIGIT_BITS;
  }
  let top = end + 1 - base;
  if (carried < 0) {
    negateTotal(top + 1);
    sign = ~sign;
  }
  while (top >= 0 && load<i32>(totalDigit(top)) === 0) top--;
  if (top < 0) {
    memory.fill(result, 0, stride);
    return;
  }
  top = inline.always(roundTotal(top, bits, sign !== 0));
  const first = top - digits + 1;
  const exponent = base + first - ORIGIN;
  if (abs(leadingExponent(exponent, load<i32>(totalDigit(top)))) > MAX_EXPONENT) {
    outOfRange = true;
    memory.fill(result, 0, stride);
    return;
  }
  store<i32>(result, exponent);
  const flip = <i32>sign;
  for (let source = totalDigit(first), stop = totalDigit(top); source <= stop; source += 4, result += 4) {
    store<i32>(result, (load<i32>(source) ^ flip) - flip, DIGITS_AT);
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

/** result = addend + a × b, with the product rounded unless operations are fused. */
function multiplyAdd(result: usize, a: usize, length: i32, b: usize, addend: usize): void {
  addProduct(a, length, b);
  if (!fused) {
    roundInto(PRODUCT, precision);
    addNumber(PRODUCT);
  }
  addNumber(addend);
  roundInto(result, precision);
}

/** Adds a × b to a sum of products, which is in the accumulator if fused, and else in `result`. */
function addTerm(result: usize, a: usize, length: i32, b: usize, isFirst: bool): void {
  if (fused || isFirst) {
    inline.always(addProduct(a, length, b));
    if (!fused) roundInto(result, precision);
  } else multiplyAdd(result, a, length, b, result);
}

export function fromFp64(result: usize, values: usize, count: i32): void {
  for (let i = 0; i < count; i++, result += stride, values += 8) {
    addFp64(load<f64>(values));
    roundInto(result, precision);
  }
}

/** Terms are `step` bytes apart, and are taken in that order. */
export function dot(result: usize, x: usize, y: usize, count: i32, step: isize): void {
  for (let i = 0; i < count; i++, x += step, y += step)
    inline.always(addTerm(PARTIAL_SUM, x, digits, y, i === 0));
  if (fused || count === 0) roundInto(result, precision);
  else memory.copy(result, PARTIAL_SUM, stride);
}

/** result = alpha × x + y. */
export function axpy(result: usize, alpha: usize, x: usize, y: usize, count: i32): void {
  for (let i = 0; i < count; i++, result += stride, x += stride, y += stride) {
    if (!isZero(x)) multiplyAdd(result, alpha, digits, x, y);
    else if (result !== y) memory.copy(result, y, stride);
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
      inline.always(addTerm(result, a, 3, x + stride * load<u32>(indices + 4 * entry), entry === first));
    }
    if (fused || first === end) roundInto(result, precision);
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
