import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { productShape } from '../exact/matrix/job.js';
import type { VectorSource } from '../explore/vectors.js';
import { InputError } from '../formats/errors.js';
import { scalarFormat } from '../formats/names.js';
import { loadTensor, type Tensor } from '../io/load.js';
import { splitOperand } from '../io/operand.js';
import {
  addFileOptions,
  addPickOptions,
  type InputOptions,
  readOptions,
  refuseTwoPicks,
} from './input-options.js';
import { oneOf } from './option-parsers.js';

export interface OperandOptions extends Omit<InputOptions, 'in'> {
  readonly transpose?: 'a' | 'b' | 'ab';
}

export function addOperandOptions(command: Command): Command {
  command.option('--transpose <operand>', 'transpose a, b or ab first', oneOf(['a', 'b', 'ab']));
  return addFileOptions(addPickOptions(command));
}

/** Loads one of a command's operands, rounded once to `format` or as it is stored. */
export function loadOperand(
  operand: string,
  format: string | undefined,
  options: OperandOptions,
): Promise<Tensor> {
  refuseTwoPicks(operand, options);
  return loadTensor(operand, readOptions({ ...options, in: format }));
}

/** An operand that can be loaded again, in another format: a pipe is copied to a file that lasts this run. */
export function rereadable(operand: string): string {
  const { path, selection } = splitOperand(operand);
  if (path !== '-' && !statSync(path, { throwIfNoEntry: false })?.isFIFO()) return operand;
  const folder = mkdtempSync(join(tmpdir(), 'accumulus-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const copy = join(folder, 'input');
  writeFileSync(copy, readFileSync(path === '-' ? 0 : path));
  return selection === undefined ? copy : `${copy}:${selection}`;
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
    return (i === 1) !== isTurned(i)
      ? { format, count: columns, length: rows, code: (column, row) => BigInt(codes[row * columns + column]) }
      : {
          format,
          count: rows,
          length: columns,
          code: (row, column) => BigInt(codes[row * columns + column]),
        };
  });
}
