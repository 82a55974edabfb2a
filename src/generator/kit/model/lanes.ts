import { range } from '../../../base/range.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Lanes } from '../definition/lanes.js';
import { FACTOR_PORTS } from '../definition/lanes.js';
import type { Values } from '../definition/unit.js';
import type { Term } from './rounded-result.js';
import { operandTerm, productTerm } from './rounded-result.js';

/** Joins codes into one port's value, lane 0 in the low bits. */
export function packLanes(codes: readonly bigint[], width: number): bigint {
  const shift = BigInt(width);
  return codes.reduceRight((upper, code) => (upper << shift) | code, 0n);
}

/** The codes in a port's value, lane 0 first. */
export function unpackLanes(value: bigint, width: number, lanes: number): bigint[] {
  if (lanes === 1) return [value];
  const [codes, shift]: [bigint[], bigint] = [[], BigInt(width)];
  for (let rest = value; codes.length < lanes; rest >>= shift) codes.push(BigInt.asUintN(width, rest));
  return codes;
}

/** Consecutive groups of `size` items. The last may be shorter. */
export function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}

/** The codes of one term: a value, or two factors. */
export type Factors = readonly bigint[];

/** An item's terms, by lane. A skipped lane has none. */
function factorsOf({ formats, lanes }: Lanes, item: Values): (Factors | undefined)[] {
  const [as, bs] = formats.map(({ width }, side) => unpackLanes(item[FACTOR_PORTS[side]], width, lanes));
  const { in_skip } = item;
  return as.map((a, lane) => {
    if (in_skip && (in_skip >> BigInt(lane)) & 1n) return undefined;
    return bs ? [a, bs[lane]] : [a];
  });
}

/** The same, without the skipped lanes. */
export function countedFactors(shape: Lanes, item: Values): Factors[] {
  return factorsOf(shape, item).filter((factors) => factors !== undefined);
}

/** Reads an item's exact terms, by lane. */
export function termReader(shape: Lanes): (item: Values) => (Term | undefined)[] {
  const [first, second] = shape.formats.map(operandReader);
  const term = (a: bigint, b: bigint): Term => (second ? productTerm(first(a), second(b)) : first(a));
  if (shape.lanes === 1) return ({ a, b }) => [term(a, b)];
  return (item) => factorsOf(shape, item).map((factors) => factors && term(factors[0], factors[1]));
}

/** The same, without the skipped lanes. */
export function countedTermReader(shape: Lanes): (item: Values) => Term[] {
  const read = termReader(shape);
  return (item) => read(item).filter((term) => term !== undefined);
}

const WIDEST_TABLE = 16;

/** `explore` reads millions of operands, so narrow formats are decoded once for each code. */
export function operandReader(format: ScalarFormat): (code: bigint) => Term {
  if (format.width > WIDEST_TABLE) return (code) => operandTerm(format, code);
  const known = new Array<Term | undefined>(2 ** format.width).fill(undefined);
  return (code) => {
    const index = Number(code);
    known[index] ??= operandTerm(format, code);
    return known[index];
  };
}

/** The ports a and b. A lane without a term carries `filler`. */
export function packTerms(
  formats: Lanes['formats'],
  terms: readonly (Factors | undefined)[],
  filler = 0n,
): Values {
  const [a, b] = formats.map(({ width }, side) =>
    packLanes(
      terms.map((term) => term?.[side] ?? BigInt.asUintN(width, filler)),
      width,
    ),
  );
  return b === undefined ? { a } : { a, b };
}

/** One item from up to `lanes` terms. Lanes without a term are skipped. */
export function itemOf(
  { formats, lanes }: Lanes,
  terms: readonly (Factors | undefined)[],
  filler = 0n,
): Values {
  const filled = range(lanes).map((lane) => terms[lane]);
  const skipped = filled.map((term) => BigInt(term === undefined));
  return { ...packTerms(formats, filled, filler), ...(lanes > 1 && { in_skip: packLanes(skipped, 1) }) };
}

/** A set that holds these terms in order. */
export function setOf(shape: Lanes, terms: readonly Factors[]): Values[] {
  return inGroups(terms, shape.lanes).map((group) => itemOf(shape, group));
}
