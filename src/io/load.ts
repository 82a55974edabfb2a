import { InputError } from '../base/errors.js';
import { type Blocks, blockFormat } from '../numbers/formats/block.js';
import { FP64, scalarFormat } from '../numbers/formats/names.js';
import { withoutGaps } from './batches.js';
import { asBlocks } from './blocks.js';
import { Limit } from './limits.js';
import { openSource } from './open.js';
import { Rounder, readingFor } from './rounding.js';
import { elementCount, READ_OPTIONS, type ReadOptions, type Source, type SparseMatrix } from './source.js';
import { joinData, type TensorData } from './tensor-data.js';

/** An array of any number of dimensions, in row-major order. */
export interface Tensor {
  readonly data: TensorData;
  readonly shape: readonly number[];
  /** The name of its format. */
  readonly format: string;
  /** @internal The codes and scales of a block format, whose values are in `data` as fp64. */
  readonly blocks?: Blocks;
}

/**
 * Loads all of `FILE` or `FILE:NAME`. A table's numeric columns give a matrix, or a vector if there is
 * only one.
 */
export async function loadTensor(operand: string, options: ReadOptions = {}): Promise<Tensor> {
  READ_OPTIONS.check(options);
  const block = blockFormat(options.in);
  const format = options.in === undefined || block ? undefined : scalarFormat(options.in);
  const stored = await openSource(operand, {
    ...options,
    reading: readingFor(format ?? FP64),
    rectangular: true,
  });
  const source = block ? await asBlocks(stored, block) : stored;
  const rounder = new Rounder(source.name, format ?? source.format ?? FP64);
  const tensor = await collect(source, rounder);
  rounder.report(options);
  return source.blocks && !format ? { ...tensor, blocks: source.blocks } : tensor;
}

export async function collect(source: Source, rounder: Rounder): Promise<Tensor> {
  const checkLength = (length: number): void => {
    if (length > Limit.elements)
      throw new InputError(
        `${source.name} has more than ${Limit.elements} values, the limit for loading it whole`,
      );
  };
  if (source.shape) checkLength(elementCount(source.shape));
  const pieces: TensorData[] = [];
  let length = 0;
  for await (const batch of source.inOrder()) {
    const piece = rounder.roundBatch(withoutGaps(batch));
    pieces.push(piece);
    length += piece.length;
    checkLength(length);
  }
  const { columns = 1 } = source;
  const shape = source.shape ?? (columns === 1 ? [length] : [length / columns, columns]);
  return { data: joinData(pieces, rounder.format), shape, format: rounder.format.name };
}

/** Loads a matrix as fp64: the stored entries of a Matrix Market file, or the non-zero values of another. */
export async function loadSparseMatrix(
  operand: string,
  options: Omit<ReadOptions, 'in'> = {},
): Promise<SparseMatrix> {
  READ_OPTIONS.check(options);
  const request = { ...options, in: undefined, reading: 'nearest', rectangular: true } as const;
  const source = await openSource(operand, request);
  if (source.sparse) return (await source.sparse()) as SparseMatrix;
  const { data, shape } = await collect(source, new Rounder(source.name, FP64));
  if (shape.length > 2 || data.length === 0)
    throw new InputError(`${source.name} has the shape [${shape.join(', ')}], which is not that of a matrix`);
  return withoutZeros(data as Float64Array, shape[0] ?? 1, shape[1] ?? 1);
}

function withoutZeros(dense: Float64Array, height: number, width: number): SparseMatrix {
  const values = dense.filter((value) => value !== 0);
  const rowStart = new Uint32Array(height + 1);
  const columnIndex = new Uint32Array(values.length);
  for (let row = 0, entry = 0; row < height; row++) {
    for (let column = 0; column < width; column++)
      if (dense[row * width + column] !== 0) columnIndex[entry++] = column;
    rowStart[row + 1] = entry;
  }
  return { shape: [height, width], rowStart, columnIndex, values };
}
