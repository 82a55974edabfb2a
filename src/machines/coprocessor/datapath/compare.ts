import type { Flow } from '../../../generator/blocks/flow.js';
import { allOf, anyOf, concat, mux, type Signal } from '../../../generator/hdl/index.js';
import { chunkAt, type Float, isRegular, lastChunk } from './number.js';

/** All are low where either number is NaN. */
export interface Order {
  readonly less: Signal;
  readonly equal: Signal;
  readonly greater: Signal;
}

/** Compares each pair, `chunk` bits a cycle from the top, until all are told apart or have run out. */
export function comparePairs<R>(
  flow: Flow<{ pairs: readonly (readonly [Float, Float])[]; rest: R }>,
  chunk: number,
): Flow<{ orders: readonly Order[]; rest: R }> {
  return flow.loop('compare', ({ pairs, rest }, turn) => {
    const end = lastChunk(
      pairs.flat().map(({ fraction }) => fraction),
      chunk,
    );
    const index = turn.carry('index', end.and(0));
    index.next(index.now.add(1));
    const compared = pairs.map(([a, b], i) => {
      const [below, above] = [
        turn.carry(`below${i}`, rank(a).lt(rank(b))),
        turn.carry(`above${i}`, rank(b).lt(rank(a))),
      ];
      const tied = below.now.or(above.now).not().and(isRegular(a));
      const [x, y] = [a, b].map(({ fraction, tail }) =>
        concat(chunkAt(fraction, chunk, index.now), tail.keepIf(index.now.eq(end))),
      );
      const [smaller, larger] = [below.now.or(tied.and(x.lt(y))), above.now.or(tied.and(y.lt(x)))];
      below.next(smaller);
      above.next(larger);
      return { order: orderOf(a, b, smaller, larger), settled: anyOf(smaller, larger, tied.not()) };
    });
    const last = index.now.eq(end).or(allOf(...compared.map(({ settled }) => settled)));
    return { data: { orders: compared.map(({ order }) => order), rest }, last };
  });
}

/** Orders magnitudes by all but their fractions. */
function rank(value: Float): Signal {
  const { infinite, exponent } = value;
  const regular = isRegular(value);
  return concat(infinite, regular, concat(exponent.msb.not(), exponent.dropHigh(1)).keepIf(regular));
}

function orderOf(a: Float, b: Float, smaller: Signal, larger: Signal): Order {
  const ordered = a.nan.or(b.nan).not();
  const [negativeA, negativeB] = [a, b].map(({ sign, zero, infinite }) => sign.and(infinite.or(zero.not())));
  const less = mux(negativeA, negativeB.not().or(larger), negativeB.not().and(smaller));
  const greater = mux(negativeB, negativeA.not().or(smaller), negativeA.not().and(larger));
  return {
    less: less.and(ordered),
    equal: less.or(greater).not().and(ordered),
    greater: greater.and(ordered),
  };
}
