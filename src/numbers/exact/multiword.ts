import { InputError } from '../../base/errors.js';
import { Accumulator } from './accumulator.js';
import { sum } from './sum.js';
import { checkLengths } from './terms.js';

/** A number that is the exact sum of its fp64 words: two for double length, four for quadruple. */
export type Multiword = ArrayLike<number> & Iterable<number>;

function wordsOf(numbers: Iterable<Multiword>): Multiword[] {
  return Array.from(numbers, (words, i) => {
    if (typeof words === 'object' && words?.length > 0) return words;
    throw new InputError(
      `number ${i + 1} must be an array of its words, not ${String(words) || 'an empty one'}`,
    );
  });
}

const longest = (numbers: readonly Multiword[]): number =>
  numbers.reduce((most, words) => Math.max(most, words.length), 1);

/** The exact sum of multiword numbers, in `words` words; by default as many as the longest has. */
export function multiwordSum(numbers: Iterable<Multiword>, words?: number): number[] {
  const terms = wordsOf(numbers);
  return new Accumulator().addAll(terms.flatMap((term) => [...term])).toWords(words ?? longest(terms));
}

/** The exact dot product of multiword numbers: every word of a factor times every word of the other. */
export function multiwordDot(a: Iterable<Multiword>, b: Iterable<Multiword>, words?: number): number[] {
  const [as, bs] = [wordsOf(a), wordsOf(b)];
  checkLengths(as.length, bs.length);
  const factors: [number[], number[]] = [[], []];
  for (const [i, first] of as.entries()) {
    const pair = [[...first], [...bs[i]]];
    // An infinite factor must meet the other's sign alone, not its zero or opposite low words.
    const [xs, ys] = pair.flat().every(Number.isFinite) ? pair : pair.map((all) => [sum(all)]);
    for (const x of xs) {
      factors[0].push(...ys.map(() => x));
      factors[1].push(...ys);
    }
  }
  return new Accumulator().addProducts(...factors).toWords(words ?? longest([...as, ...bs]));
}
