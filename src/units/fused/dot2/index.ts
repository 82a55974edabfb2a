import {
  type Classified,
  cutsetFreeAdd,
  lookaheadAdd,
  product,
  type RoundOptions,
  radixMultiply,
  round,
  roundUnadded,
  type Scaled,
  specialsOfSum,
  type Unadded,
  type Unpacked,
} from '../../../generator/blocks/index.js';
import { delay, mapSignals, type Signals, stageBoundary } from '../../../generator/hdl/index.js';
import { nearestCode, negatedCode } from '../../../generator/kit/cases/codes.js';
import { modeSignal, readMultiplier, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import { BABU, SOHN, YAO } from '../../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import type { DataPath, Plan, Values } from '../../../generator/kit/definition/unit.js';
import { packLanes } from '../../../generator/kit/model/lanes.js';
import {
  anyMode,
  modeOf,
  modePort,
  resultPorts,
  roundedOnce,
  roundedSum,
} from '../../../generator/kit/model/rounded-result.js';
import { naiveProduct, naiveReference, naiveSum } from '../../../generator/kit/reference/index.js';
import { finite } from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { aimedTerms, directedDots, packFactors } from '../aim.js';
import { operationsOver, unchained } from '../chain.js';
import {
  type DotParams,
  factorPorts,
  factorsOf,
  negatedTerm,
  productTerms,
  readDotParams,
  SMALL,
  SWEEP,
} from '../params.js';
import { alignedSum } from './basic.js';
import { dualPathSum, traditionalSum } from './dual-path.js';
import { earlyDualPathSum, earlyNormalizedSum } from './early.js';
import { unaddedProduct } from './products.js';

export const dot2 = operatorUnit<DotParams>({
  name: 'dot2',
  summary: 'a₀b₀ ± a₁b₁, rounded once',
  architectures: [
    {
      name: 'basic',
      summary: 'aligns, adds, normalises and rounds',
      credit: YAO,
      plan: (params, options) => {
        const multiplier = readMultiplier(options);
        const add = (x: Unpacked, y: Unpacked): Scaled => alignedSum(x, y, params);
        return { build: datapath(params, (a, b) => product(a, b, multiplier), add, { shortPath: true }) };
      },
    },
    {
      name: 'dual-path',
      summary: 'a near path for cancellation, and a far path whose sticky tree never adds the low bits',
      credit: YAO,
      plan: (params) => ({ build: datapath(params, unaddedProduct, dualPathSum, NORMALIZED) }),
    },
    {
      name: 'early-normalize',
      summary: 'a four-input leading-zero anticipator normalises the sum before a short adder',
      credit: SOHN,
      plan: (params) => ({ build: datapath(params, unaddedProduct, earlyNormalizedSum) }),
    },
    {
      name: 'early-dual-path',
      summary:
        "early normalisation on a close path beside a far one; --latency 3 gives the paper's three stages",
      credit: SOHN,
      plan: (params) => ({
        build: (inputs) => stageBoundary(datapath(params, unaddedProduct, earlyDualPathSum)(inputs)),
      }),
    },
    {
      name: 'radix',
      summary: 'window multipliers and a cutset-free adder, which takes a cycle for each of its segments',
      credit: BABU,
      plan: radixPlan,
    },
    {
      name: 'traditional',
      summary: "the papers' baseline: carry-save products, and an adder and normaliser that span both",
      credit: YAO,
      plan: (params) => ({ build: datapath(params, unaddedProduct, traditionalSum, NORMALIZED) }),
    },
  ],
  configure: (options) => readDotParams(options, 2),
  contract: (params) =>
    `a[0] × b[0] + a[1] × b[1] for ${params.input.name} factors, or their difference where \`subtract\` is set, ${roundedOnce(params.output, params)}.`,
  ports: (params) => ({
    inputs: { ...factorPorts(params), subtract: 1, ...modePort(params) },
    outputs: resultPorts(params.output, params),
  }),
  model: (params) => (operands) => {
    const [first, second] = productTerms(params, operands);
    const terms = [first, operands.subtract ? negatedTerm(second) : second];
    return roundedSum(terms, params.output, params, modeOf(params, operands));
  },
  reference: (params) =>
    naiveReference(params, { a: params.input, b: params.input }, ({ a, b }, how, { subtract }) => {
      const second = naiveProduct(a[1], b[1]);
      return naiveSum([naiveProduct(a[0], b[0]), { ...second, sign: second.sign.xor(subtract) }], how);
    }),
  directed: (params) => directedDots(params, [{ subtract: 0n }, { subtract: 1n }]),
  aimed: (params) => {
    const draw = aimedTerms(params, false);
    return (random) => {
      const [first, [a, b]] = draw(random).lanes;
      const subtract = random.bits(1);
      const factors = packFactors(params.input, [first, [a, subtract ? negatedCode(params.input, b) : b]]);
      return { ...factors, subtract, ...anyMode(params, random) };
    };
  },
  data: (params) =>
    params.input.name === params.output.name ? chainedThroughOnes(params) : unchained(params),
  candidates: (job) => (job.kind === 'dot' ? [{ format: job.input.name }] : []),
  alike: 'architectures',
  small: SMALL,
  sweep: SWEEP,
});

const NORMALIZED: RoundOptions = { leadingZeros: 0, shortPath: true };

function datapath<Product extends Classified>(
  params: DotParams,
  multiply: (a: Unpacked, b: Unpacked, format: FloatFormat) => Product,
  add: (x: Product, y: Product, precision: number) => Scaled | Unadded,
  rounding?: RoundOptions,
): Plan['build'] {
  return (inputs): Signals => {
    const mode = modeSignal(params, inputs);
    const [x, second] = factorsOf(params, inputs).map(([a, b]) => multiply(a, b, params.input));
    const y = { ...second, sign: second.sign.xor(inputs.subtract) };
    const sum = add(x, y, params.output.precision);
    const specials = specialsOfSum([x, y], mode);
    const rounded =
      'words' in sum
        ? roundUnadded(sum, specials, params.output, mode)
        : round(sum, specials, params.output, { ...rounding, mode });
    return resultSignals(rounded, params);
  };
}

/** The adder needs steady addends while its carries cross the segments, so the unit holds its operands. */
function radixPlan(params: DotParams, options: Options): Plan {
  const help = "the adder's segments, and so the cycles between operations";
  const segments = options.integer('segments', { help, default: 2, min: 2, max: 8 });
  const multiply = (a: Unpacked, b: Unpacked): Unpacked => ({
    ...product(a, b),
    significand: radixMultiply(a.significand, b.significand, (x, y) => lookaheadAdd(x, y).dropHigh(1)),
  });
  const add = (x: Unpacked, y: Unpacked): Scaled =>
    alignedSum(x, y, params, (a, b, carry) => cutsetFreeAdd(a, b, segments, carry));
  return {
    latency: segments,
    interval: segments,
    build: (inputs) => {
      const held = mapSignals(inputs, (operand) => delay(operand, 1, { enable: inputs.in_valid }));
      return {
        ...datapath(params, multiply, add, { shortPath: true })(held),
        out_valid: delay(inputs.in_valid, segments, { resetValue: 0 }),
      };
    },
  };
}

/** Takes the products in pairs, and adds each pair's sum to the total as total × 1 + sum × 1. */
function chainedThroughOnes(params: DotParams): DataPath<Values> {
  const { input } = params;
  const one = nearestCode(input, finite(0, 1n, 0));
  const ones = packLanes([one, one], input.width);
  return {
    formats: [input, input],
    lanes: 2,
    feed(rows, run) {
      let total: bigint | undefined;
      for (const { a, b } of operationsOver(params, rows)) {
        const sum = run({ a, b, subtract: 0n }).result;
        total =
          total === undefined
            ? sum
            : run({ a: packLanes([total, sum], input.width), b: ones, subtract: 0n }).result;
      }
      return input.value(total ?? 0n);
    },
  };
}
