/**
 * The circuits that `verify --prove` holds units to. They are naive on purpose, and use nothing from
 * `blocks/`, so that a fault in a shared block cannot hide by being on both sides of a proof.
 */

import { FloatFormat } from '../../../numbers/formats/float.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { MODE_CODES } from '../../../numbers/formats/rounding.js';
import { anyOf, constant, type Signal, type Signals } from '../../hdl/index.js';
import type { Reference } from '../definition/unit.js';
import type { RoundingParams } from '../model/rounded-result.js';
import { factsOf, roundedSum } from './facts.js';
import type { NaiveResult, NaiveRounding } from './round.js';
import { sumInWindow, sumOnGrid } from './sum.js';
import { type NaiveTerm, naiveOperand } from './term.js';

export { naiveAccumulator } from './accumulator.js';
export type { NaiveResult, NaiveRounding } from './round.js';
export { type NaiveTerm, naiveNegated, naiveOperand, naiveProduct } from './term.js';

/** The exact sum of the terms, rounded once. */
export function naiveSum(terms: readonly NaiveTerm[], how: NaiveRounding): NaiveResult {
  const { output } = how;
  const fitsWindow = terms.length <= 2 && output instanceof FloatFormat;
  const sum = fitsWindow ? sumInWindow(terms, output.precision) : sumOnGrid(terms, output);
  return { ...roundedSum(sum, anyOf(...terms.map(factsOf)), how), split: sum.split };
}

/** A unit's reference. `compute` gets the lanes of each port that `formats` names. */
export function naiveReference(
  params: RoundingParams & { readonly output: ScalarFormat; readonly saturate?: boolean },
  formats: Readonly<Record<string, ScalarFormat>>,
  compute: (lanes: Record<string, NaiveTerm[]>, how: NaiveRounding, inputs: Signals) => NaiveResult,
): Reference {
  const { output, round, saturate } = params;
  return {
    formats: { ...formats, result: output },
    build(inputs): Signals {
      const mode: Signal = round === 'dynamic' ? inputs.mode : constant(MODE_CODES[round], 3);
      const lanes = Object.entries(formats).map(([port, format]) => [
        port,
        inputs[port].split(format.width).map((code) => naiveOperand(code, format)),
      ]);
      const { result, flags, split } = compute(Object.fromEntries(lanes), { output, mode, saturate }, inputs);
      return { result, ...(params.flags && { flags }), ...(split && { split }) };
    },
  };
}
