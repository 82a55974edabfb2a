import { InputError } from '../base/errors.js';
import { loadOperand } from '../io/load.js';
import type { ReadOptions, Source } from '../io/source.js';
import { type Matrix, shapeText } from '../numbers/exact/matrix/matrix.js';

/** A file as a matrix. A vector becomes one row, and block formats keep their scales. */
export async function loadMatrix(
  operand: string,
  options: ReadOptions,
): Promise<Matrix & { readonly isVector: boolean; readonly stored: Source }> {
  const { tensor, stored } = await loadOperand(operand, { ...options, refuseGaps: true });
  const { data, shape: given, format, blocks } = tensor;
  if (given.length > 2) {
    throw new InputError(`${operand} is ${shapeText(given)}, and a matrix has two dimensions`);
  }
  const isVector = given.length < 2;
  const shape = [isVector ? 1 : given[0], given.at(-1) ?? 1] as const;
  if (blocks?.rowLength !== shape[1]) return { data, shape, format, isVector, stored };
  const { codes, scales, tensorScale } = blocks;
  return { data: codes, shape, format: blocks.format.name, scales, tensorScale, isVector, stored };
}
