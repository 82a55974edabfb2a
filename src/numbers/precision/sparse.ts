import { InputError } from '../../base/errors.js';

/** A matrix of fp64 values in compressed sparse rows, as `loadSparseMatrix` gives it. */
export interface CompressedRows<Values = Float64Array> {
  readonly shape: readonly [rows: number, columns: number];
  /** Row r has the entries from `rowStart[r]` up to `rowStart[r + 1]`. */
  readonly rowStart: Uint32Array;
  /** Each entry's 0-based column, rising within a row. */
  readonly columnIndex: Uint32Array;
  readonly values: Values;
}

/** A row-major matrix of values. */
export interface DenseMatrix<Values = ArrayLike<number>> {
  readonly data: Values;
  readonly shape: readonly number[];
  /** As `loadTensor` gives it. Other formats hold codes, and are refused. */
  readonly format?: string;
}

/** The matrix in compressed rows. A dense one's values become fp64, unless they are to be kept as they are. */
export function asRows(matrix: CompressedRows | DenseMatrix): CompressedRows;
export function asRows<Value>(
  matrix: CompressedRows<ArrayLike<Value>> | DenseMatrix<ArrayLike<Value>>,
  keepValues: boolean,
): CompressedRows<ArrayLike<Value | number>>;
export function asRows(
  matrix: CompressedRows<ArrayLike<unknown>> | DenseMatrix<ArrayLike<unknown>>,
  keepValues = false,
): CompressedRows<ArrayLike<unknown>> {
  if (typeof matrix !== 'object' || !Array.isArray(matrix?.shape))
    throw new InputError('a matrix needs a shape, and either data or compressed rows');
  if (!('data' in matrix)) return matrix;
  const { data, shape, format = 'fp64' } = matrix;
  const [rows, columns] = shape;
  if (
    shape.length !== 2 ||
    !shape.every((size) => Number.isInteger(size) && size >= 0) ||
    data.length !== rows * columns
  )
    throw new InputError(`${data.length} values do not make a matrix of shape [${shape.join(', ')}]`);
  if (format !== 'fp64' && format !== 'fp32')
    throw new InputError(`a dense matrix must hold fp64 or fp32 values, not codes of ${format}`);
  if (!keepValues) {
    return buildRows([rows, columns], data.length, (row, put) => {
      for (let column = 0; column < columns; column++) put(column, Number(data[row * columns + column]));
    });
  }
  const rowStart = new Uint32Array(rows + 1).map((_, row) => row * columns);
  const columnIndex = new Uint32Array(data.length).map((_, at) => at % columns);
  return { shape: [rows, columns], rowStart, columnIndex, values: data };
}

/** The kernels trust what passes this. */
export function checkMatrix({ shape, rowStart, columnIndex, values }: CompressedRows): void {
  const typed =
    rowStart instanceof Uint32Array && columnIndex instanceof Uint32Array && values instanceof Float64Array;
  if (!typed)
    throw new InputError(
      'a matrix needs rowStart and columnIndex as Uint32Array, and values as Float64Array',
    );
  const [rows, columns] = shape;
  const complete = rowStart.length === rows + 1 && rowStart[0] === 0 && rowStart[rows] === values.length;
  if (
    !complete ||
    columnIndex.length !== values.length ||
    rowStart.some((start, row) => start > rowStart[row + 1])
  ) {
    throw new InputError(`rowStart must rise from 0 to the number of entries, in ${rows} steps`);
  }
  for (let row = 0; row < rows; row++) {
    for (
      let entry = rowStart[row], previous = -1;
      entry < rowStart[row + 1];
      previous = columnIndex[entry++]
    ) {
      const column = columnIndex[entry];
      if (column > previous && column < columns && Number.isFinite(values[entry])) continue;
      const fault = Number.isFinite(values[entry])
        ? 'out of range or out of order'
        : `${values[entry]}, which is not finite`;
      throw new InputError(`the entry in row ${row + 1}, column ${column + 1} is ${fault}`);
    }
  }
}

export function entryAt(
  { rowStart, columnIndex, values }: CompressedRows,
  row: number,
  column: number,
): number {
  for (let low = rowStart[row], high = rowStart[row + 1]; low < high; ) {
    const middle = (low + high) >>> 1;
    if (columnIndex[middle] === column) return values[middle];
    if (columnIndex[middle] < column) low = middle + 1;
    else high = middle;
  }
  return 0;
}

export function diagonalOf(matrix: CompressedRows): Float64Array {
  return Float64Array.from({ length: matrix.shape[0] }, (_, i) => entryAt(matrix, i, i));
}

/** The first entry of a square matrix that differs from its mirror image. */
export function firstAsymmetry(matrix: CompressedRows): [row: number, column: number] | undefined {
  const { shape, rowStart, columnIndex, values } = matrix;
  for (let row = 0; row < shape[0]; row++) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      if (values[entry] !== entryAt(matrix, columnIndex[entry], row)) return [row, columnIndex[entry]];
    }
  }
  return undefined;
}

export function transposed({
  shape: [rows, columns],
  rowStart,
  columnIndex,
  values,
}: CompressedRows): CompressedRows {
  const starts = new Uint32Array(columns + 1);
  for (const column of columnIndex) starts[column]++;
  for (let column = 1; column <= columns; column++) starts[column] += starts[column - 1];
  const [indices, moved] = [new Uint32Array(values.length), new Float64Array(values.length)];
  for (let row = rows - 1; row >= 0; row--) {
    for (let entry = rowStart[row + 1] - 1; entry >= rowStart[row]; entry--) {
      const place = --starts[columnIndex[entry]];
      indices[place] = row;
      moved[place] = values[entry];
    }
  }
  return { shape: [columns, rows], rowStart: starts, columnIndex: indices, values: moved };
}

/** Builds a matrix row by row. `fill` passes each entry of a row to `put`; zeros are left out. */
export function buildRows(
  shape: CompressedRows['shape'],
  mostEntries: number,
  fill: (row: number, put: (column: number, value: number) => void) => void,
): CompressedRows {
  const rowStart = new Uint32Array(shape[0] + 1);
  const [columnIndex, values] = [new Uint32Array(mostEntries), new Float64Array(mostEntries)];
  let count = 0;
  const put = (column: number, value: number): void => {
    if (value === 0) return;
    columnIndex[count] = column;
    values[count++] = value;
  };
  for (let row = 0; row < shape[0]; row++) {
    fill(row, put);
    rowStart[row + 1] = count;
  }
  return { shape, rowStart, columnIndex: columnIndex.subarray(0, count), values: values.subarray(0, count) };
}

export function eachInRow(
  { rowStart, columnIndex, values }: CompressedRows,
  row: number,
  visit: (column: number, value: number) => void,
): void {
  for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++)
    visit(columnIndex[entry], values[entry]);
}

export function eachEntry(
  { shape, rowStart, columnIndex, values }: CompressedRows,
  visit: (row: number, column: number, value: number, entry: number) => void,
): void {
  for (let row = 0; row < shape[0]; row++) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++)
      visit(row, columnIndex[entry], values[entry], entry);
  }
}
