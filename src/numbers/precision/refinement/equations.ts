import { type ExactValue, isZero } from '../../formats/exact-value.js';
import { timesPowerOfTwo } from '../../formats/number.js';
import { Arithmetic } from '../arithmetic.js';
import type { ScaledMatrix } from '../factors/scaled-matrix.js';
import { MOST_BITS, ONE, ZERO } from '../operations.js';
import { buildRows, eachInRow } from '../sparse.js';
import { type PackedMatrix, type Vector, VectorSpace } from '../vectors.js';
import type { RightHandSide } from './exact-system.js';

/** values[i] × 2^exponent, with every value below 1 in magnitude. The exponent of all zeros is −∞. */
export interface Scaled {
  readonly values: Float64Array;
  readonly exponent: number;
}

/** What `fromScaled` of the kernel takes. */
const LARGEST_VALUE = 1e290;

const upward = new Arithmetic(53, { round: 'rup' });

/** A x = b with a long x, its residual r and a correction d. */
export class Equations {
  readonly space: VectorSpace;
  readonly x: Vector;
  readonly b: Vector;
  readonly r: Vector;
  readonly d: Vector;
  /** [−A I] times [x; b] is the residual, with each row exact until its one rounding. */
  private readonly packed: PackedMatrix;
  private readonly operand: Vector;
  private readonly valuesAt: number;
  private readonly exponentsAt: number;

  constructor(
    readonly matrix: ScaledMatrix,
    precision: number,
  ) {
    const { order, terms } = matrix;
    const space = new VectorSpace(Math.min(Math.ceil(precision), MOST_BITS), { exactDot: true });
    this.space = space;
    this.packed = space.pack(
      buildRows([order, 2 * order], terms.values.length + order, (row, put) => {
        eachInRow(terms, row, (column, value) => put(column, -value));
        put(order + row, 1);
      }),
    );
    this.operand = space.vector(2 * order);
    [this.x, this.b] = [this.operand.subarray(0, order), this.operand.subarray(order)];
    [this.r, this.d] = [space.vector(order), space.vector(order)];
    [this.valuesAt, this.exponentsAt] = [space.heap.allocate(8 * order), space.heap.allocate(4 * order)];
  }

  /** Sets x to zero, and b to these values and then zeros. */
  start(side: RightHandSide): void {
    this.space.heap.clear(this.operand.address, this.operand.length);
    if (side instanceof Float64Array) {
      this.scratch().values.set(side);
      this.space.heap.kernel.fromFp64(this.b.address, this.valuesAt, side.length);
    } else for (const [i, value] of side.entries()) this.b.set(i, value);
  }

  updateResidual(): void {
    this.space.multiply(this.packed, this.operand, this.r);
  }

  addCorrection(): void {
    this.space.axpy(ONE, this.d, this.x);
  }

  /** ‖r‖ / ‖b‖ over the first rows, to 15 digits. */
  relativeResidual(rows: number = this.r.length): ExactValue {
    const [top, bottom] = [this.r, this.b]
      .map((vector) => vector.subarray(0, rows))
      .map((vector) => this.space.dot(vector, vector));
    return isZero(top) || isZero(bottom) ? ZERO : upward.sqrt(upward.divide(top, bottom));
  }

  /** log2 of each element's magnitude. */
  sizes(vector: Vector): Float64Array {
    const { values, exponents } = this.split(vector);
    return values.map((value, i) => Math.log2(Math.abs(value)) + exponents[i]);
  }

  /** Element i times 2^(sign × shifts[i]), cut off after 53 bits. */
  scaled(vector: Vector, shifts: Int32Array, sign: 1 | -1): Scaled {
    const { values, exponents } = this.split(vector);
    let exponent = Number.NEGATIVE_INFINITY;
    for (let i = 0; i < values.length; i++) {
      exponents[i] += sign * shifts[i];
      if (values[i] !== 0) exponent = Math.max(exponent, exponents[i]);
    }
    return {
      values: values.map((value, i) => value && timesPowerOfTwo(value, exponents[i] - exponent)),
      exponent,
    };
  }

  /** Sets element i to values[i] × 2^(exponent + shifts[i]), exactly. False if a value is huge or NaN. */
  setScaled(vector: Vector, { values, exponent }: Scaled, shifts: Int32Array): boolean {
    if (!values.every((value) => Math.abs(value) < LARGEST_VALUE)) return false;
    const { heap } = this.space;
    const scratch = this.scratch();
    scratch.values.set(values);
    for (let i = 0; i < values.length; i++) scratch.exponents[i] = exponent + shifts[i];
    if (Number.isFinite(exponent))
      heap.kernel.fromScaled(vector.address, this.valuesAt, this.exponentsAt, vector.length);
    else heap.clear(vector.address, vector.length);
    return true;
  }

  private split({ address, length }: Vector): { values: Float64Array; exponents: Int32Array } {
    this.space.heap.kernel.toScaled(this.valuesAt, this.exponentsAt, address, length);
    return this.scratch(length);
  }

  private scratch(length: number = this.r.length): { values: Float64Array; exponents: Int32Array } {
    const { buffer } = this.space.heap.kernel.memory;
    return {
      values: new Float64Array(buffer, this.valuesAt, length),
      exponents: new Int32Array(buffer, this.exponentsAt, length),
    };
  }
}
