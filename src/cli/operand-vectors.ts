import type { Command } from 'commander';
import { InputError } from '../base/errors.js';
import { holdPipe } from '../io/bytes/open.js';
import { loadTensor, type Tensor } from '../io/load.js';
import { splitOperand } from '../io/operand.js';
import { productShape } from '../numbers/exact/matrix/job.js';
import { scalarFormat } from '../numbers/formats/names.js';
import type { VectorSource } from '../tools/explore/vectors.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  optionsForEach,
  readOptions,
} from './input-options.js';
import { oneOf } from './option-parsers.js';

export interface OperandOptions extends Omit<InputOptions, 'in'> {
  readonly transpose?: 'a' | 'b' | 'ab';
}

export function addOperandOptions(command: Command): Command {
  command.option('--transpose <operand>', 'transpose a, b or ab first', oneOf(['a', 'b', 'ab']));
  return addFileOptions(addPickOptions(command));
}

/** Loads an operand, rounded once to `format` or as it is stored, as often as it is asked. */
export type Loader = (format?: string, how?: Pick<OperandOptions, 'values'>) => Promise<Tensor>;

export async function loadersOf(operands: readonly string[], options: OperandOptions): Promise<Loader[]> {
  const loaders: Loader[] = [];
  for (const [i, own] of optionsForEach(operands, options).entries()) {
    const reading = readOptions(own);
    const held = await holdPipe(splitOperand(operands[i]).path, reading.onProgress);
    const refuseGaps = operands.length > 1;
    loaders.push((format, how) =>
      loadTensor(operands[i], { ...reading, ...(own.codes ? {} : how), in: format, held, refuseGaps }),
    );
  }
  return loaders;
}

function codesOf({ data }: Tensor): ArrayLike<number | bigint> {
  if (data instanceof Float32Array) return new Uint32Array(data.buffer, data.byteOffset, data.length);
  return data instanceof Float64Array ? new BigUint64Array(data.buffer, data.byteOffset, data.length) : data;
}

/** A tensor's elements in order, as one vector. */
export function flatVector(tensor: Tensor): VectorSource {
  return vectorsOf([{ ...tensor, shape: [tensor.data.length] }])[0];
}

/**
 * The rows of A, and the columns of B if there is one. A vector is one row of A or one column of B, and
 * the leading dimensions of a larger tensor all count as rows.
 */
export function vectorsOf(
  tensors: readonly Tensor[],
  transpose?: OperandOptions['transpose'],
): VectorSource[] {
  if (tensors.length === 1 && transpose?.includes('b'))
    throw new InputError('--transpose b needs a second operand');
  const isTurned = (i: number): boolean => transpose?.includes('ab'[i]) ?? false;
  const shapes = tensors.map(({ shape, data }, i): [number, number] => {
    if (shape.length < 2) return (i === 1) !== isTurned(i) ? [data.length, 1] : [1, data.length];
    return [shape.slice(0, -1).reduce((rows, size) => rows * size), shape[shape.length - 1]];
  });
  if (tensors.length === 2)
    productShape(shapes[0], shapes[1], transpose, (operands) => `--transpose ${operands}`);
  return tensors.map((tensor, i) => {
    const [rows, columns] = shapes[i];
    const [format, codes] = [scalarFormat(tensor.format), codesOf(tensor)];
    const [count, length, between, step] =
      (i === 1) !== isTurned(i) ? [columns, rows, 1, columns] : [rows, columns, columns, 1];
    const { data } = tensor;
    const holdsValues = data instanceof Float32Array || data instanceof Float64Array;
    return {
      format,
      count,
      length,
      code: (vector, index) => BigInt(codes[vector * between + index * step]),
      numbers: holdsValues
        ? (vector) => new Float64Array(length).map((_, index) => data[vector * between + index * step])
        : undefined,
    };
  });
}
