import { InputError } from '../../base/errors.js';
import { OptionNames } from '../../base/option-names.js';
import { toHex } from '../formats/bits.js';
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

export const ROUND_OPTIONS = new OptionNames<RoundOptions>({ out: true, round: true, saturate: true });

/** Checked `RoundOptions`. */
export interface Target {
  readonly format: ScalarFormat;
  readonly mode: RoundingMode;
  readonly saturate: boolean;
}

export function targetOf(options: RoundOptions | undefined, usual: ScalarFormat = FP64): Target {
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
