import { loadSparseMatrix } from 'accumulus/io';
import { Arithmetic } from 'accumulus/precision';

const display = new Arithmetic(53);

/** A square matrix with every entry stored. */
export function denseMatrix(order, entryAt) {
  return {
    shape: [order, order],
    rowStart: Uint32Array.from({ length: order + 1 }, (_, row) => row * order),
    columnIndex: Uint32Array.from({ length: order * order }, (_, at) => at % order),
    values: Float64Array.from({ length: order * order }, (_, at) =>
      entryAt(Math.floor(at / order), at % order),
    ),
  };
}

/** The SuiteSparse matrix whose path is the script's first argument. */
export function matrixArgument(name) {
  if (process.argv[2]) return loadSparseMatrix(process.argv[2]);
  console.error(`Give the path of ${name}.mtx, from the SuiteSparse Matrix Collection.`);
  process.exit(2);
}

/** Uniform numbers in (0, 1), the same on every run (Park and Miller). */
export function seededUniform(seed) {
  let state = seed;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

export function short(value) {
  return display.toText(value, 3);
}

/** Prints the headings, and returns a function that prints a row as soon as it is known. */
export function table(...headings) {
  const print = (...cells) =>
    console.log(cells.map((cell, i) => `${cell}`.padStart(Math.max(10, headings[i].length))).join('  '));
  print(...headings);
  return print;
}
