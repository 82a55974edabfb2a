import { IEEE_FLOAT } from '../../../generator/kit/definition/format-kinds.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import type { Reduction } from '../../../generator/kit/definition/reduction.js';
import type { Items } from '../../../generator/kit/definition/unit.js';
import { termReader } from '../../../generator/kit/model/lanes.js';
import { type ExactValue, exactSum } from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { ROUNDING_MODES, type RoundingMode } from '../../../numbers/formats/rounding.js';

/** A sum of IEEE values in one fixed mode. */
export interface IeeeSum extends Reduction<FloatFormat> {
  readonly round: RoundingMode;
}

/** Its lanes are left to `readOneLane`, or to the unit. */
export function readIeeeSum(options: Options): Omit<IeeeSum, 'lanes'> {
  const input = options.format('in', { help: "the operands' format", default: 'fp32', kind: IEEE_FLOAT });
  return {
    kind: 'sum',
    input,
    formats: [input],
    output: options.format('out', { help: "the result's format", default: input.name, kind: IEEE_FLOAT }),
    round: options.choice('round', { help: 'the rounding mode', default: 'rne', choices: ROUNDING_MODES }),
  };
}

export function readOneLane(options: Options): number {
  return options.integer('lanes', {
    help: 'this design takes one term at a time',
    default: 1,
    min: 1,
    max: 1,
  });
}

/** Reads a set's values in order. */
export function valueReader(params: IeeeSum): (items: Items) => ExactValue[] {
  const read = termReader(params);
  return (items) => items.flatMap((item) => read(item).flatMap((term) => term?.value ?? []));
}

/** The sum of some values, rounded to the output format. */
export function sumOf({ output, round }: IeeeSum, ...values: readonly ExactValue[]): ExactValue {
  return output.value(output.round(exactSum(values, round), round).code);
}

/** The code of a total that a unit computed from `values`, which decide special results and a zero's sign. */
export function resultCode(
  { output, round }: IeeeSum,
  total: ExactValue,
  values: readonly ExactValue[],
): bigint {
  const traces = values.map((value) => (value.kind === 'finite' ? { ...value, significand: 0n } : value));
  const isNonZero = total.kind === 'finite' && total.significand !== 0n;
  return output.round(exactSum(isNonZero ? [...traces, total] : traces, round), round).code;
}
