import { InputError, quote } from '../../../base/errors.js';
import { FP32, FP64 } from '../../formats/names.js';
import type { RoundingMode } from '../../formats/rounding.js';
import { type GpuRun, planGpuRun } from '../gpu/library.js';
import { targetOf } from '../options.js';
import { type Lines, roundedTo, someLines } from './lines.js';
import { type MatmulOptions, type Matrix, shapeText } from './matrix.js';
import {
  broadcast,
  broadcastIndex,
  inputRoundings,
  linesOf,
  matricesIn,
  roundedLines,
  type Stack,
  stackOf,
} from './stack.js';

/** A checked matrix product, as plain data. */
export interface Job {
  readonly rows: Lines;
  readonly columns: Lines;
  /** One line for each row, or one for all. */
  readonly addend?: Lines;
  readonly out: string;
  readonly round: RoundingMode;
  readonly saturate: boolean;
  readonly like?: GpuRun;
  /** The leading axes of the result, and of each operand, whose lines are then those of all its matrices. */
  readonly batches?: Readonly<Record<'whole' | 'rows' | 'columns' | 'addend', readonly number[]>>;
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
  return [left[0], right[1]];
}

export function jobOf(a: Matrix, b: Matrix, options?: MatmulOptions): Job {
  const add = options?.add === undefined ? undefined : stackOf(options.add, 'the addend');
  return stackedJobOf(stackOf(a, 'A'), stackOf(b, 'B'), add, options);
}

export function stackedJobOf(
  a: Stack,
  b: Stack,
  add: Stack | undefined,
  options?: Omit<MatmulOptions, 'add'>,
): Job {
  const { mode, saturate } = targetOf(options);
  const { transpose, like, instruction } = options ?? {};
  const shape = productShape(a.shape, b.shape, transpose);
  const whole = broadcast([a.batch, b.batch, add?.batch ?? []]);
  if (matricesIn([...whole, ...shape]) > MOST_ENTRIES)
    throw new InputError(
      `the result would be ${shapeText([...whole, ...shape])}, and the limit is ${MOST_ENTRIES} entries`,
    );
  if (add && !(add.shape[1] === shape[1] && (add.shape[0] === shape[0] || add.shape[0] === 1))) {
    throw new InputError(
      `the addend is ${shapeText(add.shape)}, but must be ${shapeText(shape)} like the product, or one row of it`,
    );
  }
  const [forA, forB] = inputRoundings(options);
  const rows = roundedLines(linesOf(a, transpose?.includes('a') === true), a.batch, 'A', forA);
  const columns = roundedLines(linesOf(b, !transpose?.includes('b')), b.batch, 'B', forB);
  const out = targetOf(options, [rows.format, columns.format].includes(FP64.name) ? FP64 : FP32).format.name;
  const batches =
    whole.length > 0 ? { whole, rows: a.batch, columns: b.batch, addend: add?.batch ?? [] } : undefined;
  const job = { rows, columns, addend: add?.rows, out, round: mode, saturate, batches };
  if (like === undefined) {
    if (instruction !== undefined) throw new InputError('an instruction needs a GPU to be like');
    return job;
  }
  if (options?.round !== undefined || saturate) {
    throw new InputError('a GPU rounds in its own way, so it takes no rounding mode and no saturation');
  }
  const { run, operands } = planGpuRun(like, [rows, columns], out, instruction);
  return {
    ...job,
    rows: operands[0],
    columns: operands[1],
    addend: add && roundedTo(add.rows, run.out),
    like: run,
  };
}

/** The products of single matrices whose entries, one after another, are those of a batched job. */
export function* unbatched(job: Job): Generator<Job> {
  const { batches, addend } = job;
  const isPlain = (batch: readonly number[]): boolean => matricesIn(batch) === 1;
  // With one B, the rows of every A are one tall matrix.
  if (!batches || (isPlain(batches.columns) && (addend?.count ?? 1) === 1)) {
    yield { ...job, batches: undefined };
    return;
  }
  for (let index = 0; index < matricesIn(batches.whole); index++) {
    const matrix = (lines: Lines, batch: readonly number[]): Lines => {
      const [size, place] = [lines.count / matricesIn(batch), broadcastIndex(batch, batches.whole, index)];
      return someLines(lines, place * size, (place + 1) * size);
    };
    yield {
      ...job,
      rows: matrix(job.rows, batches.rows),
      columns: matrix(job.columns, batches.columns),
      addend: addend && matrix(addend, batches.addend),
      batches: undefined,
    };
  }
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
