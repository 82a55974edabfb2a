// The order of operations here is a contract: docs/precision.md states it, and hardware is checked against it.
import { type ExactValue, isZero, negate } from '../../formats/exact-value.js';
import { ONE, signOf } from '../operations.js';
import { diagonalOf, transposed } from '../sparse.js';
import type { Vector } from '../vectors.js';
import { Breakdown, type Method, type System } from './system.js';

function divisor(value: ExactValue, name: string): ExactValue {
  if (isZero(value)) throw new Breakdown(`breakdown: ${name} is zero`);
  return value;
}

function inverseDiagonal(system: System): Vector {
  const { space } = system;
  const inverse = space.vector(system.order);
  for (const [i, entry] of diagonalOf(system.matrix).entries())
    inverse.set(i, space.scalars.divide(1, entry));
  return system.stored(inverse);
}

function* conjugateGradients(system: System, preconditioner?: Vector): ReturnType<Method> {
  const { space, a, x, order } = system;
  const { scalars } = space;
  const r = system.b();
  const z = preconditioner ? space.vector(order) : r;
  const precondition = (): ExactValue => {
    if (preconditioner) system.stored(space.multiplyEach(preconditioner, r, z));
    return space.dot(r, z);
  };
  let rho = precondition();
  const [p, q] = [space.clone(z), space.vector(order)];
  for (;;) {
    system.multiply(a, p, q);
    const curvature = space.dot(p, q);
    if (signOf(curvature) <= 0) system.doubt = 'the matrix is not positive definite at this precision';
    const alpha = scalars.divide(rho, divisor(curvature, 'p·Ap'));
    system.axpy(alpha, p, x);
    system.axpy(negate(alpha), q, r);
    const next = precondition();
    yield preconditioner ? space.dot(r, r) : next;
    system.axpy(scalars.divide(next, divisor(rho, 'r·z')), p, z, p);
    rho = next;
  }
}

export const cg: Method = (system) => conjugateGradients(system);

export const pcg: Method = function* (system) {
  yield* conjugateGradients(system, inverseDiagonal(system));
};

/** Names that end in 2 belong to the shadow system, with the transpose. */
export const bicg: Method = function* (system) {
  const { space, a, x, order } = system;
  const { scalars } = space;
  const a2 = space.matrix(transposed(system.matrix));
  const r = system.b();
  const [r2, p, p2, q] = [space.clone(r), space.clone(r), space.clone(r), space.vector(order)];
  let rho = space.dot(r2, r);
  for (;;) {
    system.multiply(a, p, q);
    const alpha = scalars.divide(
      rho,
      divisor(space.dot(p2, q), 'the product of Ap and the shadow direction'),
    );
    system.axpy(alpha, p, x);
    system.axpy(negate(alpha), q, r);
    yield space.dot(r, r);
    system.multiply(a2, p2, q);
    system.axpy(negate(alpha), q, r2);
    const next = divisor(space.dot(r2, r), 'the product of the residual and its shadow');
    const beta = scalars.divide(next, rho);
    system.axpy(beta, p, r, p);
    system.axpy(beta, p2, r2, p2);
    rho = next;
  }
};

export const jacobi: Method = function* (system) {
  const { space, a, x } = system;
  const inverse = inverseDiagonal(system);
  const b = system.b();
  const r = space.clone(b);
  for (;;) {
    system.axpy(ONE, system.stored(space.multiplyEach(inverse, r, r)), x);
    system.multiply(a, x, r);
    system.axpy(negate(ONE), r, b, r);
    yield space.dot(r, r);
  }
};
