import { bitLength, mask } from '../../../numbers/formats/bits.js';
import { type Finite, toInteger } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { IntegerFormat } from '../../../numbers/formats/integer.js';
import { MODE_CODES } from '../../../numbers/formats/rounding.js';
import { anyOf, constant, HIGH, type Signal } from '../../hdl/index.js';
import type { Induction } from '../definition/unit.js';
import type { RoundingParams } from '../model/rounded-result.js';
import { FACTS_WIDTH, factsOf, isOrdinary, roundedSum } from './facts.js';
import { fullGrid, placed } from './sum.js';
import { naiveOperand, naiveProduct } from './term.js';

interface Accumulation extends RoundingParams {
  /** One for a sum, and two for a dot product. */
  readonly formats: readonly ScalarFormat[];
  readonly output: ScalarFormat;
  readonly lanes: number;
  readonly maxTerms: number;
}

/** An exact sum of up to `maxTerms` values or products, in a word that so many cannot overflow. */
export function naiveAccumulator({
  formats,
  output,
  lanes,
  maxTerms,
  round,
  flags,
}: Accumulation): Induction {
  const largestOf = (format: ScalarFormat): bigint =>
    toInteger(format.value(format.maxCode) as Finite, format.lsb) +
    BigInt(format instanceof IntegerFormat && format.signed);
  const largest = formats.reduce((product, format) => product * largestOf(format), 1n);
  const lsb = formats.reduce((sum, format) => sum + format.lsb, 0);
  const width = bitLength(largest * BigInt(Math.max(maxTerms, lanes))) + 1;
  const countWidth = bitLength(BigInt(Math.max(maxTerms, lanes)));
  return {
    formats: { ...Object.fromEntries(formats.map((format, i) => ['ab'[i], format])), result: output },
    registers: {
      total: { width, start: 0n },
      traits: { width: FACTS_WIDTH, start: 0n },
      // The complement of the number of terms that may still come.
      term_count: { width: countWidth, start: mask(countWidth) - BigInt(maxTerms) },
      too_many: { width: 1, start: 0n, alias: 'overflow' },
    },
    step(state, item) {
      const terms = Array.from({ length: lanes }, (_, lane) => {
        const [a, b] = formats.map((format, i) =>
          naiveOperand(item['ab'[i]].split(format.width)[lane], format),
        );
        return { term: b ? naiveProduct(a, b) : a, counts: item.in_skip?.bit(lane).not() ?? HIGH };
      });
      const sumOf = (words: readonly Signal[]): Signal => words.reduce((sum, word) => sum.add(word));
      // A posit's significand reaches below its format's last bit, with zeros.
      const words = terms.map(({ term, counts }) =>
        placed(term, 0, term.shift, width + lsb - term.lsb)
          .high(width)
          .keepIf(counts),
      );
      const counted = sumOf(terms.map(({ counts }) => counts.zeroExtend(countWidth)));
      const room = state.term_count.not();
      const traits = anyOf(state.traits, ...terms.map(({ term, counts }) => factsOf(term).keepIf(counts)));
      return {
        values: {
          total: state.total.add(sumOf(words)),
          traits,
          term_count: room.sub(counted).not(),
          too_many: state.too_many.or(room.lt(counted)),
        },
        matters: { total: isOrdinary(traits) },
      };
    },
    finish({ total, traits, too_many }, item) {
      const grid = output.family === 'float' ? undefined : fullGrid(output, lsb, lsb + width);
      const sum = grid
        ? { word: total.padLow(lsb - grid.lsb).signExtend(grid.width), lsb: grid.lsb }
        : { word: total, lsb, scale: constant(0, 1) };
      const mode = round === 'dynamic' ? item.mode : constant(MODE_CODES[round], 3);
      const rounded = roundedSum(sum, traits, { output, mode });
      return {
        values: { result: rounded.result, ...(flags && { flags: rounded.flags }), overflow: too_many },
        matters: { result: too_many.not(), flags: too_many.not() },
      };
    },
  };
}
