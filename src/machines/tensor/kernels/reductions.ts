/** Kernels that spread one sum over all lanes and rows, and bring it together through the quires. */
import { range } from '../../../base/range.js';
import type { Layout } from '../array/program.js';
import { Addend, LATENCY, Link, Product } from '../vma/operation.js';
import type { Mapping } from './mapping.js';
import { emit } from './schedule.js';

/** In the first column, a register reads the stream that has its number, modulo 3. */
const [A, B, C, KEPT, RATE] = [0, 1, 2, 3, 5];

/** `count` values in a line, from `start` on, each lane the next. */
function line(mapping: Mapping, count: number, start = 0): Layout {
  const { lanes } = mapping.mode;
  return { origin: [0, start], lane: [0, 1], words: [[Math.ceil(count / lanes), 0, lanes]] };
}

/** A value to each word, in all its lanes. */
const scalars = (count: number): Layout => ({ origin: [0, 0], lane: [0, 0], words: [[count, 0, 1]] });

/**
 * `sums` dot products of streams 0 and 1, of `words` words in each row, which leave by the last row.
 * With `subtracted`, each is taken from a word of that row's stream 2.
 */
function reduce(mapping: Mapping, sums: number, words: number, subtracted: boolean): void {
  const folds = Math.log2(mapping.mode.lanes);
  const last = words + folds + mapping.geometry.rows - 1 + Number(subtracted);
  const joining = { product: Product.none, accumulate: 1 };
  mapping.loop(sums, last, (round) => {
    for (const [row, [element]] of round.entries()) {
      for (const register of [A, B]) element.take(0, register, 'left', words);
      element.sum(1, { a: A, b: B, product: subtracted ? Product.minus : Product.plus }, words);
      for (const fold of range(folds))
        element.issue(words + 1 + fold, { ...joining, link: Link.fold1 + fold });
      if (row > 0) element.issue(words + folds + row, { ...joining, link: Link.up });
    }
    const bottom = round[round.length - 1];
    if (subtracted) {
      bottom[0].take(last - 1, C, 'left');
      bottom[0].issue(last, { ...joining, addend: Addend.plus, c: C });
    }
    emit(bottom, last);
  });
}

export function dot(mapping: Mapping, [length]: readonly number[]): void {
  const [{ rows }, { lanes }] = [mapping.geometry, mapping.mode];
  const words = Math.ceil(length / (rows * lanes));
  for (const [bank, name] of ['x', 'y'].entries()) {
    const tensor = mapping.tensor('input', name, 1, length);
    for (const row of mapping.rows)
      mapping.read(mapping.place(tensor, row, bank, line(mapping, words * lanes, row * words * lanes)), [
        words,
        1,
      ]);
  }
  mapping.write(mapping.place(mapping.tensor('output', 'z', 1, 1), rows - 1, 2, scalars(1)), [1, 1]);
  reduce(mapping, 1, words, false);
}

/** One step of least squares: w − Xᵀ e, with e = rate × (X w − y). Both phases read the same copy of X. */
export function gradientStep(mapping: Mapping, [samples, features]: readonly number[]): void {
  const x = mapping.tensor('input', 'X', samples, features);
  const [y, w] = [mapping.tensor('input', 'y', 1, samples), mapping.tensor('input', 'w', 1, features)];
  const rate = mapping.tensor('input', 'rate', 1, 1);
  const [{ rows }, { lanes }] = [mapping.geometry, mapping.mode];
  const words = Math.ceil(samples / (rows * lanes));
  for (const row of mapping.rows) {
    const first = row * words * lanes;
    const batch = mapping.place(x, row, 0, {
      origin: [first, 0],
      lane: [1, 0],
      words: [
        [features, 0, 1],
        [words, lanes, 0],
      ],
    });
    mapping.read(batch, [features * words, 1]);
    mapping.read(batch, [words, features], [features, 1]);
    mapping.splat(mapping.place(w, row, 1, line(mapping, features)), [features, 1], [words, 0]);
    const errors = mapping.reserve('the vector of errors', row, 1, words);
    mapping.write(errors, [words, 1]);
    mapping.read(errors, [words, 1], [features, 0]);
    mapping.read(mapping.place(rate, row, 2, scalars(1)), [1, 1]);
    mapping.read(mapping.place(y, row, 2, line(mapping, words * lanes, first)), [words, 1]);
  }
  mapping.splat(mapping.place(w, rows - 1, 2, line(mapping, features)), [features, 1]);
  const updated = mapping.tensor('output', 'updated', 1, features);
  mapping.write(mapping.place(updated, rows - 1, 2, scalars(features)), [features, 1]);

  mapping.once((round) => {
    for (const [element] of round) element.take(0, RATE, 'left');
  });
  const scaling = features + LATENCY + 1;
  mapping.loop(words, scaling, (round) => {
    for (const row of round) {
      for (const register of [A, B]) row[0].take(0, register, 'left', features);
      row[0].take(0, C, 'left');
      row[0].sum(1, { a: A, b: B }, features, { addend: Addend.minus, c: C });
      row[0].keep(features, KEPT);
      row[0].issue(scaling, { a: KEPT, b: RATE });
      emit(row, scaling);
    }
  });
  mapping.settle();
  reduce(mapping, features, words, true);
}
