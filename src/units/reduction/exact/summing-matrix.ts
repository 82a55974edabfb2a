import { InputError } from '../../../base/errors.js';
import { range } from '../../../base/range.js';
import {
  anyOf,
  block,
  constant,
  delay,
  LOW,
  mux,
  pack,
  Register,
  type Signal,
} from '../../../generator/hdl/index.js';
import { KIRCHNER_KULISCH } from '../../../generator/kit/definition/credits.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { inGroups } from '../../../generator/kit/model/lanes.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ExactParams } from './contract.js';
import { addOrSubtract, align, ringVisits, type Summand } from './parts/align.js';
import { type Core, framed, type Stored } from './parts/frame.js';
import { type Layout, layoutOf, rowsIn, termBits } from './parts/layout.js';
import type { Sequencer } from './parts/sequencer.js';

export const summingMatrix: Architecture<ExactParams> = {
  name: 'summing-matrix',
  summary: 'a ring shifter, and tagged pieces that descend the rows of a matrix of adders',
  credit: KIRCHNER_KULISCH,
  plan: (params, options) => framed(params, matrixCore(params, layoutOf(params), options)),
};

/** A row must hold a term and one transfer register more, so narrower ones can save half of the columns. */
export function matrixCore(params: ExactParams, whole: Layout, options: Options): Core {
  const { size, count } = whole;
  const transfer = readTransfer(options, size);
  const span = Math.max(2, Math.ceil((termBits(params) + transfer - 1) / size));
  const layout = { ...whole, span, columns: 2 ** ceilLog2(span) };
  const parts = size / transfer;
  const transfers = { ...layout, size: transfer, count: count * parts, columns: layout.columns * parts };
  return {
    layout,
    interval: 1,
    pause: 0,
    steps: count,
    depth: rowsIn(layout, 0) + 1,
    sweepsAfterReset: false,
    store: ([term], sequence) => matrix(align(term, transfers), layout, transfers, sequence),
  };
}

function readTransfer(options: Options, segment: number): number {
  const help = 'bits in each transfer register: a power of two, by default as many as in a segment';
  const bits = options.integer('transfer', { help, default: undefined, min: 2, max: segment }) ?? segment;
  if (Number.isInteger(Math.log2(bits))) return bits;
  throw new InputError(`--transfer must be a power of two, such as 8 or 16, not ${bits}`);
}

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
function matrix(summand: Summand, layout: Layout, ofTransfers: Layout, sequence: Sequencer): Stored {
  const { count, columns } = layout;
  const rows = rowsIn(layout, 0);
  const tagBits = ceilLog2(rows + 1);
  const tagFor = (active: Signal, row: Signal): Signal => mux(active, row.resize(tagBits), rows);
  const visits = ringVisits(summand, ofTransfers, { ...sequence, reading: LOW });
  const [readColumn, readRow] = [
    sequence.step.low(Math.log2(columns)),
    sequence.step.dropLow(Math.log2(columns)),
  ];
  let transfers: Transfer[][] = inGroups(visits, visits.length / columns).map((parts, column) =>
    parts.map(({ active, row, piece }) => ({
      piece,
      tag: mux(sequence.reading, tagFor(readColumn.eq(column), readRow), tagFor(active, row)),
    })),
  );
  let [subtract, reading, carry] = [summand.subtract, sequence.reading, constant(0, CARRY_BITS)];

  for (const row of range(rows)) {
    block('matrix_row', { transfers, subtract, reading, carry }, () => {
      [subtract, reading] = [delay(subtract), delay(reading)];
      transfers = transfers.map((above, column) => {
        const parts = above.map(({ piece, tag }, i) => ({
          piece: new Register(`piece${column * above.length + i}`, piece.width).next(piece),
          tag: new Register(`tag${column * above.length + i}`, tagBits, rows).next(tag),
        }));
        if (row * columns + column >= count) return parts;
        const mine = pack(parts.map(({ tag }) => tag.eq(row)));
        const { passed, carryOut } = cell(wordOf(parts), mine, subtract, reading, carry);
        carry = carryOut;
        return passed.split(ofTransfers.size).map((piece, i) => ({ piece, tag: parts[i].tag }));
      });
    });
  }
  return { value: delay(anyOf(...transfers.map(wordOf)).as('collected')) };
}

const wordOf = (parts: readonly Transfer[]): Signal => pack(parts.map(({ piece }) => piece));

/**
 * One adder with its segment. `mine` marks the pieces that are for this row. It absorbs the carry from below in
 * every cycle, with a piece or without.
 */
function cell(
  pieces: Signal,
  mine: Signal,
  subtract: Signal,
  reading: Signal,
  carryIn: Signal,
): { passed: Signal; carryOut: Signal } {
  return block('matrix_cell', { pieces, mine, subtract, reading, carryIn }, () => {
    const width = pieces.width + CARRY_BITS;
    const segment = new Register('segment', pieces.width, 0);
    const carried = segment.zeroExtend(width).add(carryIn.signExtend(width)).as('carried');
    const taken = pack(pieces.split(pieces.width / mine.width).map((piece, i) => piece.keepIf(mine.bit(i))));
    const sum = addOrSubtract(carried, taken, subtract.and(mine.any())).as('sum');
    const collects = reading.and(mine.bit(0)).as('collects');
    segment.next(mux(collects, 0, sum.low(pieces.width)));
    return {
      passed: mux(collects, sum.low(pieces.width), pieces),
      carryOut: new Register('carry', CARRY_BITS, 0).next(sum.high(CARRY_BITS)),
    };
  });
}
