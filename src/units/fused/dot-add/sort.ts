import { BitHeap } from '../../../generator/blocks/index.js';
import { anyOf, block, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';

/**
 * Sorts by decreasing key: one comparison for each pair, and a count of lost comparisons for each rank.
 * It returns a crossbar, which puts any words in that order. Ties keep their order.
 */
export function sortByKey(keys: readonly Signal[]): (words: readonly Signal[]) => Signal[] {
  const ranks = block('rank', { key: keys }, () => {
    const losses = keys.map(() => new BitHeap(ceilLog2(keys.length)));
    for (const [i, key] of keys.entries()) {
      for (let j = i + 1; j < keys.length; j++) {
        const loses = key.lt(keys[j]);
        losses[i].add(loses);
        losses[j].add(loses.not());
      }
    }
    return losses.map((heap) => heap.sum());
  });
  const picks = keys.map((_, place) => ranks.map((rank) => rank.eq(place)));
  return (words) =>
    block('crossbar', { word: words, pick: picks }, () =>
      picks.map((row) => anyOf(...words.map((word, i) => word.keepIf(row[i])))),
    );
}
