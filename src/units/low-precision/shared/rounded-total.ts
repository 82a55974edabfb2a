// The units that deliver a raw fixed-point total can round it too, given `--out`.
import { type Fixed, NO_SPECIALS, roundFixed } from '../../../blocks/index.js';
import { InputError } from '../../../formats/errors.js';
import type { ExactValue } from '../../../formats/exact-value.js';
import type { ScalarFormat } from '../../../formats/format.js';
import { scalarFormat } from '../../../formats/names.js';
import type { Signal, Signals } from '../../../hdl/index.js';
import type { Options } from '../../definition/options.js';
import type { Values, Widths } from '../../definition/unit.js';
import { FLOAT_OR_POSIT } from '../../shared/format-kinds.js';

export function readRoundedFormat(options: Options): ScalarFormat | undefined {
  const help = 'adds the output `rounded`: the total in this format, to nearest even';
  const name = options.text('out', { help, default: undefined });
  if (name === undefined) return undefined;
  const format: ScalarFormat = scalarFormat(name);
  const spelled = format.name;
  if (FLOAT_OR_POSIT.accepts(format)) return format;
  throw new InputError(`--out must be ${FLOAT_OR_POSIT.description}, not ${spelled}`);
}

export const roundedPort = (format?: ScalarFormat): Widths => (format ? { rounded: format.width } : {});

export const roundedPhrase = (format?: ScalarFormat): string =>
  format ? ` rounded is that total in ${format.name}, to nearest even.` : '';

export function roundedValue(total: ExactValue, format?: ScalarFormat): Values {
  return format ? { rounded: format.round(total).code } : {};
}

export function roundedSignal(total: Fixed, lost: Signal, format?: ScalarFormat): Signals {
  return format ? { rounded: roundFixed(total, { ...NO_SPECIALS, isNaN: lost }, format).result } : {};
}
