import type { ExactValue } from '../../numbers/formats/exact-value.js';
import { fromNumber, toNumber } from '../../numbers/formats/number.js';
import { gather } from '../batches.js';
import type { SparseMatrix, Term, Values } from '../source.js';
import { addTerms, nearestNumber } from '../terms.js';

/** The matrix with each position's entries added up, as assembly codes and SciPy mean them. */
export function withoutRepeats(matrix: SparseMatrix<Values>): SparseMatrix<Values> {
  const { shape, rowStart, columnIndex, values } = matrix;
  const firsts = new Uint32Array(values.length + 1);
  const starts = new Uint32Array(rowStart.length);
  let kept = 0;
  for (let row = 0; row < shape[0]; row++) {
    for (let i = rowStart[row]; i < rowStart[row + 1]; i++)
      if (i === rowStart[row] || columnIndex[i] !== columnIndex[i - 1]) firsts[kept++] = i;
    starts[row + 1] = kept;
  }
  if (kept === values.length) return matrix;
  firsts[kept] = values.length;

  let sums = gather(values, kept, (entry) => firsts[entry]);
  for (let entry = 0; entry < kept; entry++) {
    if (firsts[entry + 1] === firsts[entry] + 1) continue;
    const repeats = values.slice(firsts[entry], firsts[entry + 1]);
    const sum = addTerms(Array.isArray(repeats) ? repeats : Array.from(repeats, fromNumber));
    // Integers stay exact; other numbers add up to a number.
    const needsTerm = (): boolean =>
      (repeats as Float64Array).every(Number.isInteger) && toNumber(sum as ExactValue) === undefined;
    if (!Array.isArray(sums) && needsTerm()) sums = Array.from(sums, fromNumber) as Term[];
    if (Array.isArray(sums)) sums[entry] = sum;
    else sums[entry] = nearestNumber(sum);
  }
  const columns = firsts.subarray(0, kept).map((first) => columnIndex[first]);
  return { shape, rowStart: starts, columnIndex: columns, values: sums };
}
