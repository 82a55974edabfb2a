import { InputError } from '../../base/errors.js';
import { OptionNames } from '../../base/option-names.js';
import { checkLengths } from '../exact/terms.js';
import type { ExactValue } from '../formats/exact-value.js';
import type { RoundingMode } from '../formats/rounding.js';
import { Arithmetic, checkWhole, type Real } from './arithmetic.js';
import { Heap } from './kernel.js';
import { type CompressedRows, checkMatrix } from './sparse.js';

/** Finite numbers, packed in the memory of a `VectorSpace`. A zero has no sign here. */
export class Vector implements Iterable<ExactValue> {
  /** @internal */
  readonly address: number;

  /** Made by `VectorSpace.vector`. */
  constructor(
    readonly space: VectorSpace,
    readonly length: number,
    address: number,
  ) {
    this.address = address;
  }

  get(index: number): ExactValue {
    return this.space.heap.read(this.addressOf(index));
  }

  /** Rounds the value to the precision of the space. */
  set(index: number, value: Real): void {
    this.space.heap.write(this.addressOf(index), this.space.scalars.from(value));
  }

  /** A view of the elements from `start` up to `end`, which shares their memory. */
  subarray(start: number, end: number = this.length): Vector {
    checkWhole(start, 'the start', 0, checkWhole(end, 'the end', 0, this.length));
    return new Vector(this.space, end - start, this.address + start * this.space.heap.stride);
  }

  *[Symbol.iterator](): Iterator<ExactValue> {
    for (let i = 0; i < this.length; i++) yield this.get(i);
  }

  private addressOf(index: number): number {
    return this.address + checkWhole(index, 'the index', 0, this.length - 1) * this.space.heap.stride;
  }
}

/** A sparse fp64 matrix in the memory of a `VectorSpace`. */
export interface PackedMatrix {
  readonly space: VectorSpace;
  readonly shape: readonly [rows: number, columns: number];
  /** @internal */
  readonly addresses: readonly [starts: number, indices: number, values: number];
}

/** How a `VectorSpace` rounds. */
export interface VectorOptions {
  readonly round?: RoundingMode;
  /**
   * Rounds a dot product, a matrix row and an element of `axpy` once. Otherwise every product and every
   * sum is rounded, in ascending order of index.
   */
  readonly exactDot?: boolean;
}

export const VECTOR_OPTIONS = new OptionNames<VectorOptions>({ round: true, exactDot: true });

/** Vectors of one precision and their kernels. Their memory is freed when the space and they are all unused. */
export class VectorSpace {
  /** Scalar arithmetic of the same precision and mode. */
  readonly scalars: Arithmetic;
  /** @internal */
  readonly heap: Heap;
  readonly #scalar: Vector;

  constructor(precision: number, options: VectorOptions = {}) {
    VECTOR_OPTIONS.check(options);
    this.scalars = new Arithmetic(precision, { round: options.round });
    this.heap = new Heap(precision, this.scalars.round, options.exactDot ?? false);
    this.#scalar = this.vector(1);
  }

  /** A new vector of so many zeros, or of these values, each rounded. */
  vector(source: number | Iterable<Real>): Vector {
    const { heap } = this;
    if (typeof source === 'number') {
      return new Vector(
        this,
        source,
        heap.allocate(checkWhole(source, 'the length', 0, 2 ** 31 - 1) * heap.stride),
      );
    }
    if (source instanceof Float64Array && source.every(Number.isFinite)) {
      const vector = this.vector(source.length);
      heap.kernel.fromFp64(vector.address, heap.copyIn(source), source.length);
      return vector;
    }
    const values = [...source];
    const vector = this.vector(values.length);
    for (const [i, value] of values.entries()) vector.set(i, value);
    return vector;
  }

  /** A copy of the matrix, for `multiply`. Its values stay exact at any precision. */
  matrix(matrix: CompressedRows): PackedMatrix {
    checkMatrix(matrix);
    return this.pack(matrix);
  }

  /** @internal Unchecked, so a position may repeat. */
  pack(matrix: CompressedRows): PackedMatrix {
    const { heap } = this;
    const addresses = [
      heap.copyIn(matrix.rowStart),
      heap.copyIn(matrix.columnIndex),
      heap.copyIn(matrix.values),
    ] as const;
    return { space: this, shape: [...matrix.shape], addresses };
  }

  dot(x: Vector, y: Vector): ExactValue {
    this.#check(x.length, x, y);
    return this.#dot(x.address, y.address, x.length, this.heap.stride);
  }

  /** @internal From the last index to the first. */
  dotBackward(x: Vector, y: Vector): ExactValue {
    const last = (x.length - 1) * this.heap.stride;
    return this.#dot(x.address + last, y.address + last, x.length, -this.heap.stride);
  }

  /** Sets `result`, which is y by default, to alpha × x + y. Alpha is first rounded to this precision. */
  axpy(alpha: Real, x: Vector, y: Vector, result: Vector = y): Vector {
    this.#check(x.length, x, y, result);
    this.#scalar.set(0, alpha);
    this.heap.kernel.axpy(result.address, this.#scalar.address, x.address, y.address, x.length);
    this.heap.checkRange();
    return result;
  }

  /** Sets `result` to the matrix times x. */
  multiply(matrix: PackedMatrix, x: Vector, result: Vector): Vector {
    const [rows, columns] = matrix.shape;
    if (matrix.space !== this) throw new InputError('the matrix belongs to another VectorSpace');
    this.#check(columns, x);
    this.#check(rows, result);
    const { stride } = this.heap;
    if (result.address < x.address + columns * stride && x.address < result.address + rows * stride) {
      throw new InputError('the result of a matrix product cannot overwrite its operand');
    }
    this.heap.kernel.multiply(result.address, ...matrix.addresses, rows, x.address);
    this.heap.checkRange();
    return result;
  }

  /** @internal */
  multiplyEach(x: Vector, y: Vector, result: Vector): Vector {
    this.heap.kernel.multiplyEach(result.address, x.address, y.address, x.length);
    this.heap.checkRange();
    return result;
  }

  /** @internal */
  clone(x: Vector): Vector {
    const copy = this.vector(x.length);
    this.heap.copy(copy.address, x.address, x.length);
    return copy;
  }

  #dot(x: number, y: number, count: number, step: number): ExactValue {
    this.heap.kernel.dot(this.#scalar.address, x, y, count, step);
    this.heap.checkRange();
    return this.#scalar.get(0);
  }

  #check(length: number, ...vectors: Vector[]): void {
    for (const vector of vectors) {
      if (vector.space !== this) throw new InputError('expected a vector of this VectorSpace');
      checkLengths(length, vector.length);
    }
  }
}
