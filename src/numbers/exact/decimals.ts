import { InputError } from '../../base/errors.js';
import type { DecimalValue } from '../formats/decimal.js';
import { type ExactValue, exactProduct, finite } from '../formats/exact-value.js';

/** The last digit of an exact decimal term weighs between 10^−limit and 10^limit. */
export const DECIMAL_EXPONENT_LIMIT = 10_000;

export function checkedDecimal(value: DecimalValue): DecimalValue {
  if (value.kind !== 'decimal' || value.digits === 0n) return value;
  if (Math.abs(value.exponent) <= DECIMAL_EXPONENT_LIMIT) return value;
  throw new InputError(
    `the decimal exponent ${value.exponent} is beyond ±${DECIMAL_EXPONENT_LIMIT}, the limit for exact decimals`,
  );
}

export function decimalProduct(a: DecimalValue, b: DecimalValue): DecimalValue | ExactValue {
  if (a.kind === 'decimal' && b.kind === 'decimal') {
    const sign = a.sign === b.sign ? 0 : 1;
    return { kind: 'decimal', sign, digits: a.digits * b.digits, exponent: a.exponent + b.exponent };
  }
  // Beside an infinity or a NaN, only the sign matters and whether the digits are zero.
  const [x, y] = [a, b].map((value) =>
    value.kind === 'decimal' ? finite(value.sign, value.digits, 0) : value,
  );
  return exactProduct(x, y);
}
