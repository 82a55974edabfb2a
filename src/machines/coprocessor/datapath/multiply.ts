import { smaller } from '../../../generator/blocks/index.js';
import { anyOf, concat, constant, HIGH, LOW, mux, type Signal } from '../../../generator/hdl/index.js';
import { CHUNK } from '../isa/register.js';
import { type Batch, chunkAt, eachLane, type Lane, lastChunk, type Pair } from './number.js';

const COLUMN_BITS = 4;
/** Holds a column of eight products, and what the column below it carried. */
const TOTAL_BITS = 2 * CHUNK + 4;

/**
 * Products that are ready to round, as (1 + A)(1 + B) = 1 + A + B + AB. One 64 × 64 multiplier takes a
 * cycle for each pair of chunks in use, column by column from the lowest. Column c gives chunk c of the
 * result, from chunk c of A and of B and the products of the chunks i and j with i + j + 1 = c.
 */
export function multiplyLanes<H, R>(batch: Batch<Pair<H>, R>): Batch<Lane<H>, R> {
  const bits = batch.data.lanes[0].a.fraction.width;
  const partials = batch.loop('chunk_products', ({ lanes, rest }, turn) => {
    const [lastA, lastB] = (['a', 'b'] as const).map((side) =>
      lastChunk(
        lanes.map((lane) => lane[side].fraction),
        CHUNK,
      ).zeroExtend(COLUMN_BITS),
    );
    const [column, i] = [turn.carry('column', lastA.add(lastB, HIGH)), turn.carry('row', lastA)];
    const [j, isFinal] = [column.now.add(i.now.not()), column.now.isZero()];
    const endsColumn = anyOf(isFinal, i.now.isZero(), j.eq(lastB));
    const below = column.now.sub(2);
    column.next(column.now.sub(endsColumn.zeroExtend(COLUMN_BITS)));
    i.next(mux(endsColumn, smaller(below, lastA), i.now.sub(1)));
    const addsChunks = endsColumn.and(column.now.lt(bits / CHUNK));
    const terms = lanes.map(({ a, b, how }) => {
      const [x, y] = [a, b].map(({ fraction }) => chunkAt(fraction, CHUNK, column.now).zeroExtend(CHUNK + 1));
      const flags = {
        sign: a.sign.xor(b.sign),
        nan: anyOf(a.nan, b.nan, a.infinite.and(b.zero), b.infinite.and(a.zero)),
        infinite: a.infinite.or(b.infinite),
        zero: a.zero.or(b.zero),
        open: a.open.or(b.open),
      };
      const product = chunkAt(a.fraction, CHUNK, i.now)
        .keepIf(isFinal.not())
        .mul(chunkAt(b.fraction, CHUNK, j));
      return {
        flags,
        exponent: a.exponent.add(b.exponent),
        product,
        linear: x.add(y).keepIf(addsChunks),
        how,
      };
    });
    return {
      data: { lanes: terms, isFirst: turn.isFirst, endsColumn, isFinal, rest },
      last: isFinal,
      emits: HIGH,
    };
  });
  const totals = partials.loop('accumulate', ({ lanes, isFirst, endsColumn, isFinal, rest }, turn) => {
    const sums = lanes.map(({ product, linear, ...lane }, i) => {
      const [pending, result, sticky] = Object.entries({
        pending: TOTAL_BITS,
        result: bits + 1,
        sticky: 1,
      }).map(([name, width]) => turn.carry(`${name}${i}`, constant(0, width), isFirst));
      const total = pending.now.add(product.zeroExtend(TOTAL_BITS)).add(linear.zeroExtend(TOTAL_BITS));
      return {
        ...lane,
        pending: pending.next(mux(endsColumn, total.dropLow(CHUNK).zeroExtend(TOTAL_BITS), total)),
        result: result.next(mux(endsColumn, concat(total.low(CHUNK), result.now.dropLow(CHUNK)), result.now)),
        sticky: sticky.next(sticky.now.or(endsColumn.and(result.now.low(CHUNK).any()))),
      };
    });
    return { data: { lanes: sums, rest }, emits: isFinal };
  });
  return eachLane(totals, 'normalize_product', ({ flags, exponent, pending, result, sticky, how }) => {
    const integer: Signal = pending.low(2).add(1);
    const below = mux(integer.msb, concat(integer.bit(0), result), concat(result, LOW));
    const tail = concat(below.bit(1), below.bit(0).or(sticky));
    return {
      value: { ...flags, exponent: exponent.add(0, integer.msb), fraction: below.high(bits), tail },
      how,
    };
  });
}
