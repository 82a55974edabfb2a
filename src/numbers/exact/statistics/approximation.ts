import { productError, sumError } from '../../formats/error-free.js';
import { FP64 } from '../../formats/names.js';
import { certainCode, certainFp32, certainFp64, isNative } from '../certain.js';
import { resultAsNumber, type Target } from '../options.js';

/** Below this a product's error may itself underflow. */
const SMALLEST_PRODUCT = 2 ** -900;
/** Covers the roundings of a bound's own arithmetic. */
const MARGIN = 1 + 2 ** -30;

/**
 * A real number that is within `bound` of high + low. Each operation measures its own error, so an exact
 * result keeps a bound of zero, which decides a tie. After an overflow it is NaN, and proves nothing.
 */
export class Approximation {
  high = 0;
  low = 0;
  bound = 0;

  set(high: number, low = 0, bound = 0): this {
    this.high = high;
    this.low = low;
    this.bound = bound;
    return this;
  }

  copy({ high, low, bound }: Approximation): this {
    return this.set(high, low, bound);
  }

  add(term: number): this {
    const sum = this.high + term;
    const error = sumError(this.high, term, sum);
    const low = this.low + error;
    this.bound += Math.abs(sumError(this.low, error, low));
    this.high = sum + low;
    this.low = sumError(sum, low, this.high);
    return this;
  }

  addProduct(a: number, b: number): this {
    if (a === 0 || b === 0) return this;
    const product = a * b;
    if (Math.abs(product) < SMALLEST_PRODUCT) this.bound += 2 * SMALLEST_PRODUCT;
    else this.add(product).add(productError(a, b, product));
    return this;
  }

  /** n Σxy − Σx Σy, which is n² times the population's covariance. */
  setSpread(count: number, products: Approximation, x: Approximation, y: Approximation): this {
    const fromSums = x.bound * (Math.abs(y.high) + y.bound) + y.bound * Math.abs(x.high);
    const underflow = x.bound + y.bound > 0 ? SMALLEST_PRODUCT : 0;
    return this.set(0, 0, count * products.bound + fromSums + underflow)
      .addProduct(count, products.high)
      .addProduct(-x.high, y.high)
      .addProduct(count, products.low)
      .addProduct(-x.high, y.low)
      .addProduct(-x.low, y.high)
      .addProduct(-x.low, y.low);
  }

  /** The divisor is positive. */
  divide(divisor: number): this {
    const high = this.high / divisor;
    const low = this.addProduct(-high, divisor).high / divisor;
    return this.addProduct(-low, divisor).#settle(high, low, divisor);
  }

  /** The number is not negative. With r near √v, |√v − r| is at most |v − r²| / r. */
  root(): this {
    if (this.isZero()) return this;
    const high = Math.sqrt(this.high);
    const low = this.addProduct(-high, high).high / (2 * high);
    return this.addProduct(-2 * high, low)
      .addProduct(-low, low)
      .#settle(high, low, high / 2);
  }

  isZero(): boolean {
    return this.high === 0 && this.bound === 0;
  }

  /** The rounded number where the bound proves it, else NaN. The sign of a zero is the caller's to decide. */
  rounded(target: Target): number {
    const { high, low } = this;
    const bound = this.bound * MARGIN;
    if (isNative(target))
      return target.format === FP64 ? certainFp64(high, low, bound) : certainFp32(high, low, bound);
    const code = certainCode(high, low, bound, target);
    return code === undefined ? Number.NaN : resultAsNumber(code, target.format);
  }

  /** Becomes high + low, with what is left of itself, over `divisor`, as the bound. */
  #settle(high: number, low: number, divisor: number): this {
    const left = Math.abs(this.high) + Math.abs(this.low) + this.bound;
    return this.set(high, 0, left === 0 ? 0 : (left / divisor) * MARGIN + SMALLEST_PRODUCT).add(low);
  }
}
