import { NAN } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Multiplier } from '../../blocks/index.js';
import { readMultiplier } from '../circuit/datapath.js';
import { setOf } from '../model/lanes.js';
import { FLOAT_OR_POSIT } from './format-kinds.js';
import type { Lanes } from './lanes.js';
import { MOST_LANES, readLanes } from './lanes.js';
import type { FormatKind, Given, Options } from './options.js';
import type { DataPath, Items, Job, Values } from './unit.js';

export type Kind = 'sum' | 'dot';

/** What every unit that reduces a stream of values, or of products, has in common. */
export interface Reduction<F extends ScalarFormat = ScalarFormat> extends Lanes {
  readonly kind: Kind;
  readonly input: F;
  readonly output: F;
  readonly multiplier?: Multiplier;
}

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
    formats: kind === 'dot' ? [input, input] : [input],
    output: options.format('out', { help: "the result's format", default: usual, kind: formats }),
    lanes: readLanes(options, 1, MOST_LANES, 'terms in each item'),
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

/** Words for a contract: "the set's fp16 products". */
export function theTerms({ kind, input }: Reduction): string {
  return kind === 'dot'
    ? `the products a × b of a set's ${input.name} operands`
    : `a set's ${input.name} values`;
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
