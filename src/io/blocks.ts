import { InputError } from '../base/errors.js';
import { type BlockFormat, type Blocks, dequantize, quantize } from '../numbers/formats/block.js';
import { Losses } from '../numbers/formats/losses.js';
import { FP64 } from '../numbers/formats/names.js';
import { alongRows } from '../numbers/formats/tiling.js';
import { BATCH_LENGTH, gather, joinValues, withoutGaps } from './batches.js';
import { Limit } from './limits.js';
import { type Batches, elementCount, type ReadOptions, type Source } from './source.js';
import { nearestNumbers } from './terms.js';
import { noteLosses } from './wording.js';

type Floats = Float64Array | Float32Array;

/** Blocks run along the last axis that is longer than one, so a column of numbers is a vector too. */
export function blockAxis(shape: readonly number[]): { outer: number[]; rowLength: number } {
  const axis = shape.findLastIndex((extent) => extent !== 1);
  return { outer: shape.slice(0, Math.max(axis, 0)), rowLength: shape[axis] ?? 1 };
}

/** Blocks as a source of their exact values. */
function blockSource({ name, tensor, shardFiles }: Source, shape: readonly number[], blocks: Blocks): Source {
  async function* inOrder(): Batches {
    const values = dequantize(blocks);
    for (let at = 0; at < values.length; at += BATCH_LENGTH)
      yield { values: values.subarray(at, at + BATCH_LENGTH) };
  }
  const { format, rowLength, scales: codes, tensorScale } = blocks;
  const quantised = {
    label: `blocks of ${format.name}`,
    format: format.name,
    tiling: alongRows(rowLength, format.size),
    scales: () => ({ codes, tensorScale }),
  };
  return { name, tensor, shardFiles, format: FP64, shape, quantised, inOrder };
}

/** Scales depend on whole blocks, and NVFP4's on the whole tensor, so nothing streams. */
async function readWhole(source: Source): Promise<{ values: Floats; gaps: number[] }> {
  const pieces = [];
  const gaps: number[] = [];
  let length = 0;
  for await (const batch of source.inOrder()) {
    for (const gap of batch.gaps ?? []) gaps.push(length + gap);
    pieces.push(nearestNumbers(batch.values));
    length += batch.values.length;
    if (Math.max(length, elementCount(source.shape ?? [])) > Limit.elements) {
      throw new InputError(
        `${source.name} has more than ${Limit.elements} values, the limit for a block format`,
      );
    }
  }
  return { values: joinValues(pieces) as Floats, gaps };
}

/** The source in a block format. A table is a matrix, and must have no gaps if it has several columns. */
export async function asBlocks(source: Source, format: BlockFormat, options: ReadOptions): Promise<Source> {
  if (source.quantised?.format === format.name) return source;
  const { values, gaps } = await readWhole(source);
  const kept = withoutGaps({ values, gaps }) as Floats;
  const { columns = 1 } = source;
  const shape = source.shape ?? (columns === 1 ? [kept.length] : [kept.length / columns, columns]);
  const losses = new Losses();
  const blocks = quantize(kept, blockAxis(shape).rowLength, format, 'rne', losses);
  noteLosses(source.name, format.name, losses, options);
  return blockSource(source, shape, blocks);
}

/** A table whose columns are each rounded to a block format, as vectors of their own. */
export async function columnsAsBlocks(
  table: Source,
  format: BlockFormat,
  options: ReadOptions,
): Promise<Source> {
  const { values: given, gaps } = await readWhole(table);
  const values = new Float64Array(given);
  const { name, columns = 1 } = table;
  const losses = new Losses();
  const rows = values.length / columns;
  for (let column = 0; column < columns; column++) {
    const vector = gather(values, rows, (row) => row * columns + column) as Floats;
    dequantize(quantize(vector, rows, format, 'rne', losses)).forEach((value, row) => {
      values[row * columns + column] = value;
    });
  }
  noteLosses(name, format.name, losses, options);
  async function* inOrder(): Batches {
    yield { values, gaps };
  }
  return { name, columns, titles: table.titles, inOrder };
}
