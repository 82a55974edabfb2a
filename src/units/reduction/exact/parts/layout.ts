import { ceilLog2 } from '../../../../numbers/formats/bits.js';
import { type ExactParams, totalGrid } from '../contract.js';

/** How a total is cut into segments. Segment g lies in row g div `columns` of column g mod `columns`. */
export interface Layout {
  /** The weight of segment 0's lowest bit. */
  readonly lsb: number;
  /** Bits in a segment: a power of two, so that an exponent splits into an address and a shift. */
  readonly size: number;
  readonly count: number;
  /** The most segments that one term touches. */
  readonly span: number;
  /** The power of two that covers the span, so that a term meets each column once. */
  readonly columns: number;
  /** Segments that the rounder must see, from the leading one down. */
  readonly kept: number;
}

/** Below a result's last bit, the rounder needs two more that are not sticky. */
const ROUNDING_BITS = 2;

/** `spare` segments on top hold nothing but the sign. */
export function layoutOf(params: ExactParams, spare = 0): Layout {
  const { kind, input, output, segment: size } = params;
  const factors = kind === 'dot' ? 2 : 1;
  // For a float this makes the biased exponent itself the term's position.
  const lsb = factors * (input.family === 'posit' ? input.lsb - input.precision + 1 : input.lsb - 1);
  const grid = totalGrid(params);
  const span = Math.max(2, Math.ceil((factors * input.precision + size - 1) / size));
  const columns = 2 ** ceilLog2(span);
  const needed = Math.ceil((grid.lsb + grid.width - lsb) / size) + spare;
  const count = Math.max(needed, columns);
  return {
    lsb,
    size,
    count,
    span,
    columns,
    kept: Math.min(count, 1 + Math.ceil((output.precision + ROUNDING_BITS) / size)),
  };
}

export function rowsIn({ count, columns }: Layout, column: number): number {
  return Math.ceil((count - column) / columns);
}
