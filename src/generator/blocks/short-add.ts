import { block, constant, currentGoal, HIGH, LOW, mux, reduceTree, type Signal } from '../hdl/index.js';
import type { CarrySave } from './compressor.js';
import { compoundAdd } from './prefix-add.js';
import type { Shortened } from './shift.js';

/**
 * Yao's sticky tree: the carry out of a + b, and whether any bit of the sum is set, without adding. The
 * sum is zero where both words are, or where a run of passing columns tops one that generates and zeros.
 * Only the columns that `counts` marks take part, and `passes` says that a carry in would cross them all.
 */
export function stickyTree(
  [a, b]: CarrySave,
  counts = constant(-1, a.width),
): { carry: Signal; sticky: Signal; passes: Signal } {
  if (a.width === 0) return { carry: LOW, sticky: LOW, passes: HIGH };
  return block('sticky_tree', { a, b, counts }, () => {
    const [differ, both, neither] = [
      a.xor(b).or(counts.not()),
      a.and(b).and(counts),
      a.or(b).and(counts).not(),
    ].map((word) => word.split(1));
    const columns = differ.map((passes, i) => ({
      passes,
      carry: both[i],
      wraps: both[i],
      empty: neither[i],
    }));
    const { passes, carry, wraps, empty } = reduceTree(columns, (lower, upper) => ({
      passes: upper.passes.and(lower.passes),
      carry: upper.carry.or(upper.passes.and(lower.carry)),
      wraps: upper.passes.and(lower.wraps).or(upper.wraps.and(lower.empty)),
      empty: upper.empty.and(lower.empty),
    }));
    return { carry, sticky: wraps.or(empty).not(), passes };
  });
}

/** The top `keep` bits of a sum. The bits below are never added: their carry picks the sum or the sum + 1. */
export function shortAdd(words: CarrySave, keep: number): Shortened {
  const [a, b] = words.map((word) => word.padLow(Math.max(0, keep - word.width)));
  return block('short_add', { a, b }, () => {
    const { carry, sticky } = stickyTree([a.dropHigh(keep), b.dropHigh(keep)]);
    const [sum, plusOne] = bothSums(a.high(keep), b.high(keep));
    return { kept: mux(carry, plusOne, sum), sticky };
  });
}

/** a + b and a + b + 1. */
export function bothSums(a: Signal, b: Signal): [sum: Signal, plusOne: Signal] {
  if (currentGoal().target.adders === 'prefix') return compoundAdd(a, b);
  const sum = a.add(b).as('sum');
  return [sum, sum.add(1)];
}
