import { range } from '../../../base/range.js';
import { anyOf, block, constant, delay, mux, Register, type Signal } from '../../../generator/hdl/index.js';
import { KIRCHNER_KULISCH } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ExactParams } from './contract.js';
import { addOrSubtract, align, ringVisits, type Summand } from './parts/align.js';
import { framed, type Stored } from './parts/frame.js';
import { type Layout, layoutOf, rowsIn } from './parts/layout.js';
import type { Sequencer } from './parts/sequencer.js';

export const summingMatrix: Architecture<ExactParams> = {
  name: 'summing-matrix',
  summary: 'a ring shifter, and tagged pieces that descend the rows of a matrix of adders',
  credit: KIRCHNER_KULISCH,
  plan(params) {
    const layout = layoutOf(params);
    return framed(params, {
      layout,
      interval: 1,
      pause: 0,
      steps: layout.count,
      depth: rowsIn(layout, 0) + 1,
      sweepsAfterReset: false,
      store: ([term], sequence) => matrix(align(term, layout), layout, sequence),
    });
  },
};

/** What a transfer register holds. */
interface Transfer {
  readonly piece: Signal;
  /** The row that the piece is for, or one past the last. */
  readonly tag: Signal;
}

/** A carry between adders is −1, 0 or 1. */
const CARRY_BITS = 2;

/**
 * Pieces move down a row in each cycle, from the least significant. The readout follows the last term as
 * empty pieces, each of which collects one segment, a cycle after the carry from the segment below.
 */
function matrix(summand: Summand, layout: Layout, sequence: Sequencer): Stored {
  const { count, columns } = layout;
  const rows = rowsIn(layout, 0);
  const tagBits = ceilLog2(rows + 1);
  let transfers: Transfer[] = ringVisits(summand, layout, sequence).map(({ active, row, piece }) => ({
    piece,
    tag: mux(active, row.resize(tagBits), rows),
  }));
  let [subtract, reading, carry] = [summand.subtract, sequence.reading, constant(0, CARRY_BITS)];

  for (const row of range(rows)) {
    block('matrix_row', { transfers, subtract, reading, carry }, () => {
      [subtract, reading] = [delay(subtract), delay(reading)];
      transfers = transfers.map((above, column) => {
        const piece = new Register(`piece${column}`, above.piece.width).next(above.piece);
        const tag = new Register(`tag${column}`, tagBits, rows).next(above.tag);
        if (row * columns + column >= count) return { piece, tag };
        const result = cell(piece, tag.eq(row), subtract, reading, carry);
        carry = result.carryOut;
        return { piece: result.passed, tag };
      });
    });
  }
  return { value: delay(anyOf(...transfers.map(({ piece }) => piece)).as('collected')) };
}

/** One adder with its segment. It absorbs the carry from below in every cycle, with a piece or without. */
function cell(
  piece: Signal,
  isMine: Signal,
  subtract: Signal,
  reading: Signal,
  carryIn: Signal,
): { passed: Signal; carryOut: Signal } {
  return block('matrix_cell', { piece, isMine, subtract, reading, carryIn }, () => {
    const width = piece.width + CARRY_BITS;
    const segment = new Register('segment', piece.width, 0);
    const carried = segment.zeroExtend(width).add(carryIn.signExtend(width)).as('carried');
    const sum = addOrSubtract(carried, piece.keepIf(isMine), subtract.and(isMine)).as('sum');
    const collects = reading.and(isMine).as('collects');
    segment.next(mux(collects, 0, sum.low(piece.width)));
    return {
      passed: mux(collects, sum.low(piece.width), piece),
      carryOut: new Register('carry', CARRY_BITS, 0).next(sum.high(CARRY_BITS)),
    };
  });
}
