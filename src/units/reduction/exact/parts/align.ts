import { range } from '../../../../base/range.js';
import {
  atLeastConstant,
  BitHeap,
  type Scaled,
  shiftLeft,
  toFixed,
} from '../../../../generator/blocks/index.js';
import { block, concat, mux, type Signal } from '../../../../generator/hdl/index.js';
import type { Reduction } from '../../../../generator/kit/definition/reduction.js';
import { ceilLog2 } from '../../../../numbers/formats/bits.js';
import { gridOf } from '../contract.js';
import { type Layout, rowsIn } from './layout.js';
import type { Sequencer } from './sequencer.js';

/** The sum of an item's terms, in two's complement, with its lowest bit on the accumulator's. An addend is the last. */
export function itemTotal(params: Pick<Reduction, 'formats' | 'addend'>, terms: readonly Scaled[]): Signal {
  if (params.addend) {
    const grid = gridOf(params, terms.length - 1, params.addend);
    const products = itemTotal({ formats: params.formats }, terms.slice(0, -1)).padLow(
      gridOf(params, 1).lsb - grid.lsb,
    );
    return products
      .signExtend(grid.width)
      .add(toFixed(terms[terms.length - 1], grid))
      .as('with_addend');
  }
  const aligned = terms.map((term) => toFixed(term, gridOf(params, 1)));
  if (aligned.length === 1) return aligned[0];
  const heap = new BitHeap(gridOf(params, aligned.length).width);
  for (const row of aligned) heap.add(row, { signed: true });
  return heap.sum().as('item_total');
}

/** A term cut along segment boundaries. */
export type Summand = {
  readonly subtract: Signal;
  /** The magnitude, in `columns` pieces from the lowest up. */
  readonly pieces: Signal;
  /** The segment of the lowest piece. It has a bit to spare, so the segments above it never wrap. */
  readonly address: Signal;
};

/** The low bits of the exponent shift the term, and the high bits address it. */
export function align({ sign, significand, exponent }: Scaled, layout: Layout): Summand {
  const { lsb, size, columns, count } = layout;
  return block('align', { sign, significand, exponent: exponent.bits }, () => {
    const fine = Math.log2(size);
    const position = exponent
      .minus(lsb)
      .toBits(fine + ceilLog2(count))
      .as('position');
    const address = position.dropLow(fine);
    const pieces = shiftLeft(significand, position.low(fine), columns * size);
    return { subtract: sign, pieces, address: address.zeroExtend(address.width + 1) };
  });
}

/** Rotates a word up by `distance` segments, or down. */
export function rotate(word: Signal, distance: Signal, size: number, direction: 'up' | 'down'): Signal {
  return distance.split(1).reduce((turned, moves, level) => {
    const step = direction === 'up' ? size * 2 ** level : word.width - size * 2 ** level;
    return mux(moves, concat(turned.dropHigh(step), turned.high(step)), turned);
  }, word);
}

/** Where one column is asked to work. */
export interface Place {
  readonly row: Signal;
  /** Clear beyond the top of the total. */
  readonly exists: Signal;
}

/** The row in which each column meets the segments from `address` up. Columns that wrap go a row higher. */
export function placesFrom(address: Signal, layout: Layout): Place[] {
  const columnBits = Math.log2(layout.columns);
  return range(layout.columns).map((column) => {
    const wraps = atLeastConstant(address.low(columnBits), BigInt(column + 1));
    const row = address.dropLow(columnBits).add(0, wraps).as(`row${column}`);
    return { row, exists: atLeastConstant(row, BigInt(rowsIn(layout, column))).not() };
  });
}

/** One column's work in one cycle. */
export interface Visit {
  readonly active: Signal;
  readonly row: Signal;
  /** Zero unless a term is taken. */
  readonly piece: Signal;
}

/** The ring shifter: each column gets its piece of a term, or during readout its turn to be read. */
export function ringVisits(
  { pieces, address }: Summand,
  layout: Layout,
  { taken, reading, step }: Sequencer,
): Visit[] {
  const { size, columns } = layout;
  return block('ring', { pieces, address, taken, reading, step }, () => {
    const columnBits = Math.log2(columns);
    const ring = rotate(pieces, address.low(columnBits), size, 'up').as('ring').split(size);
    return placesFrom(address, layout).map(({ row, exists }, column) => ({
      active: mux(reading, step.low(columnBits).eq(column), taken.and(exists)),
      row: mux(reading, step.dropLow(columnBits).resize(row.width), row),
      piece: ring[column],
    }));
  });
}

/** value ± piece, at the value's width. */
export function addOrSubtract(value: Signal, piece: Signal, subtract: Signal): Signal {
  return value.add(piece.zeroExtend(value.width).invertIf(subtract), subtract);
}
