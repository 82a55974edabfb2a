import { InputError } from '../../../base/errors.js';
import { Bounded } from '../../../generator/blocks/index.js';
import { concat, delay, mux, Register, type Signal, type Signals } from '../../../generator/hdl/index.js';
import { aimedSets, directedSets } from '../../../generator/kit/cases/sets.js';
import { lanesOf } from '../../../generator/kit/circuit/lanes.js';
import { SetTracker } from '../../../generator/kit/circuit/sets.js';
import { streamUnit } from '../../../generator/kit/definition/define.js';
import { FLOAT } from '../../../generator/kit/definition/format-kinds.js';
import { itemPorts } from '../../../generator/kit/definition/lanes.js';
import type { FormatKind, Options } from '../../../generator/kit/definition/options.js';
import {
  type Kind,
  readMaxTerms,
  readReduction,
  rowsAsSets,
  theTerms,
} from '../../../generator/kit/definition/reduction.js';
import type { Architecture, Items, Unit, Values } from '../../../generator/kit/definition/unit.js';
import { countedTermReader } from '../../../generator/kit/model/lanes.js';
import {
  modeOf,
  modePort,
  readRounding,
  resultPorts,
  roundedOnce,
  roundedSum,
} from '../../../generator/kit/model/rounded-result.js';
import { bitLength, ceilLog2 } from '../../../numbers/formats/bits.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { readSegment } from '../shared/readout.js';
import { adderRow, rowCore } from './adder-row.js';
import { checkRange, type ExactParams, isHexadecimal, usualSegment } from './contract.js';
import { type Core, factsOf, finish, onlyIf, timingOf } from './parts/frame.js';
import { type Layout, layoutOf, termBits } from './parts/layout.js';
import { sequencer } from './parts/sequencer.js';
import { matrixCore, summingMatrix } from './summing-matrix.js';

interface Params extends ExactParams {
  /** The register where `window` is zero. */
  readonly layout: Layout;
  /** It takes terms whose last place is among its lowest so many. */
  readonly reach: number;
  readonly windowBits: number;
}

const ANY_FLOAT: FormatKind<ScalarFormat> = {
  description: `${FLOAT.description}, or ibm32 or ibm64`,
  accepts: (format): format is ScalarFormat => isHexadecimal(format) || FLOAT.accepts(format),
};

export const shortenedSum = shortenedUnit('sum');
export const shortenedDot = shortenedUnit('dot');

function shortenedUnit(kind: Kind): Unit {
  return streamUnit<Params>({
    name: `shortened-${kind}`,
    summary: `an exact ${kind === 'dot' ? 'dot product' : 'sum'} over a movable part of the range, which marks the other terms for a later pass`,
    architectures: [
      around(summingMatrix, (params, options) => matrixCore(params, params.layout, options)),
      around(adderRow, (params) => rowCore(params, params.layout)),
    ],
    configure: (options) => configure(kind, options),
    contract,
    ports: (params) => ({
      inputs: { ...itemPorts(params), window: params.windowBits, ...modePort(params) },
      outputs: {
        ...resultPorts(params.output, params),
        overflow: 1,
        outside: 2,
        mark_valid: 1,
        mark: 2,
        segment_valid: 1,
        segment: params.segment,
      },
    }),
    model,
    directed: directedSets,
    aimed(params) {
      const draw = aimedSets(params, { longest: params.maxTerms + 1 });
      return (random) => draw(random).map((item) => ({ ...item, window: random.bits(params.windowBits) }));
    },
    data(params) {
      const sets = rowsAsSets(params);
      const ifWhole = (outputs: Values): Values => (outputs.outside ? { overflow: 1n } : outputs);
      return { ...sets, feed: (rows, run) => sets.feed(rows, (items) => ifWhole(run(items))) };
    },
    small: { in: 'e5m2', out: 'fp16', 'max-terms': 32, segment: 4 },
    sweep: [
      { format: 'fp64', range: 256 },
      { format: 'ibm32', round: 'dynamic', flags: true },
      { in: 'bf16', out: 'e4m3', segment: 8, range: 8, round: 'rdn', 'max-terms': 3 },
    ],
  });
}

function configure(kind: Kind, options: Options): Params {
  const reduction = readReduction(options, kind, ANY_FLOAT);
  if (reduction.lanes > 1) throw new InputError(`shortened-${kind} takes one term at a time; drop --lanes`);
  if (!reduction.formats.every(ANY_FLOAT.accepts))
    throw new InputError(`--in-b must be ${ANY_FLOAT.description}`);
  checkRange(reduction);
  const exact = {
    ...reduction,
    ...readRounding(options),
    maxTerms: readMaxTerms(options),
    segment: readSegment(options, usualSegment(reduction)),
  };
  const full = layoutOf(exact);
  const { size } = full;
  const range = options.integer('range', {
    help: 'how many exponents the register takes, rounded up to whole segments',
    default: size * Math.ceil(full.count / 4),
    min: 1,
    max: size * full.count,
  });
  const reach = size * Math.ceil(range / size);
  const bits = reach + termBits(exact) + bitLength(BigInt(exact.maxTerms));
  const count = Math.max(full.columns, Math.ceil(bits / size));
  // A term of 1 lies in the middle.
  const home = Math.round((reduction.formats.length - termBits(exact) - reach / 2 - full.lsb) / size);
  const layout = { ...full, lsb: full.lsb + home * size, count, kept: Math.min(count, full.kept) };
  return {
    ...exact,
    layout,
    reach,
    windowBits: ceilLog2(Math.max(Math.abs(home), full.count - home) + 1) + 1,
  };
}

function contract(params: Params): string {
  const { layout, reach, output, maxTerms } = params;
  return (
    `The exact sum of those of ${theTerms(params)} whose last place is from 2^e to 2^(e + ${reach - 1}), ` +
    `${roundedOnce(output, params)}. e is ${layout.lsb} + ${layout.size} × window, a signed input that is read with ` +
    "a set's first item. Bit 0 of mark reports each non-zero term that lies below, and bit 1 each above, in order and " +
    `with mark_valid; outside is their OR. Before the result, the total comes out unrounded with segment_valid, as ` +
    `${layout.count} segments of two's complement from 2^e up. overflow reports a set of more than ${maxTerms} terms.`
  );
}

function model(params: Params): (items: Items) => Values {
  const { layout, reach, windowBits } = params;
  const read = countedTermReader(params);
  return (items) => {
    if (items.length > params.maxTerms) return { overflow: 1n };
    const lowest = layout.lsb + layout.size * Number(BigInt.asIntN(windowBits, items[0].window));
    let outside = 0n;
    const terms = items.flatMap(read).map((term) => {
      const { value } = term;
      if (value.kind !== 'finite' || value.significand === 0n) return term;
      if (value.exponent >= lowest && value.exponent < lowest + reach) return term;
      outside |= value.exponent < lowest ? 1n : 2n;
      return { ...term, value: { ...value, significand: 0n } };
    });
    const mode = modeOf(params, items[items.length - 1]);
    return { ...roundedSum(terms, params.output, params, mode), overflow: 0n, outside };
  };
}

function around(
  { name, summary, credit }: Architecture<ExactParams>,
  coreOf: (params: Params, options: Options) => Core,
): Architecture<Params> {
  return {
    name,
    summary,
    credit,
    plan(params, options) {
      const core = coreOf(params, options);
      const whyPauses = 'its total is read out through the adders that make it';
      return { ...timingOf(core, 1), whyPauses, build: (inputs) => build(params, core, inputs) };
    },
  };
}

function build(params: Params, core: Core, inputs: Signals): Signals {
  const { lsb, size } = core.layout;
  const sequence = sequencer(inputs.in_valid, inputs.in_last, core);
  const set = new SetTracker(sequence.taken, inputs.in_last);
  const kept = new Register('set_window', params.windowBits).next(inputs.window, set.first.and(set.taken));
  const inBits = (window: Signal): Bounded => Bounded.signed(window.padLow(Math.log2(size)));

  const lanes = lanesOf(params, inputs);
  const [{ term }] = lanes;
  const place = term.exponent.minus(inBits(mux(set.first, inputs.window, kept))).minus(lsb);
  const isNumber = term.isZero.or(term.isInfinity).or(term.isNaN).not();
  const sides = concat(place.atLeast(params.reach), place.atLeast(0).not()).as('sides');
  const mark = sides.keepIf(isNumber).as('next_mark');
  const exponent = new Bounded(place.toBits(ceilLog2(params.reach)), lsb);
  const stored = core.store([onlyIf({ ...term, exponent }, set.taken.and(sides.isZero()))], sequence);

  const outputs = finish(params, core, sequence, stored, factsOf(lanes, inputs), inBits(kept));
  // The readout that clears a RAM after a reset is no total.
  const isTotal = delay(set.first.and(new Register('has_begun', 1, 0).next(1, set.taken)), core.depth);
  const shows = outputs.segment_valid.and(isTotal).as('shows');
  return {
    ...outputs,
    in_ready: sequence.ready,
    outside: delay(set.gather('outside', mark), core.depth + 1),
    mark_valid: delay(set.taken, 1, { resetValue: 0 }),
    mark: delay(mark.keepIf(set.taken)),
    segment_valid: shows,
    segment: outputs.segment.keepIf(shows),
  };
}
