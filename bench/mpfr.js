// The baseline of the precision section: gmp-wasm's MPFR, called through its low-level binding.
import { init } from 'gmp-wasm';

const { binding: gmp } = await init();
const NEAREST = 0;

function number(bits, value = 0) {
  const pointer = gmp.mpfr_t();
  gmp.mpfr_init2(pointer, bits);
  if (typeof value === 'number') gmp.mpfr_set_d(pointer, value, NEAREST);
  else gmp.mpfr_set_string(pointer, value, 10, NEAREST);
  return pointer;
}

/** Two ways to take the dot product of decimal texts: `mpfr_fma`, and `mpfr_mul` then `mpfr_add`. */
export function mpfrDots(bits, xs, ys) {
  const [x, y] = [xs, ys].map((texts) => texts.map((text) => number(bits, text)));
  const [sum, product] = [number(bits), number(bits)];
  const { mpfr_add, mpfr_fma, mpfr_mul, mpfr_set_zero } = gmp;
  const fused = () => {
    mpfr_set_zero(sum, 1);
    for (let i = 0; i < x.length; i++) mpfr_fma(sum, x[i], y[i], sum, NEAREST);
  };
  const separate = () => {
    mpfr_set_zero(sum, 1);
    for (let i = 0; i < x.length; i++) {
      mpfr_mul(product, x[i], y[i], NEAREST);
      mpfr_add(sum, sum, product, NEAREST);
    }
  };
  return [fused, separate];
}

/** CG with b of ones and every operation rounded, to a relative residual of `tol`. Returns its iterations. */
export function mpfrCg({ shape: [order], rowStart, columnIndex, values }, bits, tol) {
  const { mpfr_add, mpfr_div, mpfr_get_d, mpfr_mul, mpfr_neg, mpfr_set, mpfr_set_zero } = gmp;
  const a = Array.from(values, (value) => number(53, value));
  const [x, r, p, q] = [0, 1, 1, 0].map((value) => Array.from({ length: order }, () => number(bits, value)));
  const [product, rho, next, factor] = [0, order, 0, 0].map((value) => number(bits, value));
  const multiplyAdd = (result, u, v, addend) => {
    mpfr_mul(product, u, v, NEAREST);
    mpfr_add(result, addend, product, NEAREST);
  };
  const dot = (result, u, v) => {
    mpfr_set_zero(result, 1);
    for (let i = 0; i < order; i++) multiplyAdd(result, u[i], v[i], result);
  };
  const axpy = (result, u, v) => {
    for (let i = 0; i < order; i++) multiplyAdd(result[i], factor, u[i], v[i]);
  };
  for (let iteration = 1; ; iteration++) {
    for (let i = 0; i < order; i++) {
      mpfr_set_zero(q[i], 1);
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) multiplyAdd(q[i], a[k], p[columnIndex[k]], q[i]);
    }
    dot(factor, p, q);
    mpfr_div(factor, rho, factor, NEAREST);
    axpy(x, p, x);
    mpfr_neg(factor, factor, NEAREST);
    axpy(r, q, r);
    dot(next, r, r);
    if (mpfr_get_d(next, NEAREST) <= tol * tol * order) return iteration;
    mpfr_div(factor, next, rho, NEAREST);
    axpy(p, p, r);
    mpfr_set(rho, next, NEAREST);
  }
}
