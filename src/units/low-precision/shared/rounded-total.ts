// The units that deliver a raw fixed-point total can round it too, given `--out`.

import { InputError } from '../../../base/errors.js';
import { type Fixed, NO_SPECIALS, roundFixed } from '../../../generator/blocks/index.js';
import type { Signal, Signals } from '../../../generator/hdl/index.js';
import { FLOAT_OR_POSIT } from '../../../generator/kit/definition/format-kinds.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import type { Values, Widths } from '../../../generator/kit/definition/unit.js';
import type { ExactValue } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { scalarFormat } from '../../../numbers/formats/names.js';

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
