import { InputError, quote } from '../../../base/errors.js';
import { bytesPerNumber, MOST_BYTES, tooLarge } from '../kernel.js';
import { type CompressedRows, checkMatrix, diagonalOf, entryAt, firstAsymmetry } from '../sparse.js';
import { emptyLine } from './singular.js';

export const METHOD_NAMES = ['cg', 'pcg', 'bicg', 'jacobi', 'gauss'] as const;

/** Conjugate gradients, plain or with Jacobi's preconditioner; biconjugate gradients; Jacobi; elimination. */
export type MethodName = (typeof METHOD_NAMES)[number];

/** Up to here, elimination takes seconds even on a full matrix. */
const SMALL_ORDER = 500;

/** The vectors that a run holds, the two of every `System` included. */
const VECTORS = { cg: 5, pcg: 7, bicg: 7, jacobi: 5, gauss: 3 };

/** Refuses a system that the method cannot solve at this precision. Returns the method, or the default. */
export function suitableMethod(matrix: CompressedRows, precision: number, asked?: MethodName): MethodName {
  if (asked !== undefined && !METHOD_NAMES.includes(asked)) {
    throw new InputError(`unknown method ${quote(String(asked))}; use ${METHOD_NAMES.join(', ')}`);
  }
  const [order, columns] = matrix.shape;
  if (order !== columns) throw new InputError(`the matrix is ${order}×${columns}, which is not square`);
  if (order === 0) throw new InputError('the matrix is empty');
  checkMatrix(matrix);
  if (asked) checkMemory(matrix, precision, asked);
  const empty = emptyLine(matrix);
  if (empty) throw new InputError(`the matrix is singular: ${empty} is all zeros`);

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

/** Refuses a run that needs more bytes than are available, or than WebAssembly can address. */
export function checkMemory(
  { shape: [order], values }: CompressedRows,
  precision: number,
  method: MethodName,
  available: number = MOST_BYTES,
): void {
  const numbers = order * (VECTORS[method] + (method === 'gauss' ? order : 0));
  const bytes =
    numbers * bytesPerNumber(precision) + (method === 'bicg' ? 2 : 1) * 12 * values.length + 24 * order;
  const limit = Math.min(available, MOST_BYTES);
  if (bytes > limit) throw tooLarge(`${method} on ${order} unknowns at ${precision} bits`, bytes, limit);
}
