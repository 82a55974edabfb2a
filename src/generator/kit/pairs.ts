// Operands of dot products whose two factors may differ in format, as ports and as cases.
import { bitLength, mask } from '../../numbers/formats/bits.js';
import { type Finite, toInteger } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import type { Random } from '../../numbers/formats/random.js';
import { anyCode, anyExponent, codeAt, cornerCodes, negatedCode } from './cases/codes.js';
import type { FormatKind, Options } from './definition/options.js';
import type { Values, Widths } from './definition/unit.js';
import { inGroups, packLanes, unpackLanes } from './lanes.js';
import { productTerm, type Term } from './rounded-result.js';
import { MOST_LANES, operandReader } from './stream/reduction.js';

export type Formats<F extends ScalarFormat = ScalarFormat> = readonly [a: F, b: F];

/** The codes of one product's factors. */
export type Pair = readonly [a: bigint, b: bigint];

export interface PairLanes<F extends ScalarFormat = ScalarFormat> {
  readonly formats: Formats<F>;
  readonly lanes: number;
}

export function readFormats<F extends ScalarFormat>(
  options: Options,
  kind: FormatKind<F>,
  usual: string,
): Formats<F> {
  const a = options.format('in', { help: "the operands' format", default: usual, kind });
  return [a, options.format('in-b', { help: 'the format of b, if it differs', default: a.name, kind })];
}

export function readLanes(options: Options, usual: number, most = MOST_LANES): number {
  return options.integer('lanes', { help: 'products at a time', default: usual, min: 1, max: most });
}

/** Words for a contract: "int8" or "int8 × uint4". */
export function formatsPhrase([a, b]: Formats): string {
  return a.name === b.name ? a.name : `${a.name} × ${b.name}`;
}

export function pairPorts({ formats: [a, b], lanes }: PairLanes): Widths {
  return { a: lanes * a.width, b: lanes * b.width };
}

export const skipPort = (lanes: number): Widths => (lanes > 1 ? { in_skip: lanes } : {});

/** The code of the largest magnitude, which for a signed integer is the most negative. */
function extremeCode(format: ScalarFormat): bigint {
  const beyond = format.maxCode + 1n;
  return format.family === 'integer' && beyond <= mask(format.width) ? beyond : format.maxCode;
}

/** The weight of the smallest product. */
export const productLsb = ([a, b]: Formats): number => a.lsb + b.lsb;

/** The largest magnitude of a product, in units of the smallest. */
export function largestProduct(formats: Formats): bigint {
  const [a, b] = formats.map((format) => toInteger(format.value(extremeCode(format)) as Finite, format.lsb));
  return a * b < 0n ? -a * b : a * b;
}

/** The bits of a two's-complement word that holds any product. */
export const productWidth = (formats: Formats): number => bitLength(largestProduct(formats)) + 1;

/** An item's pairs, without those that `in_skip` leaves out. */
export function pairsOf({ formats, lanes }: PairLanes, { a, b, in_skip }: Values): Pair[] {
  const seconds = unpackLanes(b, formats[1].width, lanes);
  const pairs = unpackLanes(a, formats[0].width, lanes).map((first, lane): Pair => [first, seconds[lane]]);
  return in_skip ? pairs.filter((_, lane) => !((in_skip >> BigInt(lane)) & 1n)) : pairs;
}

/** Reads an item's exact products. */
export function productReader(shape: PairLanes): (item: Values) => Term[] {
  const [first, second] = shape.formats.map(operandReader);
  return (item) => pairsOf(shape, item).map(([a, b]) => productTerm(first(a), second(b)));
}

/** The ports a and b, with zeros in the lanes that are left over. */
export function packPairs(formats: Formats, pairs: readonly Pair[]): Values {
  const [a, b] = formats.map(({ width }, side) =>
    packLanes(
      pairs.map((pair) => pair[side]),
      width,
    ),
  );
  return { a, b };
}

export function zipRows([as, bs]: readonly (readonly bigint[])[]): Pair[] {
  return as.map((a, i) => [a, bs[i]]);
}

/** A set that holds these pairs in order. */
export function pairsAsSet({ formats, lanes }: PairLanes, pairs: readonly Pair[]): Values[] {
  return inGroups(pairs, lanes).map((group) => ({
    ...packPairs(formats, group),
    ...(lanes > 1 && { in_skip: mask(lanes) ^ mask(group.length) }),
  }));
}

/** The same items, each with these inputs too. */
export function withInputs(items: readonly Values[], inputs: Values): Values[] {
  return items.map((item) => ({ ...item, ...inputs }));
}

/** A set of these pairs, sometimes with skipped lanes that hold noise. */
export function scatterPairs(shape: PairLanes, pairs: readonly Pair[], random: Random): Values[] {
  const { formats, lanes } = shape;
  if (lanes === 1 || random.chance(0.5)) return pairsAsSet(shape, pairs);
  const noise = (): Pair => [random.bits(formats[0].width), random.bits(formats[1].width)];
  const items: Values[] = [];
  for (let next = 0; next < pairs.length; ) {
    const group = Array.from({ length: lanes }, () => (random.chance(0.3) ? undefined : pairs[next++]));
    const skipped = group.map((pair) => BigInt(pair === undefined));
    const filled = group.map((pair) => pair ?? noise());
    items.push({ ...packPairs(formats, filled), in_skip: packLanes(skipped, 1) });
  }
  return items;
}

/** The largest product, and the one that lies furthest the other way. */
export function extremePairs([a, b]: Formats): Pair[] {
  const opposite = (format: ScalarFormat): bigint => negatedCode(format, extremeCode(format));
  return [
    [extremeCode(a), extremeCode(b)],
    [opposite(a), extremeCode(b)],
  ];
}

/** Extreme products in every one of these counts, total cancellation, and each corner against a few others. */
export function directedPairs(formats: Formats, counts: readonly number[]): Pair[][] {
  const [largest, opposite] = extremePairs(formats);
  const [first, second] = formats.map(cornerCodes);
  const few = (format: ScalarFormat): bigint[] => [0n, format.maxCode];
  return [
    ...counts.flatMap((count) => [largest, opposite].map((pair) => Array<Pair>(count).fill(pair))),
    [largest, [1n, 1n], opposite],
    [largest, opposite],
    [[1n, 1n]],
    ...first.flatMap((a) => few(formats[1]).map((b): Pair[] => [[a, b]])),
    ...second.flatMap((b) => few(formats[0]).map((a): Pair[] => [[a, b]])),
  ];
}

/** Longer sets would swamp a run. */
const LONGEST_DIRECTED = 256;

/** Set lengths that fill an accumulator, and that pass its capacity. */
export function capacityCounts(maxTerms: number): number[] {
  return maxTerms > LONGEST_DIRECTED ? [40] : [maxTerms, maxTerms + 1, 2 * maxTerms + 2];
}

/** Draws up to `most` pairs that overlap, cancel, lie far apart or hold special values. */
export function aimedPairs(formats: Formats): (random: Random, most: number) => Pair[] {
  const [a, b] = formats;
  const [anyA, anyB] = formats.map((format) => anyCode(format, 0.15));
  return (random, most) => {
    const count = random.pick([most, random.between(1, most), random.between(1, Math.min(most, 3))]);
    const some = (length: number, draw: () => Pair): Pair[] => Array.from({ length }, draw);
    const [centreA, centreB] = formats.map((format) => anyExponent(format, random));
    const near = (format: ScalarFormat, centre: number): bigint =>
      codeAt(format, random, centre - random.between(0, format.precision));
    const clustered = (): Pair => [near(a, centreA), near(b, centreB)];
    const spread = (): Pair => [near(a, anyExponent(a, random)), near(b, anyExponent(b, random))];
    const cancelled = (pairs: Pair[]): Pair[] =>
      pairs.flatMap(([x, y]) => [[x, y] as Pair, [negatedCode(a, x), y]]);
    const recipes = [
      () => some(count, clustered),
      () => some(count, spread),
      () => some(count, () => [random.bits(a.width), random.bits(b.width)]),
      () => [...some(count - 1, spread), [anyA(random), anyB(random)] as Pair],
      () => [...cancelled(some((count - 1) >> 1, spread)), clustered()],
      () => (count > 1 ? cancelled(some(count >> 1, clustered)) : [[0n, anyB(random)] as Pair]),
    ];
    return random.shuffle(random.pick(recipes)());
  };
}

/** Draws sets of a few items. */
export function aimedPairSets(shape: PairLanes, maxTerms: number): (random: Random) => Values[] {
  const draw = aimedPairs(shape.formats);
  return (random) => {
    const most = Math.min(maxTerms, random.pick([1, 2, 6]) * Math.max(shape.lanes, 3));
    return scatterPairs(shape, draw(random, most), random);
  };
}

/** Draws one operation's a and b, with its pairs in any of the lanes. */
export function aimedOperands({ formats, lanes }: PairLanes): (random: Random) => Values {
  const draw = aimedPairs(formats);
  return (random) => {
    const pairs = draw(random, lanes);
    const idle: Pair = [random.pick([0n, negatedCode(formats[0], 0n)]), 0n];
    return packPairs(formats, random.shuffle([...pairs, ...Array<Pair>(lanes - pairs.length).fill(idle)]));
  };
}

/** Directed operations: every lane at an extreme product, and the corners. */
export function directedOperands({ formats, lanes }: PairLanes): Values[] {
  return directedPairs(formats, [lanes]).map((pairs) => packPairs(formats, pairs.slice(0, lanes)));
}
