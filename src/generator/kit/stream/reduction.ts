import { mask } from '../../../numbers/formats/bits.js';
import { NAN } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Multiplier } from '../../blocks/index.js';
import { readMultiplier } from '../datapath.js';
import type { FormatKind, Given, Options } from '../definition/options.js';
import type { DataPath, Items, Job, Values, Widths } from '../definition/unit.js';
import { FLOAT_OR_POSIT } from '../format-kinds.js';
import { inGroups, packLanes, unpackLanes } from '../lanes.js';
import { operandTerm, productTerm, type Term } from '../rounded-result.js';

export type Kind = 'sum' | 'dot';

/** What every unit that reduces a stream of values, or of products, has in common. */
export interface Reduction<F extends ScalarFormat = ScalarFormat> {
  readonly kind: Kind;
  readonly input: F;
  readonly output: F;
  readonly lanes: number;
  readonly multiplier?: Multiplier;
}

/** The codes of one term: a value, or two factors. */
export type Factors = readonly bigint[];

export const MOST_LANES = 256;

export function readReduction(options: Options, kind: Kind): Reduction;
export function readReduction<F extends ScalarFormat>(
  options: Options,
  kind: Kind,
  formats: FormatKind<F>,
): Reduction<F>;
export function readReduction(
  options: Options,
  kind: Kind,
  formats: FormatKind<ScalarFormat> = FLOAT_OR_POSIT,
): Reduction {
  const input = options.format('in', { help: "the operands' format", default: 'fp32', kind: formats });
  const usual = input.family === 'posit' || input.width > 32 ? input.name : 'fp32';
  return {
    kind,
    input,
    output: options.format('out', { help: "the result's format", default: usual, kind: formats }),
    lanes: options.integer('lanes', { help: 'terms in each item', default: 1, min: 1, max: MOST_LANES }),
    multiplier: kind === 'dot' ? readMultiplier(options) : undefined,
  };
}

export function readMaxTerms(options: Options, usual = 2 ** 20, max = Number.MAX_SAFE_INTEGER): number {
  const help = 'the most terms in a set';
  return options.integer('max-terms', { help, default: usual, min: 1, max });
}

/** The options that fit a unit to a job of `explore`. */
export function optionsFor({ input, output, lanes }: Job): Given {
  return { in: input.name, out: output.name, lanes: lanes > 1 ? lanes : undefined };
}

/** The same for a unit that takes one term at a time. */
export function serialOptionsFor(job: Job): Given {
  return optionsFor({ ...job, lanes: 1 });
}

type Shape = Pick<Reduction, 'kind' | 'input' | 'lanes'>;

export function operandPorts({ kind, input, lanes }: Shape): Widths {
  const width = input.width * lanes;
  return { a: width, ...(kind === 'dot' && { b: width }), ...(lanes > 1 && { in_skip: lanes }) };
}

/** Words for a contract: "the set's fp16 products". */
export function theTerms({ kind, input }: Shape): string {
  return kind === 'dot'
    ? `the products a × b of a set's ${input.name} operands`
    : `a set's ${input.name} values`;
}

/** Reads an item's terms, by lane. A skipped lane has none. */
export function termReader({ kind, input, lanes }: Shape): (item: Values) => (Term | undefined)[] {
  const operand = operandReader(input);
  const term = (a: bigint, b: bigint): Term =>
    kind === 'dot' ? productTerm(operand(a), operand(b)) : operand(a);
  if (lanes === 1) return ({ a, b }) => [term(a, b)];
  return ({ a, b = 0n, in_skip }) => {
    const seconds = unpackLanes(b, input.width, lanes);
    return unpackLanes(a, input.width, lanes).map((first, lane) =>
      in_skip && (in_skip >> BigInt(lane)) & 1n ? undefined : term(first, seconds[lane]),
    );
  };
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

/** One item from up to `lanes` terms. Lanes without a term are skipped, and carry `filler`. */
export function itemOf(
  { kind, input, lanes }: Shape,
  terms: readonly (Factors | undefined)[],
  filler = 0n,
): Values {
  const port = (index: number): bigint =>
    packLanes(
      Array.from({ length: lanes }, (_, lane) => terms[lane]?.[index] ?? filler),
      input.width,
    );
  const used = packLanes(
    terms.map((term) => BigInt(term !== undefined)),
    1,
  );
  return {
    a: port(0),
    ...(kind === 'dot' && { b: port(1) }),
    ...(lanes > 1 && { in_skip: mask(lanes) ^ used }),
  };
}

/** A set that holds these terms in order. */
export function setOf(shape: Shape, terms: readonly Factors[]): Values[] {
  return inGroups(terms, shape.lanes).map((group) => itemOf(shape, group));
}

/** Each row, or pair of rows, goes in as one set. */
export function rowsAsSets(reduction: Reduction): DataPath<Items> {
  const { kind, input, output, lanes } = reduction;
  const toSet = (rows: readonly (readonly bigint[])[]): Values[] => {
    const [as, bs] = rows;
    if (lanes === 1) return as.map((a, i): Values => (bs ? { a, b: bs[i] } : { a }));
    return setOf(
      reduction,
      as.map((_, i) => rows.map((row) => row[i])),
    );
  };
  return {
    formats: kind === 'dot' ? [input, input] : [input],
    lanes,
    feed(rows, run) {
      const { result, overflow } = run(toSet(rows));
      return result === undefined || overflow ? NAN : output.value(result);
    },
  };
}
