// Totals by group as plain data, for another thread or another machine. Stored parts depend on this shape.
import { decodeState, encodeState } from '../state.js';
import type { Total } from '../total.js';
import { termOfWord } from './group-results.js';
import { type GroupTotals, MOST_WORDS, totalOf, type Which, widen } from './group-totals.js';

export interface GroupState {
  readonly places: number;
  /**
   * For each group: its count and its `Seen` flags; the number of words of its sum, and those; the same for
   * its squares, if they are kept; its least and most value, if they are kept.
   */
  readonly numbers: Float64Array;
  /** A group, and the accumulator states of its `Rest`: the sum, the squares, and any least and most. */
  readonly rests: readonly (readonly [number, ...Uint8Array[]])[];
}

const sumsIn = ({ kept }: GroupTotals): Which[] => (kept.squares ? ['sum', 'squares'] : ['sum']);

export function stateOf(totals: GroupTotals, groups: number): GroupState {
  const words = new Float64Array(MOST_WORDS);
  const sums = sumsIn(totals);
  let numbers = new Float64Array(10 * groups);
  let at = 0;
  const put = (value: number): void => {
    if (at === numbers.length) {
      const larger = new Float64Array(2 * at);
      larger.set(numbers);
      numbers = larger;
    }
    numbers[at++] = value;
  };
  for (let group = 0; group < groups; group++) {
    put(totals.count(group));
    put(totals.seen[group]);
    for (const which of sums) {
      const length = totals.wordsOf(group, which, words);
      put(length);
      for (let i = 0; i < length; i++) put(words[i]);
    }
    if (!totals.kept.extremes) continue;
    put(totals.least[group]);
    put(totals.most[group]);
  }
  const rests = [...totals.rests].map(([group, { sum, squares, least, most }]) => {
    const held = [sum, squares, least, most].filter((total): total is Total => total !== undefined);
    return [group, ...held.map((total) => encodeState({ total, count: 0 }))] as const;
  });
  return { places: totals.places ?? 0, numbers: numbers.slice(0, at), rests };
}

/** Adds the state's group i to `groups[i]`. */
export function mergeState(
  totals: GroupTotals,
  groups: Int32Array,
  { places, numbers, rests }: GroupState,
): void {
  totals.places ??= places;
  const sameUnits = totals.places === places;
  const sums = sumsIn(totals);
  let at = 0;
  for (const group of groups) {
    totals.addCount(group, numbers[at++]);
    totals.seen[group] |= numbers[at++];
    for (const which of sums) {
      for (let left = numbers[at++]; left > 0; left--, at++) {
        if (sameUnits) totals.addWord(group, which, numbers[at]);
        else totals.restOf(group)[which].add(termOfWord(numbers[at], which === 'sum' ? places : 2 * places));
      }
    }
    for (let left = totals.kept.extremes ? 2 : 0; left > 0; left--, at++) {
      if (!Number.isFinite(numbers[at])) continue;
      if (sameUnits) totals.noteExtreme(group, numbers[at]);
      else widen(totals.restOf(group), totalOf(termOfWord(numbers[at], places)));
    }
  }
  for (const [index, ...states] of rests) {
    const rest = totals.restOf(groups[index]);
    const [sum, squares, ...ends] = states.map((bytes) => decodeState(bytes).total);
    rest.sum.merge(sum);
    rest.squares.merge(squares);
    for (const end of ends) widen(rest, end);
  }
}
