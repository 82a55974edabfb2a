import { type ExactValue, exactProduct, isZero } from '../../formats/exact-value.js';
import type { Codec } from '../../formats/format.js';
import { Arithmetic } from '../arithmetic.js';
import { ZERO } from '../operations.js';
import type { CompressedRows } from '../sparse.js';
import { Storage } from '../storage.js';
import type { PackedMatrix, Vector, VectorSpace } from '../vectors.js';

/** A method cannot go on. The message says why. */
export class Breakdown extends Error {}

/** A method updates `system.x`. After each step it yields its own idea of r·r, if it has one. */
export type Method = (system: System) => Generator<ExactValue | undefined, void>;

const upward = new Arithmetic(53, { round: 'rup' });

/** A x = b in one precision: what every method works with. */
export class System {
  readonly order: number;
  readonly a: PackedMatrix;
  /** The solution so far, from zero. */
  readonly x: Vector;
  /** What a method has learnt that may explain a failure. */
  doubt: string | undefined;
  private readonly storage: Storage | undefined;
  private readonly rhsAddress: number;
  private readonly rows: Vector;
  private readonly rhsSquare: ExactValue;

  constructor(
    readonly space: VectorSpace,
    readonly matrix: CompressedRows,
    readonly rhs: Float64Array,
    format?: Codec,
  ) {
    this.order = rhs.length;
    this.a = space.matrix(matrix);
    this.x = space.vector(this.order);
    this.rows = space.vector(this.order);
    this.rhsAddress = space.heap.copyIn(rhs);
    this.storage = format && new Storage(space, format);
    this.rhsSquare = this.trueSquare();
  }

  /** Every vector that a method writes passes through here. */
  stored(vector: Vector): Vector {
    return this.storage ? this.storage.store(vector) : vector;
  }

  /** A new vector that holds b. */
  b(): Vector {
    return this.stored(this.space.vector(this.rhs));
  }

  /** result = alpha × x + y. */
  axpy(alpha: ExactValue, x: Vector, y: Vector, result: Vector = y): void {
    this.stored(this.space.axpy(alpha, x, y, result));
  }

  multiply(matrix: PackedMatrix, x: Vector, result: Vector): void {
    this.stored(this.space.multiply(matrix, x, result));
  }

  /** ‖b − A x‖ / ‖b‖ to 15 digits. Each row is exact, so cancellation costs nothing. */
  trueResidual(): ExactValue {
    return isZero(this.rhsSquare) ? ZERO : upward.sqrt(upward.divide(this.trueSquare(), this.rhsSquare));
  }

  /** The r·r at which the relative residual is this. */
  squareAt(residual: ExactValue): ExactValue {
    return exactProduct(exactProduct(residual, residual), this.rhsSquare);
  }

  private trueSquare(): ExactValue {
    const { space, rows, a, order, x, rhsAddress } = this;
    space.heap.kernel.residual(rows.address, ...a.addresses, order, x.address, rhsAddress);
    return space.heap.bounding(() => space.dot(rows, rows));
  }
}
