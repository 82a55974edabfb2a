import { toHex } from '../formats/bits.js';
import { InputError } from '../formats/errors.js';
import type { Format, ScalarFormat } from '../formats/format.js';
import { FP64, scalarFormat } from '../formats/names.js';
import { toNumber } from '../formats/number.js';
import { type RoundingMode, roundingMode } from '../formats/rounding.js';

/** How the one rounding at the end is done. */
export interface RoundOptions {
  /** The result's format. */
  readonly out?: string | Format;
  /** The rounding mode; `rne` by default. */
  readonly round?: RoundingMode;
  /** Whether a result beyond the format's range becomes its largest value. */
  readonly saturate?: boolean;
}

/** Checked `RoundOptions`. */
export interface Target {
  readonly format: ScalarFormat;
  readonly mode: RoundingMode;
  readonly saturate: boolean;
}

export function targetOf(options: RoundOptions | undefined, usual: ScalarFormat = FP64): Target {
  if (options !== undefined && (typeof options !== 'object' || options === null)) {
    throw new InputError(`options must be an object such as { out: 'fp32' }, not ${String(options)}`);
  }
  return {
    format: options?.out === undefined ? usual : scalarFormat(options.out),
    mode: options?.round === undefined ? 'rne' : roundingMode(options.round),
    saturate: options?.saturate ?? false,
  };
}

export function resultAsNumber(code: bigint, format: ScalarFormat): number {
  const value = toNumber(format.value(code));
  if (value !== undefined) return value;
  throw new InputError(
    `a number cannot hold the ${format.name} result ${toHex(code, format.width)}; use an Accumulator's roundToCode`,
  );
}
