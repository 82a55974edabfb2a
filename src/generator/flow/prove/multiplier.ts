import type { Aig, Literal } from './aig.js';
import type { Unrolled } from './netlist.js';

/** Both significands of an fp16 product. */
const MOST_LEAVES = 22;

/**
 * A solver cannot see that two multipliers agree, so they are compared by themselves, on every pair of factors.
 * Where the unit has the same bits, the claim goes on with those. `unit` holds the numbers of the unit's nodes.
 */
export function shareProduct(
  aig: Aig,
  unit: ReadonlySet<number>,
  claim: Unrolled,
  factors: string,
  product: string,
): void {
  const ownFactors = claim.word(factors, 0).map((bit) => {
    const variables = [...aig.behind([bit])]
      .map((node) => 2 * node)
      .filter((literal) => aig.isVariable(literal));
    return twins(aig, unit, [bit], variables)[0];
  });
  claim.replace(factors, ownFactors);
  claim.replace(product, twins(aig, unit, claim.word(product, 0), ownFactors));
}

/** For each bit of a function of `leaves`: a node of the unit that always equals it, or else the bit itself. */
function twins(
  aig: Aig,
  unit: ReadonlySet<number>,
  word: readonly Literal[],
  leaves: readonly Literal[],
): Literal[] {
  const free = [...new Set(leaves.map((leaf) => leaf >> 1))].filter((node) => node > 0);
  if (free.length > MOST_LEAVES || word.every((bit) => unit.has(bit >> 1))) return [...word];
  const { nodes, run } = aig.functionsOf(free);
  const determined = new Set(nodes);
  const literals = nodes.filter((node) => unit.has(node)).flatMap((node) => [2 * node, 2 * node + 1]);
  let candidates = word.map((bit) => (determined.has(bit >> 1) ? literals : []));
  // Each run takes 32 patterns, in which the first five leaves count through the bits of a word.
  const counting = [0xaaaaaaaa, 0xcccccccc, 0xf0f0f0f0, 0xff00ff00, 0xffff0000];
  for (let upper = 0; upper < 2 ** Math.max(0, free.length - 5); upper++) {
    const of = run(free.map((_, i) => counting[i] ?? -((upper >> (i - 5)) & 1)));
    candidates = candidates.map((left, i) => left.filter((literal) => of(literal) === of(word[i])));
  }
  return word.map((bit, i) => candidates[i][0] ?? bit);
}
