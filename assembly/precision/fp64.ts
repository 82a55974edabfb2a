// Factorisations in fp64: the inner loop of the sparse ones, and a blocked LU with partial pivoting of a
// row-major matrix whose order is a multiple of four.
import { multiplyPanels } from '../shared/panels';
import { add, addLanes, mul, sub } from '../shared/vector';

/** The columns that are eliminated together. */
export const WIDTH: i32 = 48;
const LEFT: usize = memory.data(32 * WIDTH, 64);
export const HEAP: usize = (__heap_base + 63) & ~63;

/** y[indices[i]] += factor × x[i], where no index repeats. */
export function scatter(y: usize, indices: usize, factor: f64, x: usize, count: i32): void {
  const factors = f64x2.splat(factor);
  for (; count > 3; count -= 4, indices += 16, x += 32) {
    inline.always(addToPair(y, indices, mul(factors, v128.load(x))));
    inline.always(addToPair(y, indices + 8, mul(factors, v128.load(x, 16))));
  }
  for (; count; count--, indices += 4, x += 8) {
    const target = y + 8 * load<u32>(indices);
    store<f64>(target, load<f64>(target) + factor * load<f64>(x));
  }
}

function addToPair(y: usize, indices: usize, terms: v128): void {
  const first = y + 8 * load<u32>(indices);
  const second = y + 8 * load<u32>(indices, 4);
  const sums = add(v128.load64_lane(second, v128.load64_zero(first), 1), terms);
  v128.store64_lane(first, sums, 0);
  v128.store64_lane(second, sums, 1);
}

let matrix: usize = 0;
let order = 0;

export function configure(address: usize, size: i32): void {
  matrix = address;
  order = size;
}

function at(row: i32, column: i32): usize {
  return matrix + 8 * (<usize>row * order + column);
}

/** y −= factor × x. */
function subtract(y: usize, factor: f64, x: usize, count: i32): void {
  const factors = f64x2.splat(factor);
  for (; count > 1; count -= 2, x += 16, y += 16)
    v128.store(y, sub(v128.load(y), mul(factors, v128.load(x))));
  if (count) store<f64>(y, load<f64>(y) - factor * load<f64>(x));
}

function dot(x: usize, y: usize, count: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  for (; count > 3; count -= 4, x += 32, y += 32) {
    even = add(even, mul(v128.load(x), v128.load(y)));
    odd = add(odd, mul(v128.load(x, 16), v128.load(y, 16)));
  }
  let total = addLanes(add(even, odd));
  for (; count; count--, x += 8, y += 8) total += load<f64>(x) * load<f64>(y);
  return total;
}

function swap(x: usize, y: usize, count: i32): void {
  for (; count; count--, x += 8, y += 8) {
    const held = load<f64>(x);
    store<f64>(x, load<f64>(y));
    store<f64>(y, held);
  }
}

/** Eliminates the columns from `from` up to `to` within themselves, and notes the rows that it exchanges. */
function factorColumns(from: i32, to: i32, pivots: usize, tiny: f64): void {
  for (let k = from; k < to; k++) {
    let best = k;
    for (let i = k + 1; i < order; i++) if (abs(load<f64>(at(i, k))) > abs(load<f64>(at(best, k)))) best = i;
    store<i32>(pivots + 4 * k, best);
    if (best !== k) swap(at(k, 0), at(best, 0), order);
    if (load<f64>(at(k, k)) === 0) store<f64>(at(k, k), tiny);
    for (let i = k + 1; i < order; i++) {
      const factor = load<f64>(at(i, k)) / load<f64>(at(k, k));
      store<f64>(at(i, k), factor);
      subtract(at(i, k + 1), factor, at(k, k + 1), to - k - 1);
    }
  }
}

/** Subtracts the block's columns of L times its rows of U from all that lies below and beyond it. */
function updateRest(from: i32, to: i32, right: usize): void {
  const size: usize = 32 * (to - from);
  for (let j = to, place = right; j < order; j += 4) {
    for (let k = from; k < to; k++, place += 32) {
      v128.store(place, v128.load(at(k, j)));
      v128.store(place, v128.load(at(k, j), 16), 16);
    }
  }
  for (let i = to; i < order; i += 4) {
    for (let k = from, place = LEFT; k < to; k++) {
      for (let line = 0; line < 4; line++, place += 8) store<f64>(place, -load<f64>(at(i + line, k)));
    }
    for (let j = to, panel = right; j < order; j += 4, panel += size)
      multiplyPanels(LEFT, panel, size, at(i, j), 8 * order);
  }
}

/** Replaces the matrix by L and U, and a pivot of zero by `tiny`. `spare` has room for `WIDTH` rows. */
export function factorise(pivots: usize, spare: usize, tiny: f64): void {
  for (let from = 0; from < order; from += WIDTH) {
    const to = min(from + WIDTH, order);
    factorColumns(from, to, pivots, tiny);
    for (let i = from + 1; i < to; i++) {
      for (let k = from; k < i; k++) subtract(at(i, to), load<f64>(at(i, k)), at(k, to), order - to);
    }
    updateRest(from, to, spare);
  }
}

/** Replaces the right-hand side at `x` by the solution. */
export function substitute(pivots: usize, x: usize): void {
  for (let i = 0; i < order; i++) swap(x + 8 * i, x + 8 * load<i32>(pivots + 4 * i), 1);
  let first = 0;
  while (first < order && load<f64>(x + 8 * first) === 0) first++;
  for (let i = first; i < order; i++)
    store<f64>(x + 8 * i, load<f64>(x + 8 * i) - dot(at(i, first), x + 8 * first, i - first));
  for (let i = order - 1; i >= 0; i--) {
    const rest = load<f64>(x + 8 * i) - dot(at(i, i + 1), x + 8 * i + 8, order - i - 1);
    store<f64>(x + 8 * i, rest / load<f64>(at(i, i)));
  }
}
