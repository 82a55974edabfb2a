import { bitLength, integerRoot } from '../formats/bits.js';

/** A real number lies from `low` to `high`, in units of 2^−bits. They are equal where it is known exactly. */
export interface Enclosure {
  readonly low: bigint;
  readonly high: bigint;
}

/** An operand is outside its function's domain, or too close to its edge to tell at this precision. */
export class OutsideDomain extends Error {}

/** Series run with this many more bits, so that all their truncations together stay below one unit. */
const GUARD = 40n;
/** Beyond e^this, no table could hold the result anyway. */
const LARGEST_EXPONENT = 4096n;

const floorDivide = (a: bigint, b: bigint): bigint => a / b - BigInt(a % b !== 0n && a < 0n !== b < 0n);
const ceilDivide = (a: bigint, b: bigint): bigint => -floorDivide(-a, b);
const least = (values: readonly bigint[]): bigint => values.reduce((a, b) => (b - a < 0n ? b : a));
const most = (values: readonly bigint[]): bigint => values.reduce((a, b) => (b - a > 0n ? b : a));
const point = (value: bigint): Enclosure => ({ low: value, high: value });

/** Fixed-point interval arithmetic with elementary functions: reference values with an error bound. */
export class Enclosures {
  private readonly shift: bigint;
  readonly one: Enclosure;
  private knownPi: Enclosure | undefined;

  constructor(readonly bits: number) {
    this.shift = BigInt(bits);
    this.one = point(1n << this.shift);
  }

  ratio(numerator: bigint, denominator = 1n): Enclosure {
    const scaled = numerator << this.shift;
    return { low: floorDivide(scaled, denominator), high: ceilDivide(scaled, denominator) };
  }

  /** integer × 2^exponent. */
  scaled(integer: bigint, exponent: number): Enclosure {
    const shift = this.shift + BigInt(exponent);
    return { low: integer << shift, high: -(-integer << shift) };
  }

  negate = (x: Enclosure): Enclosure => ({ low: -x.high, high: -x.low });
  add = (x: Enclosure, y: Enclosure): Enclosure => ({ low: x.low + y.low, high: x.high + y.high });
  subtract = (x: Enclosure, y: Enclosure): Enclosure => this.add(x, this.negate(y));
  max = (x: Enclosure, y: Enclosure): Enclosure => ({
    low: most([x.low, y.low]),
    high: most([x.high, y.high]),
  });
  min = (x: Enclosure, y: Enclosure): Enclosure => this.negate(this.max(this.negate(x), this.negate(y)));
  abs = (x: Enclosure): Enclosure => this.max(this.max(x, this.negate(x)), point(0n));

  multiply(x: Enclosure, y: Enclosure): Enclosure {
    const products = [x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high];
    if (bitLength(most(products.map((p) => (p < 0n ? -p : p)))) > 2 * this.bits + 8192)
      throw new OutsideDomain('a product is too large');
    return { low: least(products) >> this.shift, high: -(-most(products) >> this.shift) };
  }

  divide(x: Enclosure, y: Enclosure): Enclosure {
    if (y.low <= 0n && y.high >= 0n) throw new OutsideDomain('division by zero');
    const ends = (divide: typeof floorDivide): bigint[] =>
      [x.low, x.high].flatMap((a) => [y.low, y.high].map((b) => divide(a << this.shift, b)));
    return { low: least(ends(floorDivide)), high: most(ends(ceilDivide)) };
  }

  sqrt(x: Enclosure): Enclosure {
    if (x.high < 0n) throw new OutsideDomain('the square root of a negative number');
    return this.rising(this.max(x, point(0n)), (value) => {
      const root = integerRoot(value << this.shift);
      return { low: root, high: root * root === value << this.shift ? root : root + 1n };
    });
  }

  exp(x: Enclosure): Enclosure {
    if (x.high >> this.shift >= LARGEST_EXPONENT) throw new OutsideDomain('an exponential is too large');
    return this.rising(x, (value) => {
      if (value === 0n) return this.one;
      if (value < -(this.shift << this.shift)) return { low: 0n, high: 1n };
      // Each squaring doubles the relative error, and a large result magnifies it.
      const halvings = BigInt(Math.max(0, bitLength(value < 0n ? -value : value) - this.bits) + 6);
      const extra = GUARD + halvings + 2n * most([0n, value >> this.shift]);
      const scale = this.shift + extra;
      const small = value << (extra - halvings);
      let total = series(1n << scale, (term, n) => ((term * small) >> scale) / n);
      for (let i = 0n; i < halvings; i++) total = (total * total) >> scale;
      return around(total, extra);
    });
  }

  log(x: Enclosure): Enclosure {
    if (x.low <= 0n) throw new OutsideDomain('the logarithm of a number that is not positive');
    return this.rising(x, (value) => {
      if (value === this.one.low) return point(0n);
      const scale = this.shift + GUARD;
      const top = bitLength(value) - 1;
      const unit = 1n << BigInt(top);
      const atanh = (numerator: bigint, denominator: bigint): bigint =>
        oddSeries((numerator << scale) / denominator, scale, 1n);
      return around(
        2n * (atanh(value - unit, value + unit) + BigInt(top - this.bits) * atanh(1n, 3n)),
        GUARD,
      );
    });
  }

  /** By Machin's formula. */
  get pi(): Enclosure {
    const scale = this.shift + GUARD;
    const atan = (inverse: bigint): bigint => oddSeries((1n << scale) / inverse, scale, -1n);
    this.knownPi ??= around(16n * atan(5n) - 4n * atan(239n), GUARD);
    return this.knownPi;
  }

  sin(x: Enclosure): Enclosure {
    const turn = this.add(this.pi, this.pi);
    const { low, high } = this.subtract(x, this.multiply(turn, this.ratio(x.low / turn.low)));
    if (low === 0n && high === 0n) return point(0n);
    if (high - low > this.one.low) throw new OutsideDomain('an angle is too large');
    const [angle, scale] = [low << GUARD, this.shift + GUARD];
    const square = (angle * angle) >> scale;
    const value = around(
      series(angle, (term, n) => -((term * square) >> scale) / (2n * n * (2n * n + 1n))),
      GUARD,
    );
    // The slope is at most one.
    return { low: value.low - (high - low), high: value.high + (high - low) };
  }

  cos(x: Enclosure): Enclosure {
    return this.sin(this.add(x, this.divide(this.pi, this.ratio(2n))));
  }

  erf(x: Enclosure): Enclosure {
    const sum = this.rising(x, (value) => {
      if (value === 0n) return point(0n);
      const square = (value * value) >> (2n * this.shift);
      const sign = value < 0n ? -1n : 1n;
      // Here 1 − |erf x| < e^(−x²) is below one unit.
      if (square > this.shift) return around(((sign * this.sqrt(this.pi).low) << GUARD) >> 1n, GUARD);
      // The terms grow to e^(x²) before they cancel.
      const extra = GUARD + 2n * square;
      const scale = this.shift + extra;
      return around(oddSeries(value << extra, scale, -1n, true), extra);
    });
    const widened = sum.low === sum.high ? sum : { low: sum.low - 4n, high: sum.high + 4n };
    return this.divide(this.add(widened, widened), this.sqrt(this.pi));
  }

  /** A whole exponent works for any base. */
  power(x: Enclosure, y: Enclosure): Enclosure {
    const whole = y.low >> this.shift;
    if (y.low !== y.high || whole << this.shift !== y.low || whole > 64n || whole < -64n)
      return x.low === 0n && x.high === 0n && y.low > 0n ? x : this.exp(this.multiply(y, this.log(x)));
    let result = this.one;
    for (let n = whole < 0n ? -whole : whole; n > 0n; n--) result = this.multiply(result, x);
    return whole < 0n ? this.divide(this.one, result) : result;
  }

  private rising(x: Enclosure, at: (value: bigint) => Enclosure): Enclosure {
    return x.low === x.high ? at(x.low) : { low: at(x.low).low, high: at(x.high).high };
  }
}

/** Drops `extra` bits of a value whose error is below one of the units that remain. */
function around(value: bigint, extra: bigint): Enclosure {
  return { low: (value >> extra) - 1n, high: (value >> extra) + 2n };
}

/** Adds terms until they vanish. `next` gets the one before, and counts from 1. */
function series(first: bigint, next: (term: bigint, n: bigint) => bigint): bigint {
  let total = 0n;
  for (let [term, n] = [first, 1n]; term > 1n || term < -1n; term = next(term, n++)) total += term;
  return total;
}

/** x ± x³/3 + x⁵/5 …, with term n also divided by n! for the error function. */
function oddSeries(x: bigint, scale: bigint, sign: bigint, byFactorial = false): bigint {
  const square = (sign * x * x) >> scale;
  let power = x;
  return series(x, (_, n) => {
    power = ((power * square) >> scale) / (byFactorial ? n : 1n);
    return power / (2n * n + 1n);
  });
}
