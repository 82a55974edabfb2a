import { InputError } from '../../base/errors.js';
import { aimedOperands, directedOperands } from '../../generator/kit/cases/pairs.js';
import { readMultiplier } from '../../generator/kit/circuit/datapath.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import { FLOAT } from '../../generator/kit/definition/format-kinds.js';
import { lanePorts, readLanes } from '../../generator/kit/definition/lanes.js';
import type { Options } from '../../generator/kit/definition/options.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import { inGroups, packLanes, unpackLanes } from '../../generator/kit/model/lanes.js';
import {
  anyMode,
  modeOf,
  modePort,
  operandTerm,
  readRounding,
  resultPorts,
  roundedOnce,
  roundedSum,
  type Term,
} from '../../generator/kit/model/rounded-result.js';
import type { FloatFormat } from '../../numbers/formats/float.js';
import type { Random } from '../../numbers/formats/random.js';
import { HALF_FORMAT, SCALED_ARCHITECTURES, type ScaledParams } from './scaled-dot-circuits.js';
import { aimedAddend, chained, cornerAddends, timesPowerOfTwo } from './shared/addend-cases.js';
import {
  FORMAT_PORTS,
  FORMATS_PHRASE,
  fp8ProductReader,
  isFp8,
  PAIRINGS,
  readDataPairing,
} from './shared/fp8.js';

const SCALE_BITS = 7;
const MOST_LANES = 64;

export const scaledDot = operatorUnit<ScaledParams>({
  name: 'scaled-dot',
  summary: 'c + 2^−scale Σ aᵢbᵢ for FP8 operands, rounded once',
  architectures: SCALED_ARCHITECTURES,
  configure,
  contract: (params) =>
    `c + 2^−scale times the exact sum of ${params.lanes} products a × b, ${roundedOnce(params.output, params)}. ` +
    FORMATS_PHRASE +
    (params.halves
      ? ' While halves is high, c and result hold two fp16 values: the low one for the low half of the lanes.'
      : ''),
  ports: (params) => ({
    inputs: {
      ...lanePorts(params),
      c: params.output.width,
      scale: SCALE_BITS,
      ...FORMAT_PORTS,
      ...(params.halves && { halves: 1 }),
      ...modePort(params),
    },
    outputs: resultPorts(params.output, params),
  }),
  model,
  directed: ({ lanes, output }) =>
    PAIRINGS.flatMap(({ formats, select }) =>
      cornerAddends(directedOperands({ formats, lanes }), output).map((operands, i) => ({
        ...operands,
        ...select,
        scale: [0n, 117n, 127n][i % 3],
      })),
    ),
  aimed,
  data: (params) => chained(params, params.output, params.select),
  candidates: ({ kind, input, output, lanes }) =>
    kind === 'dot' && isFp8(input)
      ? [{ arch: 'early', in: input.name, out: output.name, lanes: lanes > 1 ? lanes : 4 }]
      : [],
  alike: 'architectures',
  small: { lanes: 2, out: 'fp16' },
  sweep: [
    { latency: 4 },
    { halves: true, round: 'dynamic', flags: true },
    { lanes: 8, out: 'bf16', round: 'dynamic', flags: true, multiplier: 'logic' },
    { lanes: 1, out: 'fp64', round: 'rdn' },
    { lanes: 3, out: 'e4m3', flags: true },
    { lanes: 2, out: 'ieee-e11m80' },
  ],
});

function configure(options: Options): ScaledParams {
  const params = {
    ...readDataPairing(options),
    output: options.format('out', { help: 'the format of c and the result', default: 'fp32', kind: FLOAT }),
    lanes: readLanes(options, 4, MOST_LANES),
    halves: options.flag(
      'halves',
      'adds the input `halves`, for two dot products of half the length into fp16',
    ),
    multiplier: readMultiplier(options),
    ...readRounding(options),
  };
  if (params.halves && (params.lanes % 2 === 1 || params.output.width !== 2 * HALF_FORMAT.width))
    throw new InputError(
      `--halves needs an even number of lanes and a 32-bit --out, not ${params.lanes} and ${params.output.name}`,
    );
  return params;
}

/** The scaled products of each result that an operation gives, and the results' format. */
function resultsReader(
  params: ScaledParams,
): (operands: Values) => { groups: Term[][]; format: FloatFormat } {
  const read = fp8ProductReader(params.lanes);
  return (operands) => {
    const products = read(operands).map((term) => timesPowerOfTwo(term, -Number(operands.scale)));
    return operands.halves
      ? { groups: inGroups(products, params.lanes / 2), format: HALF_FORMAT }
      : { groups: [products], format: params.output };
  };
}

function model(params: ScaledParams): (operands: Values) => Values {
  const read = resultsReader(params);
  return (operands) => {
    const { groups, format } = read(operands);
    const sums = unpackLanes(operands.c, format.width, groups.length).map((c, i) =>
      roundedSum([...groups[i], operandTerm(format, c)], format, params, modeOf(params, operands)),
    );
    const result = packLanes(
      sums.map((sum) => sum.result),
      format.width,
    );
    return { result, ...(params.flags && { flags: sums.reduce((all, { flags }) => all | flags, 0n) }) };
  };
}

function aimed(params: ScaledParams): (random: Random) => Values {
  const { lanes, output } = params;
  const read = resultsReader(params);
  const pairings = PAIRINGS.map(({ formats, select }) => ({
    select,
    draw: aimedOperands({ formats, lanes }),
  }));
  const [wholeAddend, halfAddend] = [output, HALF_FORMAT].map(aimedAddend);
  return (random) => {
    const { select, draw } = random.pick(pairings);
    const halves = params.halves && random.chance(0.5);
    const scale = BigInt(random.pick([0, random.between(0, 30), random.between(0, 2 ** SCALE_BITS - 1)]));
    const operands = {
      ...draw(random),
      ...select,
      scale,
      ...(halves && { halves: 1n }),
      ...anyMode(params, random),
    };
    const { groups, format } = read(operands);
    const addends = groups.map((products) => (halves ? halfAddend : wholeAddend)(random, products));
    return { ...operands, c: packLanes(addends, format.width) };
  };
}
