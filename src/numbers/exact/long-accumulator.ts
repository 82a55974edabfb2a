import { exactProduct } from '../formats/exact-value.js';
import { type BlockFeeder, feederFor } from './block-feeder.js';
import { checkLengths, type Terms, termAt } from './terms.js';
import type { Total } from './total.js';

/** The weight of the first limb: the square of the smallest fp64 value. */
const LOWEST_EXPONENT = -2148;

/** Moves the kernel's contents to `total`. */
function drain({ exact, limbs: words }: BlockFeeder, total: Total): void {
  total.seen |= exact.finish();
  for (let at = 0; at < words.length; at += 2) {
    if (words[at] !== 0) total.addScaled(BigInt(words[at]), LOWEST_EXPONENT + 16 * at);
  }
  words.fill(0);
}

export function addTerms(total: Total, terms: Terms): void {
  if (terms.numbers) {
    const feeder = feederFor(terms.numbers);
    feeder.addValues(terms.numbers, feeder.exact.addValues);
    drain(feeder, total);
  } else for (const value of terms.exact) total.add(value);
}

export function addProducts(total: Total, a: Terms, b: Terms): void {
  checkLengths(a.length, b.length);
  if (a.numbers && b.numbers) {
    const feeder = feederFor(a.numbers, b.numbers);
    feeder.addProducts(a.numbers, b.numbers, feeder.exact.addProducts, feeder.exact.addValues);
    drain(feeder, total);
  } else for (let i = 0; i < a.length; i++) total.add(exactProduct(termAt(a, i), termAt(b, i)));
}
