import { OptionNames } from '../../../base/option-names.js';
import { type CodeArray, codeArray } from '../../formats/bulk.js';
import type { Format, ScalarFormat } from '../../formats/format.js';
import { FP32, FP64 } from '../../formats/names.js';
import { ROUND_OPTIONS, type RoundOptions } from '../options.js';
import type { NumberArray } from '../terms.js';

/** A row-major matrix. */
export interface Matrix<Data = NumberArray | BigInt64Array | BigUint64Array | readonly (number | bigint)[]> {
  /** Values, or the codes of `format` in an unsigned array. */
  readonly data: Data;
  readonly shape: readonly [rows: number, columns: number];
  /** By default, the type of `data`. */
  readonly format?: string | Format;
  /** For a block format, whose blocks run along the rows: the code of each block's scale. */
  readonly scales?: Uint8Array;
  /** For `nvfp4`: the fp32 scale of the whole matrix; 1 by default. */
  readonly tensorScale?: number;
}

/** Values for fp64 and fp32, and codes for every other format. */
export type ResultData = Float64Array | Float32Array | CodeArray;

/** A result of `matmul`, which always names its format. */
export interface Product extends Matrix<ResultData> {
  readonly format: string;
}

/** How `matmul` reads its operands and rounds its result. */
export interface MatmulOptions extends RoundOptions {
  /** Added before the rounding: a matrix of the result's shape, or one row to add to every row. */
  readonly add?: Matrix;
  readonly transpose?: 'a' | 'b' | 'ab';
  /** Rounds both operands to this format first. Blocks run along the inner dimension. */
  readonly in?: string | Format;
  /** Rounds B to this format instead. */
  readonly inB?: string | Format;
  /** Scales what `in` rounds by its largest magnitude: per `tensor`, `channel`, `block:N` or `block:RxC`. */
  readonly scale?: string;
  /** Gives the bits of this GPU's matrix unit instead of the exact result. */
  readonly like?: string;
  /** Which of the GPU's instructions, where they differ. */
  readonly instruction?: string;
}

export const MATMUL_OPTIONS = new OptionNames<MatmulOptions>({
  ...ROUND_OPTIONS.keys,
  add: true,
  transpose: true,
  in: true,
  inB: true,
  scale: true,
  like: true,
  instruction: true,
});

export function resultData(format: ScalarFormat, length: number): ResultData {
  if (format === FP64) return new Float64Array(length);
  return format === FP32 ? new Float32Array(length) : codeArray(format.width, length);
}

export function shapeText(shape: readonly number[]): string {
  return shape.join('×');
}
