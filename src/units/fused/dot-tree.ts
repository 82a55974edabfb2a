import { type RoundedCode, roundedAdd, roundedMultiply } from '../../generator/blocks/index.js';
import { constant, reduceTree, type Signal } from '../../generator/hdl/index.js';
import { landmarks } from '../../generator/kit/cases/codes.js';
import { modeSignal, readMultiplier, resultSignals } from '../../generator/kit/circuit/datapath.js';
import { YAO } from '../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import {
  anyMode,
  modeOf,
  modePhrase,
  modePort,
  operandTerm,
  resultPorts,
  roundedSum,
} from '../../generator/kit/model/rounded-result.js';
import {
  type NaiveResult,
  naiveOperand,
  naiveProduct,
  naiveReference,
  naiveSum,
} from '../../generator/kit/reference/index.js';
import { aimedTerms, directedDots, packFactors } from './aim.js';
import { chainedThroughAddend, unchained } from './chain.js';
import { type DotParams, factorPorts, productTerms, readDotParams, SMALL, SWEEP } from './params.js';

interface Params extends DotParams {
  readonly addend: boolean;
}

/** Adds rounded products in a balanced tree and then any addend, gathering the flags of every step. */
function addInTree(
  products: readonly RoundedCode[],
  addend: Signal | undefined,
  add: (x: Signal, y: Signal) => RoundedCode,
): RoundedCode {
  const join = (x: RoundedCode, y: RoundedCode): RoundedCode => {
    const { result, flags } = add(x.result, y.result);
    return { result, flags: flags.or(x.flags).or(y.flags) };
  };
  const total = reduceTree(products, join);
  return addend ? join(total, { result: addend, flags: constant(0, total.flags.width) }) : total;
}

export const dotTree = operatorUnit<Params>({
  name: 'dot-tree',
  summary: 'rounded products into a tree of rounded adders: the baseline',
  architectures: [
    {
      name: 'network',
      summary: 'a multiplier for each lane and an adder for each node, each with its own rounder',
      credit: YAO,
      plan: (params, options) => {
        const { input, output } = params;
        const multiplier = readMultiplier(options);
        return {
          build: (inputs) => {
            const mode = modeSignal(params, inputs);
            const [as, bs] = [inputs.a.split(input.width), inputs.b.split(input.width)];
            const products = as.map((a, lane) =>
              roundedMultiply(a, bs[lane], { input, output, mode, multiplier }),
            );
            const total = addInTree(products, inputs.c, (x, y) => roundedAdd(x, y, { input: output, mode }));
            return resultSignals(total, params);
          },
        };
      },
    },
  ],
  configure: (options) => ({
    ...readDotParams(options),
    addend: options.flag('addend', 'adds the input `c`, in the output format, through one more adder'),
  }),
  contract: (params) =>
    `Σ a[i] × b[i] over ${params.lanes} ${params.input.name} lanes, summed in a balanced tree whose lower half takes an odd lane` +
    `${params.addend ? ', and then + c' : ''}. Every product and sum is rounded to ${params.output.name} (${modePhrase(params)}).`,
  ports: (params) => ({
    inputs: { ...factorPorts(params), ...(params.addend && { c: params.output.width }), ...modePort(params) },
    outputs: resultPorts(params.output, params),
  }),
  model: (params) => (operands) => {
    const { output } = params;
    const mode = modeOf(params, operands);
    const add = (x: Values, y: Values): Values => {
      const sum = roundedSum(
        [operandTerm(output, x.result), operandTerm(output, y.result)],
        output,
        params,
        mode,
      );
      return params.flags ? { ...sum, flags: sum.flags | x.flags | y.flags } : sum;
    };
    const products = productTerms(params, operands).map((term) => roundedSum([term], output, params, mode));
    const total = reduceTree(products, add);
    return params.addend ? add(total, { result: operands.c, flags: 0n }) : total;
  },
  reference: (params) => {
    const { input, output } = params;
    return naiveReference(
      params,
      { a: input, b: input, ...(params.addend && { c: output }) },
      ({ a, b, c }, how) => {
        const add = (x: NaiveResult, y: NaiveResult): NaiveResult => {
          const { result, flags } = naiveSum(
            [naiveOperand(x.result, output), naiveOperand(y.result, output)],
            how,
          );
          return { result, flags: flags.or(x.flags).or(y.flags) };
        };
        const total = reduceTree(
          a.map((factor, lane) => naiveSum([naiveProduct(factor, b[lane])], how)),
          add,
        );
        return c ? add(total, naiveSum(c, how)) : total;
      },
    );
  },
  directed: (params) =>
    directedDots(params, params.addend ? landmarks(params.output).map((c) => ({ c })) : [{}]),
  aimed: (params) => {
    const draw = aimedTerms(params, params.addend);
    return (random) => {
      const { lanes, c } = draw(random);
      return { ...packFactors(params.input, lanes), ...(params.addend && { c }), ...anyMode(params, random) };
    };
  },
  data: (params) => (params.addend ? chainedThroughAddend(params) : unchained(params)),
  candidates: ({ kind, input, output, lanes }) =>
    kind === 'dot' ? [{ in: input.name, out: output.name, lanes, addend: true }] : [],
  small: { ...SMALL, addend: true },
  sweep: [...SWEEP, { format: 'e5m2', lanes: 5, addend: true }],
});
