import { InputError } from '../../base/errors.js';
import { BitHeap, roundFixed, specialsOfTraits, truncateMagnitude } from '../../generator/blocks/index.js';
import { anyOf, block, Register, type Signals } from '../../generator/hdl/index.js';
import { aimedSets, directedSets, TermMaker } from '../../generator/kit/cases/sets.js';
import { modeSignal, resultSignals } from '../../generator/kit/circuit/datapath.js';
import { lanesOf, traitsOfLanes } from '../../generator/kit/circuit/lanes.js';
import { SetTracker, withLastItem } from '../../generator/kit/circuit/sets.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { itemPorts } from '../../generator/kit/definition/lanes.js';
import type { Given, Options } from '../../generator/kit/definition/options.js';
import {
  type Kind,
  optionsFor,
  type Reduction,
  readReduction,
  rowsAsSets,
  theTerms,
} from '../../generator/kit/definition/reduction.js';
import type { Items, Job, Unit, Values } from '../../generator/kit/definition/unit.js';
import { setOf, termReader } from '../../generator/kit/model/lanes.js';
import {
  modeOf,
  modePort,
  type RoundingParams,
  readRounding,
  resultPorts,
  roundedOnce,
  roundedSum,
} from '../../generator/kit/model/rounded-result.js';
import { TermTally } from '../../generator/kit/model/tally.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import { NAN } from '../../numbers/formats/exact-value.js';

interface Window {
  /** The weight of the accumulator's sign bit: totals lie from −2^msb to just below 2^msb. */
  readonly msb: number;
  readonly lsb: number;
  /** Terms are below 2^inputMsb in magnitude. */
  readonly inputMsb: number;
}

interface Params extends Reduction, RoundingParams, Window {}

const FARTHEST = 2 ** 16;
const WIDEST = 8192;

export const windowSum = windowUnit('sum');
export const windowDot = windowUnit('dot');

function windowUnit(kind: Kind): Unit {
  return streamUnit<Params>({
    name: `window-${kind}`,
    summary: `a ${kind === 'dot' ? 'dot product' : 'sum'} in a fixed-point window that is sized for the data`,
    architectures: [
      {
        name: 'fixed',
        summary: 'terms are aligned outside the loop, which holds one integer adder',
        credit: 'Yohann Uguen, "High-level synthesis and arithmetic optimization applied to reductions"',
        plan: (params) => ({ latency: 1, build: (inputs) => build(params, inputs) }),
      },
    ],
    configure: (options) => ({
      ...readReduction(options, kind),
      ...readRounding(options),
      ...readWindow(options),
    }),
    contract: (params) =>
      `The sum of ${theTerms(params)}, each with its magnitude truncated at 2^${params.lsb}, added exactly and ` +
      `${roundedOnce(params.output, params)}. overflow reports a term that is not a number below ` +
      `2^${params.inputMsb} in magnitude, or a running total outside [−2^${params.msb}, 2^${params.msb}); ` +
      'the result is then NaN, unless an infinity among the terms decides it.',
    ports: (params) => ({
      inputs: { ...itemPorts(params), ...modePort(params) },
      outputs: { ...resultPorts(params.output, params), overflow: 1 },
    }),
    model,
    directed: (params) => [...atTheBounds(params), ...directedSets(params)],
    aimed(params) {
      const inside = aimedSets(params, { range: [params.lsb - 2, params.inputMsb - 2] });
      const around = aimedSets(params, { range: [params.lsb - params.input.precision, params.inputMsb + 1] });
      return (random) => (random.chance(0.75) ? inside : around)(random);
    },
    data: rowsAsSets,
    candidates: (job) => (job.kind === kind ? candidates(job) : []),
    small: { format: 'fp16', msb: 7, lsb: -10, 'input-msb': 5 },
    sweep: [
      { format: 'fp32', msb: 17, lsb: -50, 'input-msb': 1, round: 'rtz' },
      { in: 'e4m3', out: 'bf16', msb: 25, lsb: -25, lanes: 3, round: 'dynamic', flags: true },
      { in: 'posit16', out: 'fp16', msb: 4, lsb: -8, lanes: 8 },
      { format: 'fp64', msb: -200, lsb: -290, round: 'rdn' },
      { in: 'e2m1', out: 'e2m1', msb: 40, lsb: 30 },
      { in: 'fp16', out: 'posit16', msb: 1, lsb: 0 },
    ],
  });
}

function readWindow(options: Options): Window {
  const msb = options.integer('msb', {
    help: 'totals stay within ±2^msb',
    default: 31,
    min: -FARTHEST,
    max: FARTHEST,
  });
  const lsb = options.integer('lsb', {
    help: 'terms are truncated at 2^lsb',
    default: msb - 63,
    min: -2 * FARTHEST,
    max: FARTHEST,
  });
  if (lsb >= msb || msb - lsb >= WIDEST)
    throw new InputError(`--lsb must be below --msb, by less than ${WIDEST}, but they are ${lsb} and ${msb}`);
  const help = 'terms are below 2^input-msb; less than --msb narrows the shifter';
  return { msb, lsb, inputMsb: options.integer('input-msb', { help, default: msb, min: lsb + 1, max: msb }) };
}

const MOST_WINDOWS = 10;

/** Windows that hold every total, from one that loses nothing to ones that keep a few bits. */
function candidates(job: Job): Given[] {
  const [msb, inputMsb] = [job.totalMsb + 1, job.termMsb + 1];
  const whole = inputMsb - job.termLsb;
  // Cancellation may need many bits, but most data needs few more than the result has.
  const likely = Math.min(whole, job.output.precision + ceilLog2(job.terms) + 16);
  const step = Math.ceil(likely / MOST_WINDOWS);
  const widths = new Set([whole, whole - 1]);
  for (let bits = likely; bits > 0; bits -= step) widths.add(bits);
  for (let bits = likely; bits < whole; bits = Math.ceil(1.5 * bits)) widths.add(bits);
  return [...widths].map((bits) => ({
    ...optionsFor(job),
    msb,
    lsb: inputMsb - bits,
    'input-msb': inputMsb,
  }));
}

function atTheBounds(params: Params): Values[][] {
  const make = new TermMaker(params);
  const filling = Math.min(2 ** (params.msb - params.inputMsb + 1), 64);
  const large = make.power(params.inputMsb - 1);
  const sets = [
    [make.power(params.inputMsb)],
    [make.power(params.lsb), make.power(params.lsb - 1), make.power(params.lsb - 1)],
    ...[filling - 1, filling, filling + 1, 2 * filling].map((count) => Array(count).fill(large)),
  ];
  return sets
    .flatMap((terms) => [terms, terms.map((term) => make.negated(term))])
    .map((terms) => setOf(params, terms));
}

function model(params: Params): (items: Items) => Values {
  const { lsb, output } = params;
  const [totalLimit, termLimit] = [params.msb, params.inputMsb].map((msb) => 1n << BigInt(msb - lsb));
  const [leastTotal, leastTerm] = [-totalLimit, 1n - termLimit];
  const read = termReader(params);
  return (items) => {
    const tally = new TermTally(lsb);
    let exceeded = false;
    for (const item of items) {
      for (const term of read(item)) {
        const added = term ? tally.add(term) : 0n;
        exceeded ||= added >= termLimit || added < leastTerm;
      }
      exceeded ||= tally.total >= totalLimit || tally.total < leastTotal;
    }
    const terms = exceeded && !tally.hasSpecials ? [{ value: NAN, invalid: false }] : tally.terms();
    const rounded = roundedSum(terms, output, params, modeOf(params, items[items.length - 1]));
    return { ...rounded, overflow: BigInt(exceeded || tally.hasSpecials) };
  };
}

function build(params: Params, inputs: Signals): Signals {
  const { msb, lsb, inputMsb } = params;
  const lanes = lanesOf(params, inputs);
  const terms = lanes.map(({ term }) => {
    const { magnitude, tooLarge } = truncateMagnitude(term, inputMsb, lsb);
    return { inverted: magnitude.zeroExtend(magnitude.width + 1).invertIf(term.sign), tooLarge };
  });

  // Terms enter in ones' complement. The loop's adder takes the first one's +1 as its carry.
  const heap = new BitHeap(inputMsb - lsb + 1 + ceilLog2(lanes.length));
  for (const [lane, { inverted }] of terms.entries()) {
    heap.add(inverted, { signed: true });
    if (lane > 0) heap.add(inverted.msb);
  }
  const addend = (terms.length === 1 ? terms[0].inverted : heap.sum()).as('addend');

  const { set, total, exceeded, traits } = block('accumulator', { addend }, () => {
    const set = new SetTracker(inputs.in_valid, inputs.in_last);
    const total = new Register('total', msb - lsb + 1);
    const reach = Math.max(total.width, addend.width) + 1;
    const sum = set
      .soFar(total)
      .signExtend(reach)
      .add(addend.signExtend(reach), terms[0].inverted.msb)
      .as('sum');
    total.next(sum.low(total.width), set.taken);
    const top = sum.dropLow(total.width - 1);
    const outside = anyOf(top.any().and(top.all().not()), ...terms.map(({ tooLarge }) => tooLarge));
    return {
      set,
      total,
      exceeded: set.gather('exceeded', outside),
      traits: set.gather('traits', traitsOfLanes(lanes)),
    };
  });

  const mode = modeSignal(params, withLastItem(inputs));
  const specials = specialsOfTraits(traits, mode);
  const lost = specials.isNaN.or(exceeded.and(specials.isInfinity.not())).as('lost');
  const rounded = roundFixed({ word: total, lsb }, { ...specials, isNaN: lost }, params.output, { mode });
  return { out_valid: set.done, overflow: lost.or(specials.isInfinity), ...resultSignals(rounded, params) };
}
