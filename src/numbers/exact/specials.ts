import type { ExactValue } from '../formats/exact-value.js';
import type { Terms } from './terms.js';
import { Seen } from './total.js';

/** How many terms are +∞, −∞ and NaN, so that each can be taken out again. */
export type SpecialCounts = [number, number, number];

export const SPECIAL_FLAGS = [Seen.plusInfinity, Seen.minusInfinity, Seen.nan] as const;

/** A value's place in `SpecialCounts`, or −1 if it is finite. */
export function specialIndex(value: number): number {
  return Number.isFinite(value) ? -1 : Number.isNaN(value) ? 2 : Number(value < 0);
}

/** A number that multiplies as the value does where the other factor is an infinity or a NaN. */
export function specialStandIn(value: ExactValue): number {
  if (value.kind === 'nan') return Number.NaN;
  const magnitude = value.kind === 'infinity' ? Number.POSITIVE_INFINITY : Number(value.significand !== 0n);
  return value.sign ? -magnitude : magnitude;
}

/** Counts the special terms of `a`, or the special products of `a` and `b`. */
export function countSpecials(counts: SpecialCounts, a: Terms, b?: Terms): void {
  const at = (terms: Terms, i: number): number =>
    terms.numbers ? terms.numbers[i] : specialStandIn(terms.exact[i]);
  for (let i = 0; i < a.length; i++) {
    const x = at(a, i);
    const y = b ? at(b, i) : 1;
    if (!Number.isFinite(x) || !Number.isFinite(y)) counts[specialIndex(x * y)]++;
  }
}
