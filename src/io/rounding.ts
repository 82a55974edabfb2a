import { InputError } from '../base/errors.js';
import { blockFormat } from '../numbers/formats/block.js';
import { codeArray } from '../numbers/formats/bulk.js';
import { decimalToBinary } from '../numbers/formats/decimal.js';
import type { ScalarFormat } from '../numbers/formats/format.js';
import { Losses } from '../numbers/formats/losses.js';
import { FP32, FP64, scalarFormat } from '../numbers/formats/names.js';
import { fromNumber } from '../numbers/formats/number.js';
import { NumberRounder } from '../numbers/formats/number-rounder.js';
import type { Rounding } from '../numbers/formats/rounding.js';
import { type OpenFile, openSource } from './open.js';
import type { Batch, Batches, Reading, ReadOptions, Request, Rows, Source, Values } from './source.js';
import { decodeData, type TensorData } from './tensor-data.js';
import { nearestNumbers } from './terms.js';
import { counted, noteLosses } from './wording.js';

/** The cheapest way to read text so that rounding it to this format rounds it once. */
export function readingFor(format: ScalarFormat, rounding: Rounding = 'rne', saturate = false): Reading {
  if (format === FP64 && rounding === 'rne' && !saturate) return 'nearest';
  const narrow = format.precision <= 40 && format.lsb > -1000 && format.msb < 1000;
  return narrow && typeof rounding === 'string' ? { precision: format.precision } : 'decimal';
}

/** Rounds the batches of one source. */
export class Rounder extends NumberRounder {
  private passed = 0;
  private readonly losses = new Losses();

  constructor(
    private readonly name: string,
    format: ScalarFormat,
    rounding: Rounding = 'rne',
    saturate = false,
  ) {
    super(format, rounding, saturate);
  }

  roundBatch(values: Values): TensorData {
    const data = this.toData(values);
    if (this.format !== FP64) this.countLosses(nearestNumbers(values), data);
    return data;
  }

  /** Says so if values were too large for the format, or many too small. */
  report(options: ReadOptions): void {
    const { name, format, outOfRange } = this;
    if (outOfRange > 0)
      options.onNote?.(`${name}: ${counted(outOfRange, 'value')} fell outside the range of ${format.name}`);
    noteLosses(name, format.name, this.losses, options);
  }

  private countLosses(values: Float64Array | Float32Array, data: TensorData): void {
    const { format, losses } = this;
    const [zero, minusZero] = [0, -0].map((value) => {
      const { code } = format.round(fromNumber(value));
      return format === FP32 ? 0 : format.width > 32 ? code : Number(code);
    });
    // These stop at the ends of their range, and raise no flag for it.
    const isPosit = format.family === 'posit';
    const least = isPosit || format.family === 'scale' ? 2 ** format.lsb : 0;
    const most = isPosit ? 2 ** format.msb : Number.POSITIVE_INFINITY;
    let zeros = 0;
    for (let i = 0; i < values.length; i++) {
      const magnitude = Math.abs(values[i]);
      if (magnitude === 0) zeros++;
      else if (least === 0) losses.flushed += Number(data[i] === zero || data[i] === minusZero);
      else if (magnitude < least || magnitude > most) losses.clipped++;
    }
    losses.nonZero += values.length - zeros;
  }

  private toData(values: Values): TensorData {
    const { format } = this;
    if (format.nanCode === undefined) this.refuseNan(values);
    this.passed += values.length;
    if (!Array.isArray(values) && !this.saturate) {
      if (format === FP64 || (format === FP32 && this.rounding === 'rne')) return this.roundNatively(values);
    }
    const codes = Array.isArray(values) ? codeArray(format.width, values.length) : this.codes(values);
    if (Array.isArray(values)) {
      values.forEach((term, i) => {
        const code = this.exactCode(term.kind === 'decimal' ? decimalToBinary(term, format) : term);
        codes[i] = format.width > 32 ? code : Number(code);
      });
    }
    if (format === FP64) return new Float64Array((codes as BigUint64Array).buffer);
    return format === FP32 ? new Float32Array((codes as Uint32Array).buffer) : codes;
  }

  private roundNatively(values: Float64Array | Float32Array): Float64Array | Float32Array {
    const rounded = this.format === FP64 ? new Float64Array(values) : new Float32Array(values);
    const view = new DataView(rounded.buffer);
    for (let i = 0; i < values.length; i++) {
      if (Number.isFinite(rounded[i])) continue;
      if (Number.isFinite(values[i])) this.outOfRange++;
      if (!Number.isNaN(values[i])) continue;
      // The processor keeps a NaN's sign and payload.
      const nan = this.format.nanCode as bigint;
      if (this.format === FP64) view.setBigUint64(8 * i, nan, true);
      else view.setUint32(4 * i, Number(nan), true);
    }
    return rounded;
  }

  private refuseNan(values: Values): void {
    const at = Array.isArray(values)
      ? values.findIndex((term) => term.kind === 'nan')
      : values.findIndex(Number.isNaN);
    if (at >= 0)
      throw new InputError(
        `${this.name}: value ${this.passed + at + 1} is NaN, which ${this.format.name} cannot hold`,
      );
  }
}

/** Opens an operand with its values rounded to `in`. Without that, text is read as `textReading` says. */
export async function openRounded(
  operand: string | OpenFile,
  options: Omit<Request, 'reading'>,
  textReading: Reading = 'nearest',
): Promise<Source> {
  if (options.in === undefined) return openSource(operand, { ...options, reading: textReading });
  if (options.in === 'decimal') return openSource(operand, { ...options, reading: 'decimal' });
  const block = blockFormat(options.in);
  if (block) {
    const { asBlocks, columnsAsBlocks } = await import('./blocks.js');
    const stored = await openSource(operand, { ...options, reading: 'nearest' });
    return stored.shape || options.rectangular
      ? asBlocks(stored, block, options)
      : columnsAsBlocks(stored, block, options);
  }
  const format = scalarFormat(options.in);
  const source = await openSource(operand, { ...options, reading: readingFor(format) });
  if (source.format === format) return source;

  async function* rounded(batches: Batches): Batches {
    const rounder = new Rounder(source.name, format);
    for await (const batch of batches)
      yield { ...batch, values: decodeData(rounder.roundBatch(batch.values), format) };
    rounder.report(options);
  }
  async function* roundedRows(all: AsyncIterable<Rows>): AsyncGenerator<Rows> {
    const rounder = new Rounder(source.name, format);
    for await (const { columns, keys } of all) {
      const round = ({ values, gaps }: Batch): Batch => ({
        values: decodeData(rounder.roundBatch(values), format),
        gaps,
      });
      yield { columns: columns.map(round), keys };
    }
    rounder.report(options);
  }
  const { anyOrder, part, rows } = source;
  return {
    ...source,
    quantised: undefined,
    inOrder: () => rounded(source.inOrder()),
    anyOrder: anyOrder && (() => rounded(anyOrder())),
    rows: rows && ((shard) => roundedRows(rows(shard))),
    part: part && ((shard) => rounded(part(shard))),
  };
}
