import { InputError } from '../../../base/errors.js';
import { type ExactValue, exactProduct, exactSum, negate } from '../../../numbers/formats/exact-value.js';
import { FloatFormat } from '../../../numbers/formats/float.js';
import { type FlushedFormat, flushed } from '../../../numbers/formats/flushed.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Random } from '../../../numbers/formats/random.js';
import { Flag, MODE_CODES, ROUNDING_MODES, type RoundingMode } from '../../../numbers/formats/rounding.js';
import type { Options } from '../definition/options.js';
import type { Values, Widths } from '../definition/unit.js';

/** `--round` and `--flags`, which every unit that rounds once offers alike. */
export interface RoundingParams {
  readonly round: RoundingMode | 'dynamic';
  readonly flags: boolean;
}

export function readMode(options: Options): RoundingParams['round'] {
  const help = 'the rounding mode; dynamic adds the input `mode`';
  return options.choice('round', { help, default: 'rne', choices: [...ROUNDING_MODES, 'dynamic'] });
}

export function readRounding(options: Options): RoundingParams {
  return {
    round: readMode(options),
    flags: options.flag('flags', 'adds the output `flags`: the five IEEE 754 exceptions'),
  };
}

/** An operator's formats, without their subnormals under `--flush`. */
export function readFlush<F extends ScalarFormat>(
  options: Options,
  input: F,
  output: F,
): Record<'input' | 'output', F | FlushedFormat> {
  if (!options.flag('flush', 'subnormal operands and results count as zero')) return { input, output };
  const formats = { input: flushed(input), output: flushed(output) };
  if (formats.input === input && formats.output === output)
    throw new InputError(
      `--flush needs a format with subnormals, and ${[...new Set([input.name, output.name])].join(' or ')} has none`,
    );
  return formats;
}

export const modePort = ({ round }: RoundingParams): Widths => (round === 'dynamic' ? { mode: 3 } : {});

export function resultPorts(format: ScalarFormat, { flags }: RoundingParams): Widths {
  return flags ? { result: format.width, flags: 5 } : { result: format.width };
}

const MODE_PHRASES: Readonly<Record<RoundingParams['round'], string>> = {
  rne: 'to nearest, ties to even',
  rtz: 'toward zero',
  rdn: 'downward',
  rup: 'upward',
  rmm: 'to nearest, ties away from zero',
  rod: 'to odd',
  dynamic: 'as `mode` says: 0 rne, 1 rtz, 2 rdn, 3 rup, 4 rmm, 6 rod',
};

export const modePhrase = ({ round }: Pick<RoundingParams, 'round'>): string => MODE_PHRASES[round];

/** Words for a contract: "rounded once to fp32 (toward zero)". */
export function roundedOnce(format: ScalarFormat, { round }: Pick<RoundingParams, 'round'>): string {
  return `rounded once to ${format.name} (${MODE_PHRASES[round]})`;
}

/** The mode in force for these operands. */
export function modeOf({ round }: RoundingParams, operands: Values): RoundingMode {
  if (round !== 'dynamic') return round;
  return ROUNDING_MODES.find((mode) => BigInt(MODE_CODES[mode]) === operands.mode) ?? 'rne';
}

/** A `mode` input for a case, where the unit has one. */
export function anyMode({ round }: RoundingParams, random: Random): Values {
  return round === 'dynamic' ? { mode: BigInt(MODE_CODES[random.pick(ROUNDING_MODES)]) } : {};
}

/** A case under each mode that the unit offers. */
export function inEveryMode({ round }: RoundingParams, operands: Values): Values[] {
  return round === 'dynamic'
    ? ROUNDING_MODES.map((mode) => ({ ...operands, mode: BigInt(MODE_CODES[mode]) }))
    : [operands];
}

/** A value or a product of two, and whether computing it raised the invalid flag. */
export interface Term {
  readonly value: ExactValue;
  readonly invalid: boolean;
}

export function operandTerm(format: ScalarFormat, code: bigint): Term {
  const value = format.value(code);
  return {
    value,
    invalid: value.kind === 'nan' && format instanceof FloatFormat && format.isSignalling(code),
  };
}

export function productTerm(a: Term, b: Term): Term {
  const value = exactProduct(a.value, b.value);
  const zeroTimesInfinity = value.kind === 'nan' && a.value.kind !== 'nan' && b.value.kind !== 'nan';
  return { value, invalid: a.invalid || b.invalid || zeroTimesInfinity };
}

/** A value's code, with the flags of its rounding and those that were `raised` before. */
export function roundedValue(
  value: ExactValue,
  raised: number,
  params: RoundingParams & { readonly output: ScalarFormat; readonly saturate?: boolean },
  mode: RoundingMode,
): Values {
  const { code, flags } = params.output.round(value, mode, params.saturate);
  return params.flags ? { result: code, flags: BigInt(flags | raised) } : { result: code };
}

export const negatedIf = (term: Term, condition: bigint | undefined): Term =>
  condition ? { ...term, value: negate(term.value) } : term;

/**
 * The contract of every exact unit: the terms' real sum, rounded once. Invalid is raised by a signalling
 * NaN, by 0 × ∞, and by opposite infinities when no term is NaN.
 */
export function roundedSum(
  terms: readonly Term[],
  format: ScalarFormat,
  params: RoundingParams,
  mode: RoundingMode,
): Values {
  const values = terms.map((term) => term.value);
  const total = exactSum(values, mode);
  const { code, flags } = format.round(total, mode);
  if (!params.flags) return { result: code };
  const oppositeInfinities = total.kind === 'nan' && values.every((value) => value.kind !== 'nan');
  const invalid = oppositeInfinities || terms.some((term) => term.invalid);
  return { result: code, flags: BigInt(invalid ? flags | Flag.invalid : flags) };
}

/** The model of a unit that adds its input `c` to the terms that `read` finds, and rounds once. */
export function addendModel(
  params: RoundingParams & { readonly output: ScalarFormat },
  read: (operands: Values) => readonly Term[],
): (operands: Values) => Values {
  const { output } = params;
  return (operands) =>
    roundedSum(
      [...read(operands), operandTerm(output, operands.c)],
      output,
      params,
      modeOf(params, operands),
    );
}
