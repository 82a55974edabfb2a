import { InputError } from '../../../base/errors.js';
import { readMultiplier } from '../../../generator/kit/circuit/datapath.js';
import { DESRENTES_THESIS } from '../../../generator/kit/definition/credits.js';
import { lazily, operatorUnit } from '../../../generator/kit/definition/define.js';
import type { Given, Options } from '../../../generator/kit/definition/options.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { Multipartite, parseFilling } from './multipartite.js';
import { type FunctionParams, readFunction } from './params.js';
import { fitPolynomial } from './polynomial.js';
import { searchMultipartite } from './search.js';
import type { Accuracy } from './specification.js';
import { type Approximation, compress, Table } from './table.js';

interface Params extends FunctionParams {
  /** Checked on all its inputs. */
  core(): Approximation;
}

/** The model follows the tables, so a method is read with the unit's options and not in its plan. */
interface Method extends Omit<Architecture<Params>, 'plan'> {
  readonly accuracies: readonly Accuracy[];
  read(params: FunctionParams, options: Options): () => Approximation;
}

const METHODS: readonly Method[] = [
  {
    name: 'table',
    summary: 'one entry for each input',
    accuracies: ['correct'],
    read:
      ({ reduction }) =>
      () =>
        new Table(reduction().bounds.low),
  },
  {
    name: 'compressed',
    summary: 'the same entries without loss, as a coarse table plus differences',
    accuracies: ['correct'],
    read:
      ({ reduction }) =>
      () =>
        compress(reduction().bounds.low),
  },
  {
    name: 'multipartite',
    summary: 'initial values plus offset tables, found by search and filled by integer programming',
    accuracies: ['faithful', 'correct'],
    read({ reduction }, options) {
      const help = 'seconds after which the search keeps its best design so far';
      const seconds = options.number('time-limit', { help, default: 45, min: 0, max: 1e6 });
      const stored = options.file(
        'filling',
        'the tables that an earlier search found, as unit.json records them',
      );
      return () => {
        const { bounds } = reduction();
        if (stored !== undefined) return new Multipartite(parseFilling(stored, Math.log2(bounds.low.length)));
        const filling = searchMultipartite(bounds, { seconds, onProgress: options.onSearch });
        options.record('filling', JSON.stringify(filling));
        return new Multipartite(filling);
      };
    },
  },
  {
    name: 'polynomial',
    summary: "Horner's rule on equal segments",
    accuracies: ['faithful'],
    read({ reduction, placeOf }, options) {
      const degree = options.integer('degree', {
        help: "the polynomials' degree",
        default: 2,
        min: 1,
        max: 3,
      });
      const help = 'address bits that pick the segment; by default the cheapest number';
      const segmentBits = options.integer('segment-bits', { help, default: undefined, min: 0, max: 15 });
      const multiplier = readMultiplier(options);
      return () => {
        const fit = fitPolynomial(reduction().bounds, degree, multiplier, segmentBits);
        if (!('missed' in fit)) return fit;
        const place = placeOf(reduction().codeOf(fit.missed));
        throw new InputError(
          `no polynomial of degree ${degree} meets the bounds at ${place}; use more segments, or --arch table`,
        );
      };
    },
  },
];

export const fixedFunction = operatorUnit<Params>({
  name: 'function',
  summary: 'a fixed-point function: an activation, an expression, or your own output intervals',
  architectures: METHODS.map(({ name, summary }) => ({
    name,
    summary,
    credit: DESRENTES_THESIS,
    plan: ({ reduction, core }) => ({ build: ({ a }) => ({ result: reduction().build(core(), a) }) }),
  })),
  configure(options, architecture) {
    const method = METHODS.find(({ name }) => name === architecture) as Method;
    const params = readFunction(options, method.accuracies);
    const design = method.read(params, options);
    return { ...params, core: lazily(() => checked(params, design())) };
  },
  contract: ({ words }) => words,
  ports: ({ input, output }) => ({ inputs: { a: input.bits }, outputs: { result: output.bits } }),
  model:
    (params) =>
    ({ a }) => ({
      result: BigInt.asUintN(params.output.bits, BigInt(resultAt(params, params.core(), Number(a)))),
    }),
  directed: ({ input }) => {
    const half = 2 ** (input.bits - 1);
    const ends = [0, 1, half - 1, half, half + 1, 2 * half - 1];
    return [...ends, ...Array(2 * half).keys()].map((code) => ({ a: BigInt(code) }));
  },
  aimed:
    ({ input }) =>
    (random) => ({ a: random.bits(input.bits) }),
  variants,
  small: { function: 'silu', bits: 7, symmetry: 'on' },
  sweep: [
    ...['tanh', 'sigmoid', 'gelu', 'elu', 'relu', 'exp-neg'].map((name) => ({ function: name, bits: 10 })),
    { function: 'sin(pi * x)', domain: '-1:1', bits: 9, 'out-bits': 12 },
    { function: 'log(x + 0.1)', bits: 4, 'out-bits': 16 },
    { function: 'sigmoid', accuracy: 'correct', symmetry: 'on' },
  ],
});

function resultAt({ reduction, output }: FunctionParams, core: Approximation, code: number): number {
  return Math.min(output.most, reduction().at(core, code));
}

function checked(params: FunctionParams, core: Approximation): Approximation {
  const { low, high } = params.bounds();
  const missed = low.findIndex((least, code) => {
    const result = resultAt(params, core, code);
    return !(result >= Math.min(least, params.output.most) && result <= high[code]);
  });
  if (missed < 0) return core;
  throw new InputError(`the design misses its bounds at ${params.placeOf(missed)}`);
}

/** Every method, and each degree. On few bits, symmetry may or may not pay. */
function variants(given: Given): Given[] {
  const methods = METHODS.flatMap(({ name: arch }): Given[] =>
    arch === 'polynomial' ? [1, 2, 3].map((degree) => ({ arch, degree })) : [{ arch }],
  );
  return Number(given.bits ?? 8) > 8
    ? methods
    : methods.flatMap((method) => [method, { ...method, symmetry: 'on' }]);
}
