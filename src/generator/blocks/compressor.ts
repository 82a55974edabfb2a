import { block, concat, LOW, type Signal } from '../hdl/index.js';

/** Two words that stand for their sum. */
export type CarrySave = [sum: Signal, carry: Signal];

/**
 * A row of 4:2 compressors: two words with the same sum as the four, modulo 2^width. A carry moves one
 * column and no further. The two places that the carries leave empty take up to two more ones.
 */
export function compress42(words: readonly Signal[], ones: readonly Signal[] = []): CarrySave {
  const [a, b, c, d] = words;
  const [firstOne = LOW, secondOne = LOW] = ones;
  const { sum, carry } = block('compressor42', { a, b, c, d, one: ones }, () => {
    const differ = a.xor(b);
    const odd = differ.xor(c.xor(d)).as('odd');
    const choose = (select: Signal, set: Signal, clear: Signal): Signal =>
      select.and(set).or(select.not().and(clear));
    const passed = concat(choose(differ, c, a).dropHigh(1), firstOne).as('passed');
    return { sum: odd.xor(passed), carry: concat(choose(odd, passed, d).dropHigh(1), secondOne) };
  });
  return [sum, carry];
}

/** Any number of words down to two, through levels of 4:2 compressors. */
export function compressTree(words: readonly Signal[]): CarrySave {
  const zero = words[0].keepIf(LOW);
  if (words.length <= 2) return [words[0], words[1] ?? zero];
  const next: Signal[] = [];
  for (let i = 0; i < words.length; i += 4) {
    const group = words.slice(i, i + 4);
    next.push(...(group.length <= 2 ? group : compress42([...group, zero])));
  }
  return compressTree(next);
}
