import { BitHeap, type Multiplier, product, traitsOf, unpack } from '../../generator/blocks/index.js';
import type { Signals } from '../../generator/hdl/index.js';
import { aimedOperands, directedOperands } from '../../generator/kit/cases/pairs.js';
import { modeSignal, readMultiplier, resultSignals } from '../../generator/kit/circuit/datapath.js';
import { operatorUnit } from '../../generator/kit/definition/define.js';
import { FLOAT } from '../../generator/kit/definition/format-kinds.js';
import { lanePorts, readLanes } from '../../generator/kit/definition/lanes.js';
import type { Options } from '../../generator/kit/definition/options.js';
import { type PairLanes, productLsb, productWidth, zipRows } from '../../generator/kit/definition/pairs.js';
import type { DataPath, Values } from '../../generator/kit/definition/unit.js';
import { countedTermReader, inGroups, packTerms } from '../../generator/kit/model/lanes.js';
import {
  addendModel,
  anyMode,
  modePort,
  type RoundingParams,
  readRounding,
  resultPorts,
  roundedOnce,
  type Term,
} from '../../generator/kit/model/rounded-result.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import { BLOCK_FORMATS, type BlockFormat, quantize } from '../../numbers/formats/block.js';
import { NAN } from '../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../numbers/formats/float.js';
import { IntegerFormat } from '../../numbers/formats/integer.js';
import { FP32, scalarFormat } from '../../numbers/formats/names.js';
import type { Random } from '../../numbers/formats/random.js';
import { addBaughWooley, integerLanes } from './integer/operands.js';
import { addAtAnchor } from './shared/addend.js';
import { aimedAddend, cornerAddends, timesPowerOfTwo } from './shared/addend-cases.js';
import { heapOfProducts, laneProducts, traitsOfProducts, unpackEach } from './shared/products.js';

interface Params extends PairLanes, RoundingParams {
  readonly blocks: readonly [a: BlockFormat, b: BlockFormat];
  readonly output: FloatFormat;
  readonly multiplier: Multiplier;
}

const SCALE = scalarFormat('e8m0');
const MX_FORMATS = BLOCK_FORMATS.filter(({ scale }) => scale.name === SCALE.name);
const BLOCK_SIZE = MX_FORMATS[0].size;
/** The scale's code for one. */
const SCALE_BIAS = -SCALE.lsb;

export const mxDot = operatorUnit<Params>({
  name: 'mx-dot',
  summary: 'c plus the exact product of two OCP MX blocks, rounded once',
  architectures: [
    {
      name: 'anchored',
      summary: 'the elements add up in fixed point, and the scales only decide where c joins them',
      credit: 'Open Compute Project, "OCP Microscaling Formats (MX) Specification", version 1.0',
      plan: (params) => ({ build: (inputs) => build(params, inputs) }),
    },
  ],
  configure,
  contract: (params) =>
    `c plus the exact dot product of ${params.lanes} elements of an ${params.blocks[0].name} block a and an ` +
    `${params.blocks[1].name} block b, ${roundedOnce(params.output, params)}. a_scale and b_scale are the blocks' ` +
    `e8m0 scales: ${SCALE_BIAS} is one, and 255 gives NaN.`,
  ports: (params) => ({
    inputs: {
      ...lanePorts(params),
      a_scale: SCALE.width,
      b_scale: SCALE.width,
      c: params.output.width,
      ...modePort(params),
    },
    outputs: resultPorts(params.output, params),
  }),
  model: (params) => addendModel(params, scaledReader(params)),
  directed(params) {
    const scales = [
      [127n, 127n],
      [0n, 0n],
      [254n, 254n],
      [0n, 254n],
      [60n, 50n],
      [255n, 127n],
      [127n, 255n],
    ];
    return cornerAddends(directedOperands(params), params.output).map((operands, i) => {
      const [a_scale, b_scale] = scales[i % scales.length];
      return { ...operands, a_scale, b_scale };
    });
  },
  aimed,
  data,
  small: { in: 'mxfp4', lanes: 4, out: 'bf16' },
  sweep: [
    ...MX_FORMATS.map(({ name }) => ({ in: name, lanes: 8, round: 'dynamic', flags: true })),
    { in: 'mxfp4', latency: 4 },
    { in: 'mxfp8-e5m2', 'in-b': 'mxint8', lanes: 3, out: 'fp16', multiplier: 'logic' },
    { in: 'mxfp6-e2m3', 'in-b': 'mxfp4', lanes: 1, out: 'fp64' },
  ],
});

function configure(options: Options): Params {
  const choices = MX_FORMATS.map(({ name }) => name);
  const read = (option: string, help: string, usual: string): BlockFormat =>
    MX_FORMATS[choices.indexOf(options.formatName(option, { help, default: usual, choices }))];
  const a = read('in', "the blocks' format", 'mxfp8-e4m3');
  const b = read('in-b', 'the format of b, if it differs', a.name);
  return {
    blocks: [a, b],
    formats: [a.element, b.element],
    output: options.format('out', { help: 'the format of c and the result', default: 'fp32', kind: FLOAT }),
    lanes: readLanes(options, BLOCK_SIZE, BLOCK_SIZE),
    multiplier: readMultiplier(options),
    ...readRounding(options),
  };
}

/** The power of two that the elements' own codes leave out: MXINT8 has six fraction bits. */
const unitExponent = ({ blocks: [a, b] }: Params): number => Math.log2(a.unit * b.unit);

function scaledReader(params: Params): (operands: Values) => Term[] {
  const read = countedTermReader(params);
  return (operands) => {
    const { a_scale, b_scale } = operands;
    const exponent = Number(a_scale + b_scale) - 2 * SCALE_BIAS + unitExponent(params);
    const products = read(operands).map((term) => timesPowerOfTwo(term, exponent));
    const isLost = a_scale === SCALE.nanCode || b_scale === SCALE.nanCode;
    return isLost ? [...products, { value: NAN, invalid: false }] : products;
  };
}

function aimed(params: Params): (random: Random) => Values {
  const [draw, read, addend] = [aimedOperands(params), scaledReader(params), aimedAddend(params.output)];
  return (random) => {
    const spread = random.pick([4, 70, 140]);
    const scale = (): bigint =>
      BigInt.asUintN(SCALE.width, BigInt(SCALE_BIAS + random.between(-spread, spread)));
    const operands = { ...draw(random), a_scale: scale(), b_scale: scale(), ...anyMode(params, random) };
    return { ...operands, c: addend(random, read(operands)) };
  };
}

/** Rows of fp32 values are cut into blocks as `convert` does it, and each result is the next addend. */
function data({ blocks, formats, lanes, output }: Params): DataPath<Values> {
  return {
    formats: [FP32, FP32],
    lanes,
    feed(rows, run) {
      const [a, b] = rows.map((row, side) =>
        quantize(
          row.map((code) => FP32.decode(code)),
          row.length,
          blocks[side],
        ),
      );
      const pairs = zipRows([a, b].map(({ codes }) => Array.from(codes, (code) => BigInt(code))));
      let c = 0n;
      for (const [i, block] of inGroups(pairs, BLOCK_SIZE).entries()) {
        const scales = { a_scale: BigInt(a.scales[i]), b_scale: BigInt(b.scales[i]) };
        for (const part of inGroups(block, lanes))
          c = run({ ...packTerms(formats, part), ...scales, c }).result;
      }
      return output.value(c);
    },
  };
}

function build(params: Params, inputs: Signals): Signals {
  const { formats, output } = params;
  const [as, bs] = [inputs.a, inputs.b].map((port, side) => unpackEach(port, formats[side]));
  const products = laneProducts(as, bs, params.multiplier);
  const grid = { lsb: productLsb(formats), width: productWidth(formats) };
  const scale = product(unpack(inputs.a_scale, SCALE), unpack(inputs.b_scale, SCALE));
  const sum = {
    width: grid.width + ceilLog2(params.lanes),
    heap: (width: number) => integerHeap(params, inputs, width) ?? heapOfProducts(products, grid, width),
    exponent: scale.exponent.plus(grid.lsb + unitExponent(params)),
    traits: traitsOfProducts(products).or(traitsOf(scale).keepIf(scale.isNaN)),
  };
  return resultSignals(addAtAnchor(sum, inputs.c, output, modeSignal(params, inputs)), params);
}

/** Two blocks of integers need no shifter and no negation. */
function integerHeap(
  { formats: [a, b], lanes }: Params,
  inputs: Signals,
  width: number,
): BitHeap | undefined {
  if (!(a instanceof IntegerFormat && b instanceof IntegerFormat)) return undefined;
  const heap = new BitHeap(width);
  for (const pair of integerLanes({ formats: [a, b], lanes }, inputs)) addBaughWooley(heap, pair);
  return heap;
}
