// Cases for dot products whose two factors may differ in format.

import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Random } from '../../../numbers/formats/random.js';
import type { Formats, Pair, PairLanes } from '../definition/pairs.js';
import { extremeCode } from '../definition/pairs.js';
import type { Values } from '../definition/unit.js';
import { packLanes, packTerms, setOf } from '../model/lanes.js';
import { anyCode, anyExponent, codeAt, cornerCodes, negatedCode } from './codes.js';

/** The same items, each with these inputs too. */
export function withInputs(items: readonly Values[], inputs: Values): Values[] {
  return items.map((item) => ({ ...item, ...inputs }));
}

/** A set of these pairs, sometimes with skipped lanes that hold noise. */
export function scatterPairs(shape: PairLanes, pairs: readonly Pair[], random: Random): Values[] {
  const { formats, lanes } = shape;
  if (lanes === 1 || random.chance(0.5)) return setOf(shape, pairs);
  const noise = (): Pair => [random.bits(formats[0].width), random.bits(formats[1].width)];
  const items: Values[] = [];
  for (let next = 0; next < pairs.length; ) {
    const group = Array.from({ length: lanes }, () => (random.chance(0.3) ? undefined : pairs[next++]));
    const skipped = group.map((pair) => BigInt(pair === undefined));
    const filled = group.map((pair) => pair ?? noise());
    items.push({ ...packTerms(formats, filled), in_skip: packLanes(skipped, 1) });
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
    return packTerms(formats, random.shuffle([...pairs, ...Array<Pair>(lanes - pairs.length).fill(idle)]));
  };
}

/** Directed operations: every lane at an extreme product, and the corners. */
export function directedOperands({ formats, lanes }: PairLanes): Values[] {
  return directedPairs(formats, [lanes]).map((pairs) => packTerms(formats, pairs.slice(0, lanes)));
}
