import { ceilLog2 } from '../../../../numbers/formats/bits.js';
import type { ScalarFormat } from '../../../../numbers/formats/format.js';
import { keptSegments, type Reading } from '../../shared/readout.js';
import { type ExactParams, totalGrid } from '../contract.js';

/** How a total is cut into segments. Segment g lies in row g div `columns` of column g mod `columns`. */
export interface Layout extends Reading {
  /** The most segments that one term touches. */
  readonly span: number;
  /** The power of two that covers the span, so that a term meets each column once. */
  readonly columns: number;
}

export const termBits = ({ formats }: ExactParams): number =>
  formats.reduce((bits, { precision }) => bits + precision, 0);

/** `spare` segments on top hold nothing but the sign. */
export function layoutOf(params: ExactParams, spare = 0): Layout {
  const { formats, output, segment: size } = params;
  const total = (ofFactor: (format: ScalarFormat) => number): number =>
    formats.reduce((sum, format) => sum + ofFactor(format), 0);
  // For a float this makes the biased exponent itself the term's position.
  const position = total(({ family, lsb, precision }) =>
    family === 'posit' ? lsb - precision + 1 : lsb - Number(family !== 'hexadecimal'),
  );
  const grid = totalGrid(params);
  const lsb = Math.min(position, grid.lsb);
  const span = Math.max(2, Math.ceil((termBits(params) + size - 1) / size));
  const columns = 2 ** ceilLog2(span);
  const needed = Math.ceil((grid.lsb + grid.width - lsb) / size) + spare;
  const count = Math.max(needed, columns);
  return {
    lsb,
    size,
    count,
    span,
    columns,
    kept: Math.min(count, keptSegments(output, size)),
  };
}

export function rowsIn({ count, columns }: Layout, column: number): number {
  return Math.ceil((count - column) / columns);
}
