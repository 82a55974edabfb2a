import { type CompressedRows, diagonalOf, eachEntry, entryAt } from '../sparse.js';
import { type Cliques, minimumDegree, type Ordering } from './minimum-degree.js';

export type { Ordering };

/** A diagonal entry stays the pivot while it is at least this share of the largest candidate. */
export const PIVOT_SHARE = 2 ** -7;
/** The share of diagonal entries that may be too small, for an order that counts on them. */
const WEAK_SHARE = 0.05;

/**
 * An order for the columns of a scaled square matrix. Where the diagonal can supply the pivots, it suits
 * A + Aᵀ. Otherwise it suits AᵀA, whose factor has room for any choice of pivots (George and Ng).
 */
export function orderingOf(matrix: CompressedRows): Ordering {
  const { shape, rowStart, columnIndex, values } = matrix;
  const [count] = shape;
  if (values.length > count ** 2 / 4) {
    const order = Int32Array.from({ length: count }, (_, i) => i);
    return { order, entries: (count * (count + 1)) / 2, work: count ** 3 / 3 };
  }
  const weak = diagonalOf(matrix).filter((entry) => Math.abs(entry) < PIVOT_SHARE).length;
  return minimumDegree(
    count,
    weak > WEAK_SHARE * count ? { start: rowStart, nodes: columnIndex } : edges(matrix),
  );
}

function edges(matrix: CompressedRows): Cliques {
  const nodes = new Uint32Array(2 * matrix.values.length);
  let end = 0;
  eachEntry(matrix, (row, column, value) => {
    if (row === column || value === 0 || (row > column && entryAt(matrix, column, row) !== 0)) return;
    nodes[end++] = row;
    nodes[end++] = column;
  });
  return { start: new Uint32Array(end / 2 + 1).map((_, edge) => 2 * edge), nodes: nodes.subarray(0, end) };
}
