// If ‖I − RA‖∞ < 1 for any R, then A is regular, and an error e with residual r is R r + (I − RA) e. That
// bounds each component of e (Rump, "Verification Methods: Rigorous Results Using Floating-Point Arithmetic").
// All of it is about the scaled matrix. Products are exact until one rounding, and bounds round up.
import { matmul } from '../../exact/matrix/matmul.js';
import { dot, sum } from '../../exact/sum.js';
import { finite } from '../../formats/exact-value.js';
import { timesPowerOfTwo } from '../../formats/number.js';
import type { ScaledMatrix } from '../factors/scaled-matrix.js';
import { eachEntry } from '../sparse.js';
import { Equations, type Scaled } from './equations.js';
import { FP64_BITS, fp64Factors, wideInverse } from './inverses.js';

/** A proof takes time with the cube of the order. */
export const MOST_PROVED = 2000;

/** For a scaled residual below 1 in every row, component i of the scaled error is at most element i of this. */
export type ErrorBounds = Scaled;

/** Upper bounds on the sums of magnitudes in each row of I − RA, and of R. */
interface RowSums {
  readonly defects: Float64Array;
  readonly inverse: Scaled;
}

const UP = { round: 'rup' } as const;
/** Covers a few roundings of a bound's own arithmetic, and values cut off after 53 bits. */
const MARGIN = 1 + 2 ** -40;
/** Covers all that a row can lose to underflow. */
const UNDERFLOW = 2 ** -1000;
const MOST_DEFECT = 0.5;

/** Undefined if an inverse of this many bits does not prove the matrix regular. */
export function prove(matrix: ScaledMatrix, bits: number, memory: number): ErrorBounds | undefined {
  const sums = bits === FP64_BITS ? fp64RowSums(matrix, memory) : wideRowSums(matrix, bits, memory);
  if (!sums?.defects.every((defect) => defect <= MOST_DEFECT)) return undefined;
  const { defects, inverse } = sums;
  const largestError = Math.max(...inverse.values) / (1 - Math.max(...defects));
  const values = inverse.values.map((value, i) => (value + defects[i] * largestError + UNDERFLOW) * MARGIN);
  const exponent = Math.ceil(Math.log2(Math.max(...values))) + 1;
  return {
    values: values.map((value) => timesPowerOfTwo(value, -exponent) + UNDERFLOW),
    exponent: exponent + inverse.exponent,
  };
}

const sumOfMagnitudes = (values: Float64Array): number =>
  (sum(values.map(Math.abs), UP) + UNDERFLOW) * MARGIN;

function fp64RowSums(matrix: ScaledMatrix, memory: number): RowSums | undefined {
  const { order, scaled, terms } = matrix;
  const substitute = fp64Factors(matrix.transposed(), memory);
  if (!substitute) return undefined;
  const [inverse, dense] = [new Float64Array(order * order), new Float64Array(order * order)];
  const rows = Array.from({ length: order }, (_, i) => inverse.subarray(i * order, (i + 1) * order));
  for (const [i, row] of rows.entries()) {
    row[i] = 1;
    substitute(row);
  }
  if (!inverse.every((value) => Math.abs(value) < 1e100)) return undefined;

  // What each row of `scaled` lacks of the true one: later terms, and underflow.
  const lacking = new Float64Array(order).fill(UNDERFLOW);
  const share = terms.values.length > scaled.values.length ? 2 ** -51 : 0;
  eachEntry(scaled, (row, column, value) => {
    dense[row * order + column] = value;
    lacking[row] += share * Math.abs(value);
  });
  // Adding 1 spares `matmul` the work of finding digits in entries that all but cancel.
  const shape = [order, order] as const;
  const add = { data: new Float64Array(order).fill(1), shape: [1, order] as const };
  const product = matmul({ data: inverse, shape }, { data: dense, shape }, { add, out: 'fp32' })
    .data as Float32Array;
  const defects = Float64Array.from(rows, (row, i) => {
    const bounds = row.map((_, j) => {
      const rounded = product[i * order + j];
      return Math.abs(rounded - (i === j ? 2 : 1)) + 2 ** -23 * (Math.abs(rounded) + 1);
    });
    return (sumOfMagnitudes(bounds) + dot(row.map(Math.abs), lacking, UP)) * MARGIN;
  });
  return { defects, inverse: { values: Float64Array.from(rows, sumOfMagnitudes), exponent: 0 } };
}

/** Row i of R solves Aᵀ y = eᵢ, and its residual is row i of I − RA. */
function wideRowSums(matrix: ScaledMatrix, bits: number, memory: number): RowSums | undefined {
  const turned = matrix.transposed();
  const inverse = wideInverse(turned, bits, memory);
  if (!inverse) return undefined;
  const { order, shifts } = turned;
  const equations = new Equations(turned, Math.max(bits, FP64_BITS));
  const [defects, sums, exponents] = [0, 1, 2].map(() => new Float64Array(order));
  for (let i = 0; i < order; i++) {
    equations.start([]);
    for (const vector of [equations.b, equations.r]) {
      equations.space.heap.clear(vector.address, order);
      vector.set(i, finite(0, 1n, -shifts.rows[i]));
    }
    inverse.correct(equations);
    equations.addCorrection();
    equations.updateResidual();
    const defect = equations.scaled(equations.r, shifts.rows, 1);
    defects[i] = timesPowerOfTwo(sumOfMagnitudes(defect.values), defect.exponent) + UNDERFLOW;
    if (!(defects[i] <= MOST_DEFECT)) return undefined;
    const row = equations.scaled(equations.x, shifts.columns, -1);
    [sums[i], exponents[i]] = [sumOfMagnitudes(row.values), row.exponent];
  }
  const exponent = Math.max(...exponents);
  const values = sums.map((value, i) => timesPowerOfTwo(value, exponents[i] - exponent) + UNDERFLOW);
  return { defects, inverse: { values, exponent } };
}
