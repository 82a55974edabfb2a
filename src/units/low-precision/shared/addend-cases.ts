// Models and cases for the operators that add products to a float addend c.

import { addendFor } from '../../../generator/kit/cases/aim.js';
import { anyCode, anyExponent, codeAt, cornerCodes } from '../../../generator/kit/cases/codes.js';
import { type PairLanes, zipRows } from '../../../generator/kit/definition/pairs.js';
import type { DataPath, Values } from '../../../generator/kit/definition/unit.js';
import { inGroups, packTerms } from '../../../generator/kit/model/lanes.js';
import type { Term } from '../../../generator/kit/model/rounded-result.js';
import { exactSum, finite } from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import type { Random } from '../../../numbers/formats/random.js';

export function timesPowerOfTwo(term: Term, exponent: number): Term {
  const { value, invalid } = term;
  if (value.kind !== 'finite') return term;
  return { value: finite(value.sign, value.significand, value.exponent + exponent), invalid };
}

/** How many of the first cases, which are the extreme products, meet every corner. */
const THOROUGH_CASES = 5;

/** Gives the first cases every corner of the format as c, and the others one each in turn. */
export function cornerAddends(cases: readonly Values[], format: FloatFormat): Values[] {
  const corners = cornerCodes(format);
  return cases.flatMap((operands, i) =>
    (i < THOROUGH_CASES ? corners : [corners[i % corners.length]]).map((c) => ({ ...operands, c })),
  );
}

/** Draws an addend for these products: one that cancels them, makes a tie, overlaps them or lies far away. */
export function aimedAddend(format: FloatFormat): (random: Random, products: readonly Term[]) => bigint {
  const anything = anyCode(format, 0.4);
  return (random, products) => {
    const total = exactSum(products.map(({ value }) => value));
    if (random.chance(0.15)) return anything(random);
    if (random.chance(0.15)) return codeAt(format, random, anyExponent(format, random));
    return addendFor(total, format, format, random.pick([format.precision + 4, 120]), random);
  };
}

/** A row goes through a few products at a time, and each result is the next addend. */
export function chained(
  { formats, lanes }: PairLanes,
  output: FloatFormat,
  others: Values = {},
): DataPath<Values> {
  return {
    formats,
    lanes,
    feed(rows, run) {
      const groups = inGroups(zipRows(rows), lanes);
      return output.value(
        groups.reduce((c, pairs) => run({ ...packTerms(formats, pairs), ...others, c }).result, 0n),
      );
    },
  };
}
