/**
 * The circuits that `verify --prove` holds operators to. They are naive on purpose, and use nothing from
 * `blocks/`, so that a fault in a shared block cannot hide by being on both sides of a proof.
 */

import { InputError } from '../../../base/errors.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { MODE_CODES } from '../../../numbers/formats/rounding.js';
import { allOf, anyOf, constant, firstOf, mux, type Signal, type Signals } from '../../hdl/index.js';
import type { Reference } from '../definition/unit.js';
import type { RoundingParams } from '../model/rounded-result.js';
import { type NaiveResult, type NaiveRounding, naiveRound } from './round.js';
import { type NaiveTerm, naiveOperand } from './term.js';

export type { NaiveResult, NaiveRounding } from './round.js';
export { type NaiveTerm, naiveNegated, naiveOperand, naiveProduct } from './term.js';

/** Enough for fp64 products, which are themselves far beyond a SAT solver. */
const WIDEST_GRID = 4400;

/** Places every term on the full grid, adds, and rounds. */
export function naiveSum(terms: readonly NaiveTerm[], how: NaiveRounding): NaiveResult {
  const { output, mode } = how;
  const lsb = Math.min(output.lsb - output.width, ...terms.map((term) => term.lsb));
  const msb = Math.max(output.msb, ...terms.map((term) => term.msb)) + ceilLog2(terms.length) + 2;
  const width = msb - lsb + 1;
  if (width > WIDEST_GRID)
    throw new InputError(`these formats span ${width} bits, and a proof takes ${WIDEST_GRID} at most`);
  let sum = constant(0, width);
  for (const term of terms) {
    let placed = term.significand.padLow(term.lsb - lsb).resize(width);
    for (const [level, moves] of term.shift.split(1).entries())
      placed = mux(moves, placed.padLow(Math.min(width, 2 ** level)).low(width), placed);
    sum = sum.add(placed.invertIf(term.sign), term.sign);
  }

  const signs = terms.map((term) => term.sign);
  const plusInfinity = anyOf(...terms.map((term) => term.isInfinity.and(term.sign.not())));
  const minusInfinity = anyOf(...terms.map((term) => term.isInfinity.and(term.sign)));
  const anyNaN = anyOf(...terms.map((term) => term.isNaN));
  const opposed = allOf(plusInfinity, minusInfinity, anyNaN.not());
  const notANumber = anyNaN.or(opposed);
  const isInfinity = plusInfinity.or(minusInfinity).and(notANumber.not());
  const zeroSign = mux(mode.eq(MODE_CODES.rdn), anyOf(...signs), allOf(...signs));
  const sign = firstOf(
    [
      [isInfinity, minusInfinity],
      [sum.isZero(), zeroSign],
    ],
    sum.msb,
  );
  const invalid = anyOf(opposed, ...terms.map((term) => term.invalid));
  const magnitude = mux(sum.msb, sum.negate(), sum);
  return naiveRound({ sign, magnitude, lsb, isNaN: notANumber, isInfinity, invalid }, how);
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
      const { result, flags } = compute(Object.fromEntries(lanes), { output, mode, saturate }, inputs);
      return params.flags ? { result, flags } : { result };
    },
  };
}
