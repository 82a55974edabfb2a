import { block, concat, constant, LOW, pack, type Signal } from '../hdl/index.js';

/** For each bit, whether the bits up to it make a carry, and whether they pass one on. */
function prefixes(generates: Signal, passes: Signal): [generates: Signal, passes: Signal] {
  let [g, p] = [generates, passes];
  for (let half = 1; half < g.width; half *= 2) {
    // Sklansky's tree: the upper half of each group looks at the top of the lower half.
    const spread = (word: Signal, neutral: number): Signal =>
      pack(
        word.split(2 * half).map((group) => {
          const lower = constant(neutral, Math.min(half, group.width));
          return group.width > half
            ? concat(group.bit(half - 1).replicate(group.width - half), lower)
            : lower;
        }),
      );
    [g, p] = [
      g.or(p.and(spread(g, 0))).as(`generates${2 * half}`),
      p.and(spread(p, -1)).as(`passes${2 * half}`),
    ];
  }
  return [g, p];
}

/** a + b + carry with the carry out on top, in logarithmic depth. The carry may come late. */
export function prefixAdd(a: Signal, b: Signal, carry: Signal = LOW): Signal {
  return block('prefix_add', { a, b, carry }, () => {
    const differ = a.xor(b).as('differ');
    const [generates, passes] = prefixes(a.and(b), differ);
    const carries = concat(generates.or(passes.keepIf(carry)), carry).as('carries');
    return concat(LOW, differ).xor(carries);
  });
}

/** a + b and a + b + 1, from one tree. */
export function compoundAdd(a: Signal, b: Signal): [sum: Signal, plusOne: Signal] {
  const { sum, plusOne } = block('compound_add', { a, b }, () => {
    const differ = a.xor(b).as('differ');
    const [generates, passes] = prefixes(a.and(b), a.or(b));
    const sumWith = (carries: Signal, first: number): Signal =>
      differ.xor(concat(carries.dropHigh(1), constant(first, 1)));
    return { sum: sumWith(generates, 0), plusOne: sumWith(generates.or(passes), 1) };
  });
  return [sum, plusOne];
}
