import { FloatFormat } from '../../../numbers/formats/float.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { PositFormat } from '../../../numbers/formats/posit.js';
import type { FormatKind, Options } from './options.js';

/** Beyond this, a multiplier is larger than any tool that would take it. */
const WIDEST = 128;

export const FLOAT: FormatKind<FloatFormat> = {
  description: `a float format of up to ${WIDEST} bits, such as fp32, e4m3 or ieee-e6m9`,
  accepts: (format): format is FloatFormat => format instanceof FloatFormat && format.width <= WIDEST,
};

export const IEEE_FLOAT: FormatKind<FloatFormat> = {
  description: `an IEEE 754 format of up to ${WIDEST} bits, such as fp32, bf16 or ieee-e6m9`,
  accepts: (format): format is FloatFormat => FLOAT.accepts(format) && format.specials === 'ieee',
};

export const FLOAT_OR_POSIT: FormatKind<FloatFormat | PositFormat> = {
  description: `a float or posit format of up to ${WIDEST} bits, such as fp32, e4m3 or posit16`,
  accepts: (format): format is FloatFormat | PositFormat =>
    (format instanceof FloatFormat || format instanceof PositFormat) && format.width <= WIDEST,
};

export const FACTOR: FormatKind<ScalarFormat> = {
  description: `a float, posit or integer format of up to ${WIDEST} bits, such as e2m1 or int4`,
  accepts: (format): format is ScalarFormat =>
    FLOAT_OR_POSIT.accepts(format) || (format.family === 'integer' && format.width <= WIDEST),
};

/** For a unit whose results have its operands' IEEE format, and that rounds only to nearest. */
export function readOneFormat(options: Options): FloatFormat {
  const format = options.format('in', { help: "the operands' format", default: 'fp32', kind: IEEE_FLOAT });
  const same: FormatKind<FloatFormat> = {
    description: `the same as --in, ${format.name}`,
    accepts: (other): other is FloatFormat => other.name === format.name,
  };
  options.format('out', { help: 'the same as --in', default: format.name, kind: same });
  options.choice('round', { help: 'residues are exact only to nearest', default: 'rne', choices: ['rne'] });
  return format;
}
