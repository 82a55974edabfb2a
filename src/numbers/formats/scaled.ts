// A narrow scalar format with fp32 scales, as FP8 and int8 checkpoints have them.
import { InputError, quote } from '../../base/errors.js';
import { type CodeArray, decodeNumbers } from './bulk.js';
import { FloatFormat } from './float.js';
import type { ScalarFormat } from './format.js';
import { IntegerFormat } from './integer.js';
import { Losses } from './losses.js';
import { FP32 } from './names.js';
import { NumberRounder } from './number-rounder.js';
import type { Rounding } from './rounding.js';
import { alongRows, forEachRun, overMatrices, type Tiling, tilesShape } from './tiling.js';

/** What shares a scale: everything, each row, or each tile of a matrix. */
export type Scaling = 'tensor' | 'channel' | { readonly rows: number; readonly columns: number };

export const SCALINGS = 'tensor, channel, block:N (N × N values) or block:RxC';

export function parseScaling(text: unknown): Scaling {
  if (text === 'tensor' || text === 'channel') return text;
  const [, rows, columns = rows] = /^block:([1-9]\d{0,8})(?:x([1-9]\d{0,8}))?$/.exec(String(text)) ?? [];
  if (rows) return { rows: Number(rows), columns: Number(columns) };
  throw new InputError(`unknown scale ${quote(String(text))}; use ${SCALINGS}`);
}

export function scalingText(scaling: Scaling): string {
  return typeof scaling === 'string' ? scaling : `block:${scaling.rows}x${scaling.columns}`;
}

/** Where a tensor's scales apply, and the shape that they are stored in. */
export function scalesFor(shape: readonly number[], scaling: Scaling): { tiling: Tiling; shape: number[] } {
  if (scaling === 'tensor') return { tiling: alongRows(countOf(shape)), shape: [] };
  const { rows, columns } = scaling === 'channel' ? { rows: 1, columns: shape.at(-1) || 1 } : scaling;
  return { tiling: overMatrices(shape, rows, columns), shape: tilesShape(shape, rows, columns) };
}

const countOf = (shape: readonly number[]): number => shape.reduce((count, extent) => count * extent, 1);

/** A wider range needs no scale, and a posit is least precise at the end that a scale would aim for. */
export function checkScalable(format: ScalarFormat): void {
  const isSigned = format instanceof FloatFormat || (format instanceof IntegerFormat && format.signed);
  if (isSigned && format.width <= 16 && format.msb <= 15) return;
  throw new InputError(
    `a scale needs a float or signed integer format of at most 16 bits and of values below 65536, such as e4m3 or int8, not ${format.name}`,
  );
}

/**
 * Maps each tile's largest magnitude to the format's largest value. It sees a tensor twice, in pieces of any
 * length: `measure` on all of it, and then `encode`. Like the quantisers, it divides in fp32.
 */
export class Scaler {
  readonly tiling: Tiling;
  readonly scalesShape: readonly number[];
  /** Each value is its element times its tile's scale. */
  readonly scales: Float32Array;
  readonly losses = new Losses();
  readonly #top: number;
  readonly #rounder: NumberRounder;
  #measured = 0;
  #encoded = 0;

  constructor(
    private readonly name: string,
    shape: readonly number[],
    readonly format: ScalarFormat,
    scaling: Scaling,
    rounding: Rounding = 'rne',
  ) {
    checkScalable(format);
    ({ tiling: this.tiling, shape: this.scalesShape } = scalesFor(shape, scaling));
    this.scales = new Float32Array(countOf(this.scalesShape));
    this.#top = format.decode(format.maxCode);
    this.#rounder = new NumberRounder(format, rounding);
  }

  measure(values: ArrayLike<number>): void {
    const { scales } = this;
    forEachRun(this.tiling, this.#measured, values.length, (tile, from, to) => {
      let largest = 0;
      for (let i = from; i < to; i++) largest = Math.max(largest, Math.abs(values[i]));
      if (!Number.isFinite(Math.fround(largest))) this.#refuse(values, from);
      if (largest > 0) scales[tile] = Math.max(scales[tile], Math.fround(largest) / this.#top, 2 ** FP32.lsb);
    });
    this.#measured += values.length;
  }

  /** Ends the measuring. A tile of zeros gets the scale 1. */
  settle(): Float32Array {
    for (let tile = 0; tile < this.scales.length; tile++) this.scales[tile] ||= 1;
    return this.scales;
  }

  /** The next elements' codes, and the values that they stand for, which are exact. */
  encode(given: ArrayLike<number>): { codes: CodeArray; values: Float64Array } {
    const { scales, tiling, losses } = this;
    const top = this.#top;
    const inFp32 = this.#rounder.rounding === 'rne';
    const quotients = new Float64Array(given.length);
    forEachRun(tiling, this.#encoded, given.length, (tile, from, to) => {
      const scale = scales[tile];
      for (let i = from; i < to; i++) {
        const quotient = inFp32 ? Math.fround(given[i] / scale) : given[i] / scale;
        quotients[i] = Math.max(-top, Math.min(top, quotient));
      }
    });
    const codes = this.#rounder.codes(quotients);
    const values = decodeNumbers(codes, this.format);
    forEachRun(tiling, this.#encoded, given.length, (tile, from, to) => {
      for (let i = from; i < to; i++) {
        values[i] *= scales[tile];
        if (given[i] === 0) continue;
        losses.nonZero++;
        if (values[i] === 0) losses.flushed++;
      }
    });
    this.#encoded += given.length;
    return { codes, values };
  }

  #refuse(values: ArrayLike<number>, from: number): never {
    let at = from;
    while (Number.isFinite(Math.fround(values[at]))) at++;
    throw new InputError(
      `${this.name}: value ${this.#measured + at + 1} is ${values[at]}, and a scale needs finite values within the range of fp32`,
    );
  }
}

/** A whole tensor, scaled and rounded. */
export function quantizeScaled(
  name: string,
  { values, shape }: { readonly values: ArrayLike<number>; readonly shape: readonly number[] },
  format: ScalarFormat,
  scaling: Scaling,
): { codes: CodeArray; values: Float64Array; scales: Float32Array; tiling: Tiling } {
  const scaler = new Scaler(name, shape, format, scaling);
  scaler.measure(values);
  return { scales: scaler.settle(), tiling: scaler.tiling, ...scaler.encode(values) };
}
