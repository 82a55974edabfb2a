import { InputError } from '../../../base/errors.js';
import {
  type BlockFormat,
  type Blocks,
  blockFormat,
  blocksInRow,
  dequantize,
  quantize,
} from '../../formats/block.js';
import { fitsNumber } from '../../formats/bulk.js';
import type { ExactValue } from '../../formats/exact-value.js';
import type { Format, ScalarFormat } from '../../formats/format.js';
import { FP32, FP64, scalarFormat } from '../../formats/names.js';
import { fromNumber, toNumber } from '../../formats/number.js';
import { NumberRounder } from '../../formats/number-rounder.js';
import { chunksOf, type Terms, termsOf } from '../terms.js';
import { type Matrix, shapeText } from './matrix.js';

export type Floats = Float64Array | Float32Array;

/** The rows of A or the columns of B, decoded and one after another. Plain data, so that workers get it. */
export interface Lines {
  readonly count: number;
  readonly length: number;
  /** Exact values only where a number cannot hold them all. */
  readonly values: Floats | ExactValue[];
  readonly format: string;
  /** The scale codes, where blocks run along the lines. */
  readonly scales?: Uint8Array;
  readonly tensorScale?: number;
  /** Where `format` is that of scaled elements: the scale of each `span` values of each line. */
  readonly factors?: { readonly span: number; readonly values: Float64Array };
}

export function lineOf({ values, length }: Lines, index: number): Terms {
  const start = index * length;
  return Array.isArray(values)
    ? { length, exact: values.slice(start, start + length) }
    : { length, numbers: values.subarray(start, start + length) };
}

export function someLines(lines: Lines, from: number, to: number): Lines {
  const { values, scales, factors, length, count } = lines;
  const share = <Data extends Uint8Array | Float64Array>(data: Data): Data =>
    data.slice((from * data.length) / count, (to * data.length) / count) as Data;
  const [start, end] = [from * length, to * length];
  return {
    ...lines,
    count: to - from,
    values: Array.isArray(values) ? values.slice(start, end) : values.subarray(start, end),
    scales: scales && share(scales),
    factors: factors && { ...factors, values: share(factors.values) },
  };
}

export function checkMatrix(matrix: Matrix, name: string): void {
  const { data, shape } = matrix ?? {};
  if (!(Array.isArray(data) || ArrayBuffer.isView(data)) || !Array.isArray(shape)) {
    throw new InputError(`${name} must be a matrix: { data, shape: [rows, columns] }`);
  }
  if (shape.length !== 2 || !shape.every((size) => Number.isSafeInteger(size) && size >= 0)) {
    throw new InputError(`the shape of ${name} must be [rows, columns], not [${shape.join(', ')}]`);
  }
  if (data.length !== shape[0] * shape[1]) {
    throw new InputError(`${name} is ${shapeText(shape)}, but its data has ${data.length} values`);
  }
}

/** The format whose values an array holds when nothing else is said. */
function ownFormat(data: Matrix['data']): ScalarFormat {
  const type = /(?:float|u?int)\d+/i.exec(Object.prototype.toString.call(data));
  return type ? scalarFormat(type[0]) : FP64;
}

function floatsFor({ precision, lsb, msb }: ScalarFormat, length: number): Floats {
  const fits = precision <= FP32.precision && lsb >= FP32.lsb && msb <= FP32.msb;
  return fits ? new Float32Array(length) : new Float64Array(length);
}

const BYTES = Uint8Array.from({ length: 256 }, (_, code) => code);

function decode(data: Matrix['data'], format: ScalarFormat, holdsCodes: boolean): Lines['values'] {
  if (data instanceof Float64Array || data instanceof Float32Array) return data;
  const codesOf = holdsCodes ? format : undefined;
  const values = floatsFor(format, data.length);
  if (holdsCodes && data instanceof Uint8Array && format.width === 8 && data.length > BYTES.length) {
    const table = termsOf(BYTES, format).numbers;
    if (table) {
      for (let i = 0; i < data.length; i++) values[i] = table[data[i]];
      return values;
    }
  }
  let at = 0;
  for (const { numbers, length } of chunksOf(data, codesOf)) {
    if (!numbers) {
      const whole = termsOf(data, codesOf);
      return whole.numbers ? Float64Array.from(whole.numbers) : [...whole.exact];
    }
    values.set(numbers, at);
    at += length;
  }
  return values;
}

function blocksOf(
  { data, shape, scales, tensorScale = 1 }: Matrix,
  format: BlockFormat,
  name: string,
): Blocks {
  const wanted = shape[0] * blocksInRow(format, shape[1]);
  if (!(data instanceof Uint8Array && scales instanceof Uint8Array && scales.length === wanted)) {
    throw new InputError(
      `${name} is ${format.name}, so it needs Uint8Arrays of codes and of ${wanted} scales`,
    );
  }
  const stray = data.find((code) => code >= 2 ** format.element.width);
  if (stray) throw new InputError(`${name} holds ${stray}, which is not a code of ${format.element.name}`);
  if (Math.fround(tensorScale) !== tensorScale)
    throw new InputError(`the tensorScale of ${name} is not fp32`);
  return { format, rowLength: shape[1], codes: data, scales, tensorScale };
}

function blockLines(count: number, blocks: Blocks): Lines {
  const { format, rowLength, scales, tensorScale } = blocks;
  return { count, length: rowLength, values: dequantize(blocks), format: format.name, scales, tensorScale };
}

export function rowsOf(matrix: Matrix, name: string): Lines {
  const [count, length] = matrix.shape;
  const block = blockFormat(matrix.format);
  if (block) return blockLines(count, blocksOf(matrix, block, name));
  const own = ownFormat(matrix.data);
  const format = matrix.format === undefined ? own : scalarFormat(matrix.format);
  // A plain array may hold codes, as the widest formats need; but [1, 2] said to be fp32 surely does not.
  const mayHoldCodes = own.name.startsWith('uint') || (Array.isArray(matrix.data) && format !== FP32);
  if (format !== own && !mayHoldCodes) {
    throw new InputError(
      `${name} holds ${own.name} values, but ${format.name} needs ${format === FP32 ? 'a Float32Array' : 'codes in an unsigned array'}; the option "in" rounds values`,
    );
  }
  return { count, length, values: decode(matrix.data, format, format !== own), format: format.name };
}

/** Rows taken at a time in a transposition, so that reads and writes both stay in cache. */
const BAND = 16;

/** Transposes each of the `matrices` that the lines hold, which have `height` of them. */
export function transposed({ length, values, format }: Lines, matrices: number, height: number): Lines {
  const turned = values.slice();
  for (let start = 0; start < values.length; start += height * length) {
    for (let band = 0; band < height; band += BAND) {
      const end = Math.min(band + BAND, height);
      for (let j = 0; j < length; j++) {
        for (let i = band; i < end; i++) turned[start + j * height + i] = values[start + i * length + j];
      }
    }
  }
  return { count: matrices * length, length: height, values: turned, format };
}

/** Rounds to nearest in a scalar or block format. */
export function roundedTo(lines: Lines, to: string | Format): Lines {
  const { count, length, values } = lines;
  const block = blockFormat(to);
  if (block) {
    if (lines.format === block.name) return lines;
    if (Array.isArray(values)) throw new InputError(`${block.name} is made from values that fp64 can hold`);
    return blockLines(count, quantize(values, length, block));
  }
  const format = scalarFormat(to);
  if (lines.format === format.name) return lines;
  if (!Array.isArray(values) && format.width <= 32 && fitsNumber(format)) {
    const rounded = floatsFor(format, values.length);
    new NumberRounder(format).roundAll(values, rounded);
    return { count, length, values: rounded, format: format.name };
  }
  const exact = (Array.isArray(values) ? values : Array.from(values, fromNumber)).map((value) =>
    format.value(format.roundChecked(value).code),
  );
  const numbers = exact.map(toNumber);
  const fit = numbers.every((number) => number !== undefined);
  return { count, length, values: fit ? Float64Array.from(numbers) : exact, format: format.name };
}
