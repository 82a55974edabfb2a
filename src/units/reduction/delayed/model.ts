import type { Items, Values } from '../../../generator/kit/definition/unit.js';
import { mask } from '../../../numbers/formats/bits.js';
import { exactSum } from '../../../numbers/formats/exact-value.js';
import { resultCode, valueReader } from '../shared/ieee-sum.js';
import { type DelayedParams, PREDICTOR_BITS } from './params.js';

/** When a stall comes depends on how a total is split between its two words, so the model keeps both. */
interface Pseudosum {
  readonly sum: bigint;
  readonly carry: bigint;
  readonly tag: number;
}

export function delayedModel(params: DelayedParams): (items: Items) => Values {
  const { radix, width, maxTerms } = params;
  const read = valueReader(params);
  const all = mask(width);
  const resolved = ({ sum, carry }: Pseudosum): bigint => BigInt.asIntN(width, sum + carry);

  const compress = (into: Pseudosum, magnitude: bigint, negative: boolean, tag: number): Pseudosum => {
    if (tag < into.tag) return into;
    const [x, y] = tag > into.tag ? [0n, 0n] : [into.sum, into.carry];
    const z = negative ? magnitude ^ all : magnitude;
    return { sum: x ^ y ^ z, carry: ((((x & y) | (z & (x ^ y))) << 1n) | BigInt(negative)) & all, tag };
  };

  const mayOverflow = ({ sum, carry }: Pseudosum): boolean => {
    const below = BigInt(width - PREDICTOR_BITS);
    const top = BigInt.asIntN(PREDICTOR_BITS, (sum >> below) + (carry >> below));
    return top >= 2n || top < -2n;
  };

  /** A total beyond the capacity moves a digit up, which is the other pseudosum's. */
  const stall = (pair: readonly Pseudosum[]): Pseudosum[] => {
    const totals = pair.map(resolved);
    const moves = totals.map((total) => BigInt.asIntN(width - 1, total) !== total);
    return pair.map(({ tag }, side) => {
      const own = moves[side] ? 0n : totals[side] & all;
      const arrivingTag = pair[1 - side].tag + (1 - side);
      if (!moves[1 - side] || arrivingTag < tag) return { sum: own, carry: 0n, tag };
      return {
        sum: arrivingTag > tag ? 0n : own,
        carry: (totals[1 - side] >> BigInt(radix.base)) & all,
        tag: arrivingTag,
      };
    });
  };

  return (items): Values => {
    const values = read(items);
    if (maxTerms !== undefined && values.length > maxTerms) return { overflow: 1n };
    let pair: Pseudosum[] = [0, 1].map(() => ({ sum: 0n, carry: 0n, tag: 0 }));
    for (const value of values) {
      while (maxTerms === undefined && pair.some(mayOverflow)) pair = stall(pair);
      const { integer, digit } = radix.split(value);
      const negative = value.kind === 'finite' && value.sign === 1;
      pair[digit % 2] = compress(pair[digit % 2], negative ? -integer : integer, negative, digit >> 1);
    }
    const total = exactSum(
      pair.map((pseudosum, side) => radix.join(resolved(pseudosum), 2 * pseudosum.tag + side)),
    );
    return { result: resultCode(params, total, values), ...(maxTerms !== undefined && { overflow: 0n }) };
  };
}
