import { InputError } from '../../base/errors.js';
import { finite } from '../../numbers/formats/exact-value.js';
import { BATCH_LENGTH, gather, joinValues } from '../batches.js';
import { Limit } from '../limits.js';
import type { Batches, ReadOptions, Source, SparseMatrix, Term, Values } from '../source.js';
import { counted } from '../wording.js';
import type { Entries, MatrixMarket } from './matrix-market.js';
import { withoutRepeats } from './repeated-entries.js';

async function compressRows(
  { name, shape, entries }: MatrixMarket,
  { onNote }: ReadOptions,
): Promise<SparseMatrix<Values>> {
  const pieces: Entries[] = [];
  let length = 0;
  for await (const piece of entries) {
    pieces.push(piece);
    length += piece.rows.length;
    if (length > Limit.elements)
      throw new InputError(`${name} has more entries than the limit of ${Limit.elements}`);
  }
  const [rows, columns] = [new Uint32Array(length), new Uint32Array(length)];
  let at = 0;
  for (const piece of pieces) {
    rows.set(piece.rows, at);
    columns.set(piece.columns, at);
    at += piece.rows.length;
  }

  // Two stable passes put the entries in order of row, and of column within a row.
  const byColumn = sortByKey(
    rows.map((_, i) => i),
    columns,
    shape[1],
  ).order;
  const { order, starts: rowStart } = sortByKey(byColumn, rows, shape[0]);
  const columnIndex = order.map((entry) => columns[entry]);
  const values = gather(joinValues(pieces.map((piece) => piece.values)), length, (i) => order[i]);
  const matrix = withoutRepeats({ shape, rowStart, columnIndex, values });
  const repeats = length - matrix.values.length;
  if (repeats > 0)
    onNote?.(`${name}: added ${counted(repeats, 'value')} to an earlier one at the same position`);
  return matrix;
}

/** A counting sort. `starts` says where each key's run begins. */
function sortByKey(
  items: Uint32Array,
  keys: Uint32Array,
  keyCount: number,
): { order: Uint32Array; starts: Uint32Array } {
  const starts = new Uint32Array(keyCount + 1);
  for (let i = 0; i < keys.length; i++) starts[keys[i]]++;
  for (let key = 1; key <= keyCount; key++) starts[key] += starts[key - 1];
  const order = new Uint32Array(items.length);
  for (let i = items.length - 1; i >= 0; i--) order[--starts[keys[items[i]]]] = items[i];
  return { order, starts };
}

/** The matrix as a source of values. In order, its zeros are written out. */
export function matrixSource(matrix: MatrixMarket, options: ReadOptions): Source {
  const { name, shape } = matrix;
  const [height, width] = shape;
  return {
    name,
    shape,
    integers: matrix.integers,
    sparse: () => compressRows(matrix, options),
    async *anyOrder(): Batches {
      yield* matrix.entries;
    },
    async *inOrder(): Batches {
      if (height * width > Limit.elements) {
        throw new InputError(
          `${name} is ${height}×${width}, which with its zeros is over the limit of ${Limit.elements} values`,
        );
      }
      const { rowStart, columnIndex, values } = await compressRows(matrix, options);
      for (let at = 0, row = 0, entry = 0; at < height * width; at += BATCH_LENGTH) {
        const length = Math.min(BATCH_LENGTH, height * width - at);
        const dense = Array.isArray(values)
          ? new Array<Term>(length).fill(finite(0, 0n, 0))
          : new Float64Array(length);
        for (; entry < values.length; entry++) {
          while (entry >= rowStart[row + 1]) row++;
          const position = row * width + columnIndex[entry] - at;
          if (position >= length) break;
          dense[position] = values[entry];
        }
        yield { values: dense };
      }
    },
  };
}
