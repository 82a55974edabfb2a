import {
  type Mode,
  type Multiplier,
  type RoundedCode,
  roundFixed,
  specialsOfSum,
  type Unpacked,
  unpack,
} from '../../../generator/blocks/index.js';
import type { Signal } from '../../../generator/hdl/index.js';
import { landmarks } from '../../../generator/kit/cases/codes.js';
import { modeSignal, readMultiplier, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import { DESRENTES_THESIS, TAO } from '../../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import type { Plan } from '../../../generator/kit/definition/unit.js';
import {
  addendModel,
  anyMode,
  modePort,
  resultPorts,
  roundedOnce,
} from '../../../generator/kit/model/rounded-result.js';
import { naiveProduct, naiveReference, naiveSum } from '../../../generator/kit/reference/index.js';
import { aimedTerms, directedDots, packFactors } from '../aim.js';
import { chainedThroughAddend } from '../chain.js';
import {
  type DotParams,
  EVERYTHING,
  factorPorts,
  productsOf,
  productTerms,
  readDotParams,
  SMALL,
  SWEEP,
} from '../params.js';
import { compressedSum, type Placer, prefixShifts, serialShifts, termWidth, zonesFor } from './compressed.js';
import { fixedSum, gridFor, productRange, type Range, requireBuildable } from './fixed.js';
import { lateSum } from './late.js';

export const dotAdd = operatorUnit<DotParams>({
  name: 'dot-add',
  summary: 'Σ aᵢbᵢ + c, rounded once',
  architectures: [
    {
      name: 'full',
      summary: 'adds every term on the whole fixed-point range',
      credit: DESRENTES_THESIS,
      plan: (params, options) => {
        const { output } = params;
        requireBuildable(gridFor([...productRanges(params), output]));
        return dotAddPlan(params, readMultiplier(options), (products, c, mode) => {
          const terms = [...products, unpack(c, output)];
          return roundFixed(fixedSum(terms), specialsOfSum(terms, mode), output, { mode });
        });
      },
    },
    {
      name: 'compressed',
      summary: 'sorts the terms by exponent into zones, with shifts by parallel prefix and no sticky bits',
      credit: DESRENTES_THESIS,
      plan: (params, options) => compressedPlan(params, options, prefixShifts),
    },
    {
      name: 'serial-shift',
      summary: 'the compressed sum, with each shift computed from the one before',
      credit: TAO,
      plan: (params, options) => compressedPlan(params, options, serialShifts),
    },
    {
      name: 'late',
      summary: 'sums the products exactly, and then adds c in a window around that sum',
      credit: DESRENTES_THESIS,
      plan: (params, options) => {
        requireBuildable(gridFor(productRanges(params)));
        // It suits narrow factors, whose products are smallest in logic.
        return dotAddPlan(params, readMultiplier(options, 'logic'), (products, c, mode) =>
          lateSum(products, c, params.output, mode),
        );
      },
    },
  ],
  configure: (options) => readDotParams(options),
  contract: (params) =>
    `Σ a[i] × b[i] + c for ${params.lanes} ${params.input.name} ${params.lanes === 1 ? 'lane' : 'lanes'} and a ${params.output.name} addend, ${roundedOnce(params.output, params)}.`,
  ports: (params) => ({
    inputs: { ...factorPorts(params), c: params.output.width, ...modePort(params) },
    outputs: resultPorts(params.output, params),
  }),
  model: (params) => addendModel(params, (operands) => productTerms(params, operands)),
  reference: (params) =>
    naiveReference(params, { a: params.input, b: params.input, c: params.output }, ({ a, b, c }, how) =>
      naiveSum([...a.map((factor, lane) => naiveProduct(factor, b[lane])), ...c], how),
    ),
  directed: (params) =>
    directedDots(
      params,
      landmarks(params.output).map((c) => ({ c })),
    ),
  aimed: (params) => {
    const draw = aimedTerms(params, true);
    return (random) => {
      const { lanes, c } = draw(random);
      return { ...packFactors(params.input, lanes), c, ...anyMode(params, random) };
    };
  },
  data: chainedThroughAddend,
  candidates: ({ kind, input, output, lanes }) =>
    kind === 'dot'
      ? ['compressed', 'late'].map((arch) => ({ in: input.name, out: output.name, lanes, arch }))
      : [],
  alike: 'architectures',
  small: SMALL,
  sweep: [
    ...SWEEP,
    { in: 'bf16', out: 'fp32', lanes: 1, ...EVERYTHING },
    { in: 'e4m3', out: 'fp16', lanes: 5, ...EVERYTHING },
  ],
});

const productRanges = ({ input, lanes }: DotParams): Range[] => Array(lanes).fill(productRange(input));

function dotAddPlan(
  params: DotParams,
  multiplier: Multiplier,
  sum: (products: readonly Unpacked[], c: Signal, mode: Mode) => RoundedCode,
): Plan {
  return {
    build: (inputs) =>
      resultSignals(
        sum(productsOf(params, inputs, multiplier), inputs.c, modeSignal(params, inputs)),
        params,
      ),
  };
}

/** `guardBits` is there to show that fewer than the default misround. */
export function compressedPlan(params: DotParams, options: Options, place: Placer, guardBits?: number): Plan {
  const { input, output, lanes } = params;
  const zones = zonesFor(lanes + 1, termWidth(input, output), guardBits);
  return dotAddPlan(params, readMultiplier(options), (products, c, mode) =>
    compressedSum([...products, unpack(c, output)], { zones, place, output, mode }),
  );
}
