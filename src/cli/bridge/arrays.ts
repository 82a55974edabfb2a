// NumPy's arrays, as they cross the pipe.
import { InputError } from '../../base/errors.js';
import type { Tensor } from '../../io/load.js';
import type { Source, Values } from '../../io/source.js';
import { decodeData, type TensorData } from '../../io/tensor-data.js';
import type { Terms } from '../../numbers/exact/terms.js';
import { termsOf } from '../../numbers/exact/terms.js';
import { FP32, FP64, scalarFormat } from '../../numbers/formats/names.js';
import { toNumber } from '../../numbers/formats/number.js';

/** Row-major and little-endian. `type` is NumPy's name for it. */
export interface WireArray {
  readonly type: string;
  readonly shape: readonly number[];
  readonly bytes: Uint8Array;
}

const CODES = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: BigUint64Array };
const SIGNED = { 1: Int8Array, 2: Int16Array, 4: Int32Array, 8: BigInt64Array };

function viewOf({ type, bytes }: WireArray, integers: typeof CODES | typeof SIGNED) {
  const format = scalarFormat(type);
  const size = Math.ceil(format.width / 8) as keyof typeof CODES;
  const Kind = format === FP64 ? Float64Array : format === FP32 ? Float32Array : integers[size];
  return new Kind(bytes.buffer as ArrayBuffer, bytes.byteOffset, bytes.length / size);
}

export function tensorOf(array: WireArray): Tensor {
  return {
    data: viewOf(array, CODES) as TensorData,
    shape: array.shape,
    format: scalarFormat(array.type).name,
  };
}

export function termsIn(array: WireArray): Terms {
  const format = scalarFormat(array.type);
  if (format === FP64 || format === FP32 || format.family === 'integer')
    return termsOf(viewOf(array, array.type.startsWith('int') ? SIGNED : CODES));
  return termsOf(viewOf(array, CODES), format);
}

export function sourceOf(name: string, array: WireArray): Source {
  const { data, shape, format } = tensorOf(array);
  async function* inOrder(): AsyncGenerator<{ values: Values }> {
    yield { values: decodeData(data, scalarFormat(format)) };
  }
  return { name, shape, format: scalarFormat(format), rereadable: true, inOrder };
}

/** NumPy's name for each format that the caller has a type for. It lists them as arguments. */
const TYPES = new Map(process.argv.slice(2).map((type) => [scalarFormat(type).name, type]));

/** A format that the caller has no type for goes as its values in fp64. */
export function wireArray({ data, shape, format }: Tensor): WireArray {
  const type = TYPES.get(format);
  const { buffer, byteOffset, byteLength } = type ? (data as Uint8Array) : asNumbers(data, format);
  return { type: type ?? 'float64', shape, bytes: new Uint8Array(buffer, byteOffset, byteLength) };
}

function asNumbers(data: TensorData, format: string): Float64Array {
  const values = decodeData(data, scalarFormat(format));
  if (!Array.isArray(values)) return new Float64Array(values);
  return Float64Array.from(values, (value) => {
    const number = value.kind === 'decimal' ? undefined : toNumber(value);
    if (number === undefined) throw new InputError(`no type of NumPy holds this ${format} result`);
    return number;
  });
}
