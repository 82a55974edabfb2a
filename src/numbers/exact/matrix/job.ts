import { InputError, quote } from '../../../base/errors.js';
import { FP32, FP64 } from '../../formats/names.js';
import type { RoundingMode } from '../../formats/rounding.js';
import { findGpuUnit, type GpuUnit } from '../gpu/units.js';
import { targetOf } from '../options.js';
import { checkMatrix, type Lines, roundedTo, rowsOf, someLines, transposed } from './lines.js';
import { type MatmulOptions, type Matrix, shapeText } from './matrix.js';

/** A checked matrix product, as plain data. */
export interface Job {
  readonly rows: Lines;
  readonly columns: Lines;
  /** One line for each row, or one for all. */
  readonly addend?: Lines;
  readonly out: string;
  readonly round: RoundingMode;
  readonly saturate: boolean;
  readonly like?: GpuUnit;
}

/** The most entries of a result: what a typed array of fp64 can hold on every platform. */
const MOST_ENTRIES = 2 ** 29;
const TRANSPOSITIONS = [undefined, 'b', 'a', 'ab'] as const;

/** The result's shape. `spell` writes the transposition that a message suggests, as the caller takes it. */
export function productShape(
  a: Matrix['shape'],
  b: Matrix['shape'],
  transpose: MatmulOptions['transpose'],
  spell = (operands: string): string => `{ transpose: '${operands}' }`,
): [number, number] {
  if (!TRANSPOSITIONS.includes(transpose)) {
    throw new InputError(`transpose must be a, b or ab, not ${quote(String(transpose))}`);
  }
  const turn = (operands = ''): (readonly number[])[] => [
    operands.includes('a') ? [a[1], a[0]] : a,
    operands.includes('b') ? [b[1], b[0]] : b,
  ];
  const fits = (operands?: string): boolean => turn(operands)[0][1] === turn(operands)[1][0];
  const [left, right] = turn(transpose);
  if (!fits(transpose)) {
    const which = TRANSPOSITIONS.findIndex(fits);
    const remedy = TRANSPOSITIONS[which];
    const hint = which < 0 ? '' : `; they fit ${remedy ? `with ${spell(remedy)}` : 'without transposing'}`;
    const name = (operand: string): string =>
      `${operand.toUpperCase()}${transpose?.includes(operand) ? ' transposed' : ''}`;
    throw new InputError(
      `the shapes do not fit: ${name('a')} is ${shapeText(left)} and ${name('b')} is ${shapeText(right)}${hint}`,
    );
  }
  const shape: [number, number] = [left[0], right[1]];
  if (shape[0] * shape[1] <= MOST_ENTRIES) return shape;
  throw new InputError(`the result would be ${shapeText(shape)}, and the limit is ${MOST_ENTRIES} entries`);
}

function addendOf(add: Matrix, shape: readonly number[]): Lines {
  checkMatrix(add, 'the addend');
  const [rows, columns] = add.shape;
  if (columns === shape[1] && (rows === shape[0] || rows === 1)) return rowsOf(add, 'the addend');
  throw new InputError(
    `the addend is ${shapeText(add.shape)}, but must be ${shapeText(shape)} like the product, or one row of it`,
  );
}

export function jobOf(a: Matrix, b: Matrix, options?: MatmulOptions): Job {
  const { mode, saturate } = targetOf(options);
  const { add, transpose, like, instruction } = options ?? {};
  checkMatrix(a, 'A');
  checkMatrix(b, 'B');
  const shape = productShape(a.shape, b.shape, transpose);
  const addend = add === undefined ? undefined : addendOf(add, shape);
  const linesOf = (matrix: Matrix, name: string, turn: boolean): Lines => {
    const lines = turn ? transposed(rowsOf(matrix, name)) : rowsOf(matrix, name);
    return options?.in === undefined ? lines : roundedTo(lines, options.in);
  };
  const rows = linesOf(a, 'A', transpose?.includes('a') === true);
  const columns = linesOf(b, 'B', !transpose?.includes('b'));
  const out = targetOf(options, [rows.format, columns.format].includes(FP64.name) ? FP64 : FP32).format.name;
  const job = { rows, columns, addend, out, round: mode, saturate };
  if (like === undefined) {
    if (instruction !== undefined) throw new InputError('an instruction needs a GPU to be like');
    return job;
  }
  if (options?.round !== undefined || saturate) {
    throw new InputError('a GPU rounds in its own way, so it takes no rounding mode and no saturation');
  }
  const unit = findGpuUnit(like, [rows.format, columns.format], out, instruction);
  return { ...job, addend: addend && roundedTo(addend, out), like: unit };
}

/** The job that gives these rows of the result. */
export function someRows(job: Job, from: number, to: number): Job {
  const { rows, addend } = job;
  return {
    ...job,
    rows: someLines(rows, from, to),
    addend: addend && addend.count > 1 ? someLines(addend, from, to) : addend,
  };
}

/** Where an entry's addend is among the addend's values. */
export function addendIndex({ count, length }: Lines, row: number, column: number): number {
  return (count === 1 ? 0 : row * length) + column;
}
