import { InputError } from '../../base/errors.js';
import { Accumulator } from '../exact/accumulator.js';
import { dot } from '../exact/sum.js';
import { type ExactValue, exactProduct } from '../formats/exact-value.js';
import { fromNumber } from '../formats/number.js';
import { asRows, type CompressedRows, checkMatrix, type DenseMatrix, eachInRow } from './sparse.js';
import { Vector } from './vectors.js';

/** b − A x, with each element exact and then rounded to the nearest fp64 value. x may be that of `solve`. */
export function residual(
  a: CompressedRows | DenseMatrix,
  x: ArrayLike<number> | Vector,
  b: ArrayLike<number>,
): Float64Array {
  const matrix = asRows(a);
  checkMatrix(matrix);
  const [rows, columns] = matrix.shape;
  if (x.length !== columns || b.length !== rows)
    throw new InputError(
      `the matrix is ${rows}×${columns}, but x has ${x.length} values and b has ${b.length}`,
    );
  const row = x instanceof Vector ? wideRows(matrix, [...x]) : fp64Rows(matrix, x);
  return Float64Array.from({ length: rows }, (_, i) => row(i, b[i]));
}

type Row = (row: number, b: number) => number;

function fp64Rows(matrix: CompressedRows, x: ArrayLike<number>): Row {
  return (row, b) => {
    const [left, right] = [[b], [1]];
    eachInRow(matrix, row, (column, value) => {
      left.push(-value);
      right.push(x[column]);
    });
    return dot(left, right);
  };
}

function wideRows(matrix: CompressedRows, x: readonly ExactValue[]): Row {
  return (row, b) => {
    const total = new Accumulator().add(b);
    eachInRow(matrix, row, (column, value) => total.addExact(exactProduct(fromNumber(-value), x[column])));
    return total.round();
  };
}
