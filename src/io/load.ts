import { InputError } from '../base/errors.js';
import { blockFormat } from '../numbers/formats/block.js';
import type { ScalarFormat } from '../numbers/formats/format.js';
import { FP64, scalarFormat } from '../numbers/formats/names.js';
import { toNumber } from '../numbers/formats/number.js';
import { gather, joinValues, withoutGaps } from './batches.js';
import { asBlocks } from './blocks.js';
import { Limit } from './limits.js';
import { openSource } from './open.js';
import { Rounder, readingFor } from './rounding.js';
import {
  type Batches,
  elementCount,
  READ_OPTIONS,
  type ReadOptions,
  type Source,
  type SparseMatrix,
  type Term,
  type Values,
} from './source.js';
import { joinData, type TensorData } from './tensor-data.js';
import { nearestNumbers } from './terms.js';

/** An array of any number of dimensions, in row-major order. */
export interface Tensor {
  readonly data: TensorData;
  readonly shape: readonly number[];
  /** The name of its format. */
  readonly format: string;
}

/**
 * Loads all of `FILE` or `FILE:NAME`. A table's numeric columns give a matrix, or a vector if there is
 * only one.
 */
export async function loadTensor(operand: string, options: ReadOptions = {}): Promise<Tensor> {
  READ_OPTIONS.check(options);
  return (await loadOperand(operand, options)).tensor;
}

/** As `loadTensor`, with what the file said of itself. */
export async function loadOperand(
  operand: string,
  options: ReadOptions,
): Promise<{ tensor: Tensor; stored: Source }> {
  const reading = readingFor(scalarIn(options) ?? FP64);
  const stored = await openSource(operand, { ...options, reading, rectangular: true });
  return { tensor: await tensorOf(stored, options), stored };
}

function scalarIn({ in: name }: ReadOptions): ScalarFormat | undefined {
  return name === undefined || blockFormat(name) ? undefined : scalarFormat(name);
}

/** All of a source, rounded to `in`. */
export async function tensorOf(stored: Source, options: ReadOptions): Promise<Tensor> {
  const [block, format] = [blockFormat(options.in), scalarIn(options)];
  const source = block ? await asBlocks(stored, block, options) : stored;
  if (!format && !source.format) return collectText(source, options);
  const rounder = new Rounder(source.name, format ?? source.format ?? FP64);
  const tensor = await collect(source, rounder);
  rounder.report(options);
  return tensor;
}

/** Text as fp64, unless it is all integers and fp64 cannot hold one of them. */
async function collectText(source: Source, options: ReadOptions): Promise<Tensor> {
  const { pieces, shape } = await readPieces(source, (values) => values);
  const wide = pieces.some(Array.isArray) ? integerFormatFor(pieces) : undefined;
  if (!wide) noteRoundedIntegers(source.name, pieces, options);
  const rounder = new Rounder(source.name, wide ?? FP64);
  const data = joinData(
    pieces.map((piece) => rounder.roundBatch(piece)),
    rounder.format,
  );
  return { data, shape, format: rounder.format.name };
}

function integerFormatFor(pieces: readonly Values[]): ScalarFormat | undefined {
  let largest = 0;
  for (const piece of pieces) {
    for (const value of nearestNumbers(piece)) {
      if (!Number.isInteger(value)) return undefined;
      largest = Math.max(largest, Math.abs(value));
    }
  }
  let width = 64;
  while (largest >= 2 ** (width - 1)) width *= 2;
  return scalarFormat(`int${width}`);
}

function noteRoundedIntegers(name: string, pieces: readonly Values[], { onNote }: ReadOptions): void {
  const isRounded = (term: Term): boolean => term.kind === 'finite' && toNumber(term) === undefined;
  if (pieces.some((piece) => Array.isArray(piece) && piece.some(isRounded)))
    onNote?.(`${name}: integers beyond 2^53 were rounded to fp64`);
}

export async function collect(source: Source, rounder: Rounder): Promise<Tensor> {
  const { pieces, shape } = await readPieces(source, (values) => rounder.roundBatch(values));
  return { data: joinData(pieces, rounder.format), shape, format: rounder.format.name };
}

/** A source that has a shape and can be read again. */
export async function heldInMemory(source: Source): Promise<Source & { readonly shape: readonly number[] }> {
  const { pieces, shape } = await readPieces(source, (values) => values);
  async function* inOrder(): Batches {
    for (const values of pieces) yield { values };
  }
  return {
    name: source.name,
    tensor: source.tensor,
    format: source.format,
    shape,
    rereadable: true,
    inOrder,
  };
}

async function readPieces<Piece extends ArrayLike<unknown>>(
  source: Source,
  keep: (values: Values) => Piece,
): Promise<{ pieces: Piece[]; shape: readonly number[] }> {
  const checkLength = (length: number): void => {
    if (length > Limit.elements)
      throw new InputError(
        `${source.name} has more than ${Limit.elements} values, the limit for loading it whole`,
      );
  };
  if (source.shape) checkLength(elementCount(source.shape));
  const pieces: Piece[] = [];
  let length = 0;
  for await (const batch of source.inOrder()) {
    const piece = keep(withoutGaps(batch));
    pieces.push(piece);
    length += piece.length;
    checkLength(length);
  }
  const { columns = 1 } = source;
  const shape = source.shape ?? (columns === 1 ? [length] : [length / columns, columns]);
  return { pieces, shape };
}

type ExactOptions = ReadOptions & { readonly in: 'decimal' };

/** Loads a matrix at its exact values, for `solve` with the same option. */
export function loadSparseMatrix(
  operand: string,
  options: ExactOptions,
): Promise<SparseMatrix<Float64Array | Term[]>>;
/** Loads a matrix as fp64: the stored entries of a Matrix Market file, or the non-zero values of another. */
export function loadSparseMatrix(operand: string, options?: Omit<ReadOptions, 'in'>): Promise<SparseMatrix>;
export async function loadSparseMatrix(
  operand: string,
  options: ReadOptions = {},
): Promise<SparseMatrix<Values>> {
  READ_OPTIONS.check(options);
  const isExact = options.in === 'decimal';
  const reading = isExact ? 'decimal' : 'nearest';
  const source = await openSource(operand, { ...options, in: undefined, reading, rectangular: true });
  const kept = (values: Values): Values => {
    if (isExact && Array.isArray(values)) return values;
    noteRoundedIntegers(source.name, [values], options);
    return values instanceof Float64Array ? values : Float64Array.from(nearestNumbers(values));
  };
  if (source.sparse) {
    const matrix = await source.sparse();
    return { ...matrix, values: kept(matrix.values) };
  }
  const { pieces, shape } = await readPieces(source, kept);
  if (shape.length > 2 || elementCount(shape) === 0)
    throw new InputError(`${source.name} has the shape [${shape.join(', ')}], which is not that of a matrix`);
  return withoutZeros(joinValues(pieces), shape[0] ?? 1, shape[1] ?? 1);
}

function withoutZeros(dense: Values, height: number, width: number): SparseMatrix<Values> {
  const rowStart = new Uint32Array(height + 1);
  const places = new Uint32Array(dense.length);
  let count = 0;
  for (let row = 0; row < height; row++) {
    for (let at = row * width; at < (row + 1) * width; at++) if (dense[at] !== 0) places[count++] = at;
    rowStart[row + 1] = count;
  }
  const columnIndex = places.subarray(0, count).map((at) => at % width);
  return {
    shape: [height, width],
    rowStart,
    columnIndex,
    values: gather(dense, count, (entry) => places[entry]),
  };
}
