import { InputError } from '../../base/errors.js';
import {
  Bounded,
  type Grid,
  negateIf,
  product,
  type Scaled,
  toFixed,
  type Unpacked,
  unpack,
} from '../../generator/blocks/index.js';
import { LOW, type Signal, type Signals } from '../../generator/hdl/index.js';
import { aimedSets, directedSets } from '../../generator/kit/cases/sets.js';
import { readMultiplier } from '../../generator/kit/circuit/datapath.js';
import { countedLanes, lanesOf, traitsOfLanes } from '../../generator/kit/circuit/lanes.js';
import { SetTracker, withLastItem } from '../../generator/kit/circuit/sets.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { FLOAT_OR_POSIT } from '../../generator/kit/definition/format-kinds.js';
import { itemPorts, readGapless, readLanes } from '../../generator/kit/definition/lanes.js';
import type { Options } from '../../generator/kit/definition/options.js';
import { zipRows } from '../../generator/kit/definition/pairs.js';
import { type Reduction, readMaxTerms } from '../../generator/kit/definition/reduction.js';
import type { DataPath, Items, Plan, Values } from '../../generator/kit/definition/unit.js';
import { countedTermReader, inGroups, itemOf } from '../../generator/kit/model/lanes.js';
import {
  modeOf,
  modePort,
  operandTerm,
  productTerm,
  type RoundingParams,
  readRounding,
  resultPorts,
  roundedOnce,
  roundedSum,
  type Term,
} from '../../generator/kit/model/rounded-result.js';
import { TermTally } from '../../generator/kit/model/tally.js';
import { BLOCK_FORMATS, type BlockFormat, quantize } from '../../numbers/formats/block.js';
import { exactProduct, finite, NAN } from '../../numbers/formats/exact-value.js';
import { FP32 } from '../../numbers/formats/names.js';
import type { Random } from '../../numbers/formats/random.js';
import { gridOf } from './exact/contract.js';
import { itemTotal } from './exact/parts/align.js';
import { gaplessPlan } from './shared/gapless.js';
import { readSegment } from './shared/readout.js';
import {
  readOptionalWindow,
  roundWindow,
  type Window,
  windowInNumbers,
  windowOverflow,
  windowSumOf,
  windowsFor,
  windowTotal,
} from './shared/window.js';

/** `formats` are those of the elements. */
interface Params extends Reduction, RoundingParams {
  readonly blocks: readonly [a: BlockFormat, b: BlockFormat];
  readonly maxTerms: number;
  /** Holds any total of `maxTerms` terms. */
  readonly grid: Grid;
  readonly window?: Window;
}

export const blockDot = streamUnit<Params>({
  name: 'block-dot',
  summary: 'the exact dot product of a stream of MX or NVFP4 blocks, rounded once',
  architectures: [
    {
      name: 'scaled',
      summary: "an item's elements add up in fixed point, and the scales place their sum in one long total",
      credit: 'Open Compute Project, "OCP Microscaling Formats (MX) Specification", version 1.0',
      plan,
    },
  ],
  configure,
  contract(params) {
    const {
      blocks: [a, b],
      window,
      output,
      maxTerms,
      addend,
    } = params;
    const terms = `${addend ? "the first item's c and " : ''}the products of a set's ${a.name} elements a and ${b.name} elements b, times the a_scale and b_scale of their item`;
    const sum = window
      ? `The sum of ${terms}. Each item's exact sum is a term, whose magnitude is truncated at 2^${window.lsb}; the total is`
      : `The exact sum of ${terms},`;
    return `${sum} ${roundedOnce(output, params)}. ${window ? windowOverflow(window) : `overflow reports a set of more than ${maxTerms} terms.`}`;
  },
  ports: (params) => ({
    inputs: {
      ...itemPorts(params),
      a_scale: params.blocks[0].scale.width,
      b_scale: params.blocks[1].scale.width,
      ...(params.addend && { c: params.addend.width }),
      ...modePort(params),
    },
    outputs: { ...resultPorts(params.output, params), overflow: 1 },
  }),
  model,
  directed(params) {
    const [as, bs] = params.blocks.map(({ scale }) => [
      scale.encode(1),
      1n,
      scale.maxCode,
      0n,
      scale.nanCode ?? 0n,
    ]);
    return directedSets(params).map((items, i) =>
      items.map((item) => ({ ...item, a_scale: as[i % 5], b_scale: bs[Math.floor(i / 5) % 5] })),
    );
  },
  aimed,
  data,
  candidates(job) {
    const [a, b] = job.blocks ?? [];
    if (!b) return [];
    const exact = {
      in: a.name,
      'in-b': b === a ? undefined : b.name,
      out: job.output.name,
      lanes: job.lanes,
    };
    return [{ ...exact, 'max-terms': job.terms }, ...windowsFor(job, exact, job.totalMsb + 1)];
  },
  alike: [32, 16, 8].map((segment) => ({ segment })),
  small: { in: 'mxfp4', lanes: 2, out: 'bf16', 'max-terms': 64 },
  sweep: [
    ...BLOCK_FORMATS.map(({ name }) => ({ in: name, lanes: 4, round: 'dynamic', flags: true, gapless: 4 })),
    { in: 'mxfp8-e5m2', 'in-b': 'mxint8', lanes: 2, out: 'fp16', addend: true, multiplier: 'logic' },
    { in: 'nvfp4', lanes: 8, msb: 14, lsb: -8, round: 'rdn', addend: true },
  ],
});

function configure(options: Options): Params {
  const choices = BLOCK_FORMATS.map(({ name }) => name);
  const read = (option: string, help: string, usual: string): BlockFormat =>
    BLOCK_FORMATS[choices.indexOf(options.formatName(option, { help, default: usual, choices }))];
  const a = read('in', "the blocks' format", 'mxfp4');
  const b = read('in-b', 'the format of b, if it differs', a.name);
  const output = options.format('out', {
    help: "the result's format",
    default: 'fp32',
    kind: FLOAT_OR_POSIT,
  });
  const size = Math.min(a.size, b.size);
  const lanes = readLanes(
    options,
    size,
    size,
    "elements of each block in an item; it divides the block's size",
  );
  if (size % lanes !== 0)
    throw new InputError(`--lanes must divide the block's size, ${size}, and ${lanes} does not`);
  const addend = options.flag(
    'addend',
    "adds the input `c` in the result's format, taken with a set's first item",
  )
    ? output
    : undefined;
  const maxTerms = readMaxTerms(options);
  const formats = [a.element, b.element];
  const grid = gridOf(
    { formats: [...formats, a.scale, b.scale] },
    Math.max(maxTerms, lanes),
    addend,
    unitExponent([a, b]),
  );
  const multiplier = readMultiplier(options);
  return {
    kind: 'dot',
    blocks: [a, b],
    input: a.element,
    formats,
    output,
    lanes,
    addend,
    maxTerms,
    grid,
    multiplier,
    ...readRounding(options),
    window: readOptionalWindow(options, grid),
  };
}

/** The power of two that the elements' own codes leave out: MXINT8 has six fraction bits. */
const unitExponent = ([a, b]: Params['blocks']): number => Math.log2(a.unit * b.unit);

function model(params: Params): (items: Items) => Values {
  const { blocks, grid, window, addend } = params;
  const read = countedTermReader(params);
  const unit = finite(0, 1n, unitExponent(blocks));
  const scaledTerms = (item: Values): Term[] => {
    const scales = exactProduct(blocks[0].scale.value(item.a_scale), blocks[1].scale.value(item.b_scale));
    const scale = { value: exactProduct(scales, unit), invalid: false };
    return read(item).map((term) => productTerm(term, scale));
  };
  const tallied = (terms: readonly Term[]): Term[] => {
    const tally = new TermTally(grid.lsb);
    for (const term of terms) tally.add(term);
    return tally.terms();
  };
  return (items) => {
    const [terms, last] = [items.map(scaledTerms), items[items.length - 1]];
    const bias = addend ? [operandTerm(addend, items[0].c)] : [];
    if (window) {
      // An item's sum stands for its terms, whose signs still decide that of a zero.
      const signs = (some: Term[]): Term[] =>
        tallied(
          some.flatMap(({ value }) =>
            value.kind === 'finite' ? { value: finite(value.sign, 0n, 0), invalid: false } : [],
          ),
        );
      const sums = terms.map((some, i) => [...tallied(some), ...signs(some), ...(i === 0 ? bias : [])]);
      return windowSumOf(window, params, sums, last);
    }
    if (terms.flat().length > params.maxTerms) return { overflow: 1n };
    return {
      ...roundedSum(tallied([...terms.flat(), ...bias]), params.output, params, modeOf(params, last)),
      overflow: 0n,
    };
  };
}

function aimed(params: Params): (random: Random) => Values[] {
  const draw = aimedSets(params, { longest: params.maxTerms });
  return (random) => {
    const [spread, isSteady] = [random.pick([1, 3, 30, 140]), random.chance(0.4)];
    const scales = (): bigint[] =>
      params.blocks.map(({ scale }) =>
        random.chance(0.02)
          ? random.bits(scale.width)
          : scale.round(
              finite(0, BigInt(random.between(8, 15)), random.between(-spread, spread) - 3),
              'rne',
              true,
            ).code,
      );
    const steady = scales();
    return draw(random).map((item) => {
      const [a_scale, b_scale] = isSteady ? steady : scales();
      return { ...item, a_scale, b_scale };
    });
  };
}

/** Rows of fp32 values are cut into blocks as `convert` does it. NVFP4's tensor scales are left out. */
function data(params: Params): DataPath<Items> {
  const { blocks, lanes, output, window } = params;
  return {
    formats: [FP32, FP32],
    blocks,
    isExact: !window && params.round === 'rne',
    inNumbers:
      window &&
      windowInNumbers(
        window,
        [...params.formats, ...blocks.flatMap(({ scale }) => (scale.precision > 1 ? scale : []))],
        lanes,
      ),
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
      const items = inGroups(pairs, lanes).map((terms, i) => {
        const [a_scale, b_scale] = [a, b].map(({ scales, format }) =>
          BigInt(scales[Math.floor((i * lanes) / format.size)]),
        );
        return { ...itemOf(params, terms), a_scale, b_scale };
      });
      const { result, overflow } = run(items);
      return result === undefined || overflow ? NAN : output.value(result);
    },
  };
}

function plan(params: Params, options: Options): Plan {
  const { window, grid } = params;
  if (window) return { latency: 1, build: (inputs) => inWindow(params, window, inputs) };
  const shape = { ...params, segment: readSegment(options, 32), gapless: readGapless(options) ?? 1 };
  return gaplessPlan(shape, (inputs, set) => {
    const { terms, traits, counted } = itemOfBlocks(params, inputs, set);
    return { addend: terms.map((term) => toFixed(term, grid)).reduce((x, y) => x.add(y)), traits, counted };
  });
}

function inWindow(params: Params, window: Window, inputs: Signals): Signals {
  const set = new SetTracker(inputs.in_valid, inputs.in_last);
  const { terms, traits } = itemOfBlocks(params, inputs, set);
  const total = windowTotal(set, terms, window);
  return {
    out_valid: set.done,
    ...roundWindow(total, set.gather('traits', traits), window, params, withLastItem(inputs)),
  };
}

/** The item's scaled sum, and the addend where there is one. */
function itemOfBlocks(
  params: Params,
  inputs: Signals,
  set: SetTracker,
): { terms: Scaled[]; traits: Signal; counted: Signal } {
  const { blocks, formats, multiplier } = params;
  const scale = product(
    unpack(inputs.a_scale, blocks[0].scale),
    unpack(inputs.b_scale, blocks[1].scale),
    multiplier,
  );
  const lanes = lanesOf(params, inputs, set.taken);
  const elements = lanes.slice(0, params.lanes);
  const total = itemTotal(
    { formats },
    elements.map(({ term }) => term),
  );
  const exponent = Bounded.constant(gridOf(params, 1).lsb + unitExponent(blocks));
  const sum: Unpacked = {
    sign: total.msb,
    significand: negateIf(total, total.msb).dropHigh(1),
    exponent,
    isZero: LOW,
    isInfinity: LOW,
    isNaN: LOW,
    isSignalling: LOW,
  };
  // Only the flags of these products are built.
  const scaled = elements.map((lane) => ({ ...lane, term: product(lane.term, scale) }));
  const biases = lanes.slice(params.lanes);
  return {
    terms: [product(sum, scale, multiplier), ...biases.map(({ term }) => term)],
    traits: traitsOfLanes([...scaled, ...biases]),
    counted: countedLanes(lanes),
  };
}
