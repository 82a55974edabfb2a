import { type DecimalValue, decimalToBinary } from '../numbers/formats/decimal.js';
import { type ExactValue, exactSum } from '../numbers/formats/exact-value.js';
import { FP64 } from '../numbers/formats/names.js';
import { fromNumber } from '../numbers/formats/number.js';
import type { Term, Values } from './source.js';

export function nearestNumber(term: Term): number {
  return FP64.decode(FP64.round(term.kind === 'decimal' ? decimalToBinary(term, FP64) : term).code);
}

export function nearestNumbers(values: Values): Float64Array | Float32Array {
  return Array.isArray(values) ? Float64Array.from(values, nearestNumber) : values;
}

export function termAt(values: Values, index: number): Term {
  const value = values[index];
  return typeof value === 'number' ? fromNumber(value) : value;
}

export function asDecimal(term: Term): DecimalValue {
  if (term.kind !== 'finite') return term;
  const { sign, significand, exponent } = term;
  const digits = exponent < 0 ? significand * 5n ** BigInt(-exponent) : significand << BigInt(exponent);
  return { kind: 'decimal', sign, digits, exponent: Math.min(exponent, 0) };
}

/** Decimal digits further apart than this are not worth writing out. */
const WIDEST_SUM = 40_000;

/** The exact sum of a few terms. */
export function addTerms(terms: readonly Term[]): Term {
  if (terms.every((term) => term.kind !== 'decimal')) return exactSum(terms as ExactValue[]);
  const decimals = terms.map(asDecimal).filter((term) => term.kind === 'decimal');
  if (decimals.length < terms.length)
    return exactSum(terms.filter((term) => term.kind === 'nan' || term.kind === 'infinity') as ExactValue[]);
  const exponents = decimals.map(({ exponent }) => exponent);
  const exponent = exponents.reduce((a, b) => Math.min(a, b));
  if (exponents.some((other) => other - exponent > WIDEST_SUM))
    return exactSum(terms.map((term) => fromNumber(nearestNumber(term))));
  const total = decimals.reduce(
    (sum, term) => sum + (term.sign ? -term.digits : term.digits) * 10n ** BigInt(term.exponent - exponent),
    0n,
  );
  return { kind: 'decimal', sign: total < 0n ? 1 : 0, digits: total < 0n ? -total : total, exponent };
}
