import { InputError } from '../../../base/errors.js';
import { bytesPerNumber, MOST_BYTES, tooLarge } from '../kernel.js';
import {
  type CompressedRows,
  checkMatrix,
  diagonalOf,
  eachEntry,
  entryAt,
  firstAsymmetry,
} from '../sparse.js';
import type { MethodName, WideMethod } from './options.js';

/** Up to here, elimination takes seconds even on a full matrix. */
const SMALL_ORDER = 500;

/** The vectors that a run holds, the two of every `System` included. */
const VECTORS = { cg: 5, pcg: 7, bicg: 7, jacobi: 5, gauss: 3 };

/** Refuses a system that the method cannot solve at this precision. Returns the method, or the default. */
export function suitableMethod(matrix: CompressedRows, precision: number, asked?: WideMethod): WideMethod {
  checkShape(matrix, asked);
  const [order] = matrix.shape;
  checkMatrix(matrix);
  if (asked) checkMemory(matrix, precision, asked);
  refuseEmptyLines(matrix);

  const asymmetry = firstAsymmetry(matrix);
  const diagonal = diagonalOf(matrix);
  const looksDefinite = !asymmetry && diagonal.every((entry) => entry > 0);
  const method = asked ?? (looksDefinite ? 'cg' : order <= SMALL_ORDER ? 'gauss' : 'bicg');
  checkMemory(matrix, precision, method);
  if (asymmetry && (method === 'cg' || method === 'pcg')) {
    const [i, j] = asymmetry;
    throw new InputError(
      `${method} needs a symmetric matrix, but row ${i + 1}, column ${j + 1} is ${entryAt(matrix, i, j)} and row ${j + 1}, column ${i + 1} is ${entryAt(matrix, j, i)}; use bicg or gauss`,
    );
  }
  if (diagonal.includes(0) && (method === 'pcg' || method === 'jacobi')) {
    throw new InputError(
      `${method} divides by the diagonal, which is zero in row ${diagonal.indexOf(0) + 1}; use bicg or gauss`,
    );
  }
  return method;
}

export function checkShape(
  { shape: [rows, columns] }: Pick<CompressedRows, 'shape'>,
  method?: MethodName,
): void {
  if (rows < columns || (rows > columns && method !== 'refine')) {
    const advice =
      rows > columns ? '; least squares needs the method refine' : ' and has more unknowns than equations';
    throw new InputError(`the matrix is ${rows}×${columns}, which is not square${advice}`);
  }
  if (columns === 0) throw new InputError('the matrix is empty');
}

/** Least squares may have a row of zeros. */
export function refuseEmptyLines(matrix: CompressedRows): void {
  const [rows, columns] = matrix.shape.map((count) => new Uint8Array(count));
  eachEntry(matrix, (row, column, value) => {
    if (value !== 0) rows[row] = columns[column] = 1;
  });
  const [name, used] =
    rows.length === columns.length && rows.includes(0) ? ['row', rows] : ['column', columns];
  if (used.includes(0))
    throw new InputError(`the matrix is singular: ${name} ${used.indexOf(0) + 1} is all zeros`);
}

/** Refuses a run that needs more bytes than are available, or than WebAssembly can address. */
export function checkMemory(
  { shape: [order], values }: CompressedRows,
  precision: number,
  method: WideMethod,
  available: number = MOST_BYTES,
): void {
  const numbers = order * (VECTORS[method] + (method === 'gauss' ? order : 0));
  const bytes =
    numbers * bytesPerNumber(precision) + (method === 'bicg' ? 2 : 1) * 12 * values.length + 24 * order;
  const limit = Math.min(available, MOST_BYTES);
  if (bytes > limit) throw tooLarge(`${method} on ${order} unknowns at ${precision} bits`, bytes, limit);
}
