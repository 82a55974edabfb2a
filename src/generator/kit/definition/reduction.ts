import { NAN } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Multiplier } from '../../blocks/index.js';
import { readMultiplier } from '../circuit/datapath.js';
import { setOf } from '../model/lanes.js';
import { FACTOR, FLOAT_OR_POSIT } from './format-kinds.js';
import type { Lanes } from './lanes.js';
import { MOST_LANES, readLanes } from './lanes.js';
import type { FormatKind, Given, Options } from './options.js';
import { formatsPhrase } from './pairs.js';
import type { DataPath, Items, Job, Values, Widths } from './unit.js';

export type Kind = 'sum' | 'dot';

/** What every unit that reduces a stream of values, or of products, has in common. */
export interface Reduction<F extends ScalarFormat = ScalarFormat> extends Lanes {
  readonly kind: Kind;
  readonly input: F;
  readonly output: F;
  readonly multiplier?: Multiplier;
  /** The format of the input `c`, which joins a set with its first item. */
  readonly addend?: ScalarFormat;
}

export function readReduction(options: Options, kind: Kind): Reduction;
export function readReduction<F extends ScalarFormat>(
  options: Options,
  kind: Kind,
  formats: FormatKind<F>,
  offers?: { readonly addend?: boolean },
): Reduction<F>;
export function readReduction(
  options: Options,
  kind: Kind,
  formats: FormatKind<ScalarFormat> = FLOAT_OR_POSIT,
  offers: { readonly addend?: boolean } = {},
): Reduction {
  const input = options.format('in', { help: "the operands' format", default: 'fp32', kind: formats });
  const usual = input.family === 'posit' || input.width > 32 ? input.name : 'fp32';
  const second = kind === 'dot' ? [readSecondFormat(options, input)] : [];
  const output = options.format('out', { help: "the result's format", default: usual, kind: formats });
  const help = "adds the input `c` in the result's format, taken with a set's first item";
  return {
    kind,
    input,
    formats: [input, ...second],
    output,
    addend: offers.addend && options.flag('addend', help) ? output : undefined,
    lanes: readLanes(options, 1, MOST_LANES, 'terms in each item'),
    multiplier: kind === 'dot' ? readMultiplier(options) : undefined,
  };
}

export function readSecondFormat(options: Options, first: ScalarFormat): ScalarFormat {
  return options.format('in-b', {
    help: 'the format of b, if it differs',
    default: first.name,
    kind: {
      ...FACTOR,
      accepts: (format): format is ScalarFormat => format === first || FACTOR.accepts(format),
    },
  });
}

export const addendPort = ({ addend }: Reduction): Widths => (addend ? { c: addend.width } : {});

export function readMaxTerms(options: Options, usual = 2 ** 20, max = Number.MAX_SAFE_INTEGER): number {
  const help = 'the most terms in a set';
  return options.integer('max-terms', { help, default: usual, min: 1, max });
}

/** The options that fit a unit to a job of `explore`. */
export function optionsFor({ input, second = input, output, lanes }: Job): Given {
  return {
    in: input.name,
    'in-b': second.name === input.name ? undefined : second.name,
    out: output.name,
    lanes: lanes > 1 ? lanes : undefined,
  };
}

/** The same for a unit that takes one term at a time. */
export function serialOptionsFor(job: Job): Given {
  return optionsFor({ ...job, lanes: 1 });
}

/** Words for a contract: "the set's fp16 products". */
export function theTerms({ input, formats: [, second], addend }: Reduction): string {
  const terms = second
    ? `the products a × b of a set's ${formatsPhrase([input, second])} operands`
    : `a set's ${input.name} values`;
  return addend ? `the first item's c and ${terms}` : terms;
}

/** Each row, or pair of rows, goes in as one set. */
export function rowsAsSets(reduction: Reduction): DataPath<Items> {
  const { formats, output, lanes } = reduction;
  const toSet = (rows: readonly (readonly bigint[])[]): Values[] => {
    const [as, bs] = rows;
    if (lanes === 1) return as.map((a, i): Values => (bs ? { a, b: bs[i] } : { a }));
    return setOf(
      reduction,
      as.map((_, i) => rows.map((row) => row[i])),
    );
  };
  return {
    formats,
    lanes,
    feed(rows, run) {
      const { result, overflow } = run(toSet(rows));
      return result === undefined || overflow ? NAN : output.value(result);
    },
  };
}
