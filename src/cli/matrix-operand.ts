import { heldInMemory, type Tensor, tensorOf } from '../io/load.js';
import { openSource } from '../io/open.js';
import { readingFor } from '../io/rounding.js';
import type { Quantised, ReadOptions, Source } from '../io/source.js';
import { rowsOf } from '../numbers/exact/matrix/lines.js';
import { matricesIn, type Stack } from '../numbers/exact/matrix/stack.js';
import { blockFormat } from '../numbers/formats/block.js';
import { FP64, scalarFormat } from '../numbers/formats/names.js';

export interface LoadedStack extends Stack {
  readonly isVector: boolean;
  readonly stored: Source;
  /** As it was before `in` rounded it. */
  readonly original: Stack;
}

/**
 * A file as a stack of matrices. A vector becomes one row. `in` is a scalar format, which text is rounded
 * straight to; a weight that has scales for it is left as it is.
 */
export async function loadStack(
  operand: string,
  options: ReadOptions,
  keepsOriginal = false,
): Promise<LoadedStack> {
  const format = options.in === undefined ? undefined : scalarFormat(options.in);
  const request = { ...options, reading: readingFor(format ?? FP64), rectangular: true, refuseGaps: true };
  const stored = await openSource(operand, request);
  const rounds = format !== undefined && stored.quantised?.format !== format.name;
  const source = rounds && keepsOriginal ? await heldInMemory(stored) : stored;
  const asStored = async (): Promise<Stack> =>
    asStack(await tensorOf(source, { ...options, in: undefined }), stored.quantised);
  const tensor = rounds ? await tensorOf(source, options) : undefined;
  const stack = tensor ? asStack(tensor) : await asStored();
  const original = source === stored ? stack : await asStored();
  return {
    ...stack,
    isVector: (stored.shape?.length ?? stored.columns) === 1 || stored.shape?.length === 0,
    stored,
    original,
  };
}

export function asStack({ data, shape: given, format }: Tensor, quantised?: Quantised): Stack {
  const batch = given.slice(0, -2);
  const shape = [given.at(-2) ?? 1, given.at(-1) ?? 1] as const;
  const rows = rowsOf({ data, shape: [matricesIn(batch) * shape[0], shape[1]], format }, 'the matrix');
  if (!quantised) return { batch, shape, rows };
  const { tiling } = quantised;
  if (blockFormat(quantised.format) && tiling.width !== shape[1]) return { batch, shape, rows };
  const scales = quantised.scales();
  const elements = { ...rows, format: quantised.format };
  return 'codes' in scales
    ? { batch, shape, rows: { ...elements, scales: scales.codes, tensorScale: scales.tensorScale } }
    : { batch, shape, rows: elements, scaled: { tiling, factors: scales.factors } };
}
