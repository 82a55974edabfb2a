import { finite } from '../../../numbers/formats/exact-value.js';
import type { Random } from '../../../numbers/formats/random.js';
import { extremeCode } from '../definition/pairs.js';
import type { Reduction } from '../definition/reduction.js';
import type { Values } from '../definition/unit.js';
import type { Factors } from '../model/lanes.js';
import { itemOf, setOf } from '../model/lanes.js';
import { anyMode, inEveryMode, type RoundingParams } from '../model/rounded-result.js';
import { anyCode, anyExponent, codeAt, cornerCodes, nearestCode, negatedCode } from './codes.js';

type Rounding = Partial<Pick<RoundingParams, 'round'>>;

const modesOf = ({ round = 'rne' }: Rounding): RoundingParams => ({ round, flags: false });

/** Makes terms of a chosen size for one unit. */
export class TermMaker {
  /** The exponents of the smallest and the largest term. */
  readonly lowest: number;
  readonly highest: number;
  readonly largest: Factors;
  readonly smallest: Factors;

  constructor(private readonly reduction: Reduction) {
    const { formats } = reduction;
    this.lowest = formats.reduce((sum, { lsb }) => sum + lsb, 0);
    this.highest = formats.reduce((sum, { msb }) => sum + msb, 0);
    this.largest = formats.map(extremeCode);
    this.smallest = formats.map(() => 1n);
  }

  /** The term with this code's value. */
  of(code: bigint): Factors {
    return this.reduction.kind === 'dot' ? [code, this.code(0, 1)] : [code];
  }

  negated([first, ...rest]: Factors): Factors {
    return [negatedCode(this.reduction.input, first), ...rest];
  }

  /** 2^exponent, or as near as the format comes. */
  power(exponent: number): Factors {
    return this.shares(exponent, 0).map((share, side) => this.code(share, side));
  }

  /** A random term of either sign near 2^exponent. */
  near(random: Random, exponent: number): Factors {
    const { input, formats } = this.reduction;
    const tilt = random.chance(0.5) ? 0 : anyExponent(input, random);
    return this.shares(exponent, tilt).map((share, side) => codeAt(formats[side], random, share));
  }

  private code(exponent: number, side: number): bigint {
    return nearestCode(this.reduction.formats[side], finite(0, 1n, exponent));
  }

  /** Exponents of the factors: `tilt` from even, but within the format. */
  private shares(exponent: number, tilt: number): number[] {
    const [input, second] = this.reduction.formats;
    if (!second) return [exponent];
    const least = Math.max(input.lsb, exponent - second.msb);
    const first = Math.max(least, Math.min(input.msb, exponent - second.lsb, (exponent >> 1) + tilt));
    return [first, exponent - first];
  }
}

/** Sets that every summing unit should meet: ties, long carries, cancellation, zeros and special values. */
export function directedSets(reduction: Reduction & Rounding): Values[][] {
  const make = new TermMaker(reduction);
  const { largest, smallest } = make;
  const [one, half] = [make.power(0), make.power(-reduction.output.precision)];
  const minus = (term: Factors): Factors => make.negated(term);
  const corners = cornerCodes(reduction.input);
  const [rare, rareSeconds = []] = reduction.formats.map((format) =>
    cornerCodes(format).filter((code) => {
      const value = format.value(code);
      return value.kind !== 'finite' || value.significand === 0n;
    }),
  );
  const sets: Factors[][] = [
    [largest, smallest, minus(largest)],
    [largest, minus(smallest)],
    [minus(largest), smallest],
    [largest, minus(smallest), smallest, minus(smallest), smallest, smallest],
    [minus(smallest), smallest, minus(smallest), smallest, minus(smallest)],
    [largest, largest, minus(largest)],
    [one, minus(one)],
    [one, half],
    [one, half, smallest],
    [one, half, minus(smallest)],
    [minus(one), minus(half), minus(half), minus(half)],
    ...corners.map((code) => [make.of(code)]),
    ...rare.flatMap((first) => rare.map((second) => [make.of(first), make.of(second)])),
    ...rare.flatMap((first) => rareSeconds.map((second) => [[first, second]])),
  ];
  const allSkipped = reduction.lanes > 1 ? [[itemOf(reduction, [], reduction.input.maxCode)]] : [];
  return [...sets.map((terms) => setOf(reduction, terms)), ...allSkipped].flatMap((items) =>
    inEveryMode(modesOf(reduction), {}).map((mode) => items.map((item) => ({ ...item, ...mode }))),
  );
}

export interface Aim {
  /** The most terms in a set. */
  readonly longest?: number;
  /** The exponents that most terms should have. The default is the whole format. */
  readonly range?: readonly [lowest: number, highest: number];
}

/** Draws sets that cancel, tie, carry far and mix in special values. */
export function aimedSets(reduction: Reduction & Rounding, aim: Aim = {}): (random: Random) => Values[] {
  const { formats, input, output, lanes, addend } = reduction;
  const make = new TermMaker(reduction);
  const { longest = Number.POSITIVE_INFINITY, range: [lowest, highest] = [make.lowest, make.highest] } = aim;
  const anything = formats.map((format) => anyCode(format, 0.15));
  const anyAddend = addend && anyCode(addend, 0.15);

  return (random) => {
    const count = random.between(1, random.pick([2, 4, 8, 30]) * Math.min(lanes, 4));
    const anywhere = (): number => random.between(lowest, highest);
    const within = (exponent: number): number => Math.max(lowest, Math.min(highest, exponent));
    const centre = random.chance(0.5) ? anywhere() : within(anyExponent(output, random));
    const some = (number: number, exponent: () => number): Factors[] =>
      Array.from({ length: number }, () => make.near(random, within(exponent())));
    const clustered = (number: number): Factors[] =>
      some(number, () => centre - random.between(0, input.precision + 2));
    const cancelled = (terms: Factors[]): Factors[] => [...terms, ...terms.map((term) => make.negated(term))];
    const signed = (term: Factors): Factors => (random.chance(0.5) ? make.negated(term) : term);
    const nudge = (): Factors[] =>
      some(random.between(0, 1), () => random.between(lowest, centre - output.precision));
    const recipes = [
      () => clustered(count),
      () => clustered(count),
      () => some(count, anywhere),
      () => Array.from({ length: count }, () => anything.map((draw) => draw(random))),
      () => random.shuffle([...cancelled(some(count >> 1, anywhere)), ...clustered(random.between(1, 2))]),
      () => random.shuffle(cancelled(clustered(1 + (count >> 1)))),
      // A tie, perhaps broken from far below.
      () =>
        random.shuffle([
          ...some(1, () => centre),
          signed(make.power(within(centre - output.precision))),
          ...nudge(),
        ]),
      // A small term that keeps crossing zero under a power of two sends carries the whole way.
      () => {
        const small = make.power(random.between(lowest, centre));
        return [signed(make.power(centre)), ...Array.from({ length: count }, () => signed(small))];
      },
    ];
    const terms = random.pick(recipes)().slice(0, longest);
    return scatter(reduction, terms, random).map((item) => ({
      ...item,
      ...anyMode(modesOf(reduction), random),
      ...(anyAddend && {
        c: random.chance(0.3) ? anyAddend(random) : codeAt(addend, random, centre + random.between(-3, 3)),
      }),
    }));
  };
}

/** Spreads terms over the lanes, sometimes with skipped lanes that hold noise. */
function scatter(reduction: Reduction, terms: readonly Factors[], random: Random): Values[] {
  const { lanes, input } = reduction;
  const skipRate = lanes > 1 ? random.pick([0, 0.4]) : 0;
  const items: Values[] = [];
  for (let next = 0; next < terms.length; ) {
    const group = Array.from({ length: lanes }, () => (random.chance(skipRate) ? undefined : terms[next++]));
    items.push(itemOf(reduction, group, random.pick([random.bits(input.width), input.nanCode ?? 0n])));
  }
  return items;
}
