import { InputError } from '../../base/errors.js';
import { OptionNames } from '../../base/option-names.js';
import { FloatFormat } from '../formats/float.js';
import type { RoundingMode } from '../formats/rounding.js';
import { Accumulator } from './accumulator.js';
import { type RoundOptions, resultAsNumber, targetOf } from './options.js';

/** The numbers between two bounds. An open bound is not among them. */
export interface Bounds {
  readonly lower: number;
  readonly upper: number;
  readonly lowerOpen?: boolean;
  readonly upperOpen?: boolean;
}

/** The tightest enclosure of a sum of intervals. A bound is open if a term's is, or if it was rounded. */
export function intervalSum(
  intervals: Iterable<Bounds>,
  options?: Pick<RoundOptions, 'out'>,
): Required<Bounds> {
  new OptionNames({ out: true }).check(options);
  const { format } = targetOf(options);
  if (!(format instanceof FloatFormat) || format.infinityCode === undefined)
    throw new InputError(`an enclosure needs a format with infinities, and ${format.name} has none`);
  const [lowers, uppers] = [new Accumulator(), new Accumulator()];
  let [lowerOpen, upperOpen] = [false, false];
  for (const interval of intervals) {
    const { lower, upper } = Object(interval);
    if (
      !(
        typeof lower === 'number' &&
        typeof upper === 'number' &&
        lower <= upper &&
        lower < Infinity &&
        upper > -Infinity
      )
    )
      throw new InputError(
        `interval ${lowers.count + 1} needs numbers with lower ≤ upper, not ${lower} and ${upper}`,
      );
    lowers.add(lower);
    uppers.add(upper);
    lowerOpen ||= Boolean(interval.lowerOpen);
    upperOpen ||= Boolean(interval.upperOpen);
  }
  const outward = (total: Accumulator, round: RoundingMode): [bound: number, rounded: boolean] => {
    const { code, exact } = total.result({ out: format, round });
    return [resultAsNumber(code, format), !exact];
  };
  const [[lower, lowerRounded], [upper, upperRounded]] = [outward(lowers, 'rdn'), outward(uppers, 'rup')];
  return { lower, upper, lowerOpen: lowerOpen || lowerRounded, upperOpen: upperOpen || upperRounded };
}
