import { InputError } from '../../../base/errors.js';
import {
  BitHeap,
  type Grid,
  roundFixed,
  type Scaled,
  specialsOfTraits,
  truncateMagnitude,
} from '../../../generator/blocks/index.js';
import { runningSum } from '../../../generator/blocks/running-sum.js';
import {
  anyOf,
  block,
  concat,
  currentGoal,
  Register,
  type Signal,
  type Signals,
} from '../../../generator/hdl/index.js';
import { modeSignal, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import type { SetTracker } from '../../../generator/kit/circuit/sets.js';
import type { Given, Options } from '../../../generator/kit/definition/options.js';
import type { DataPath, Job, Values } from '../../../generator/kit/definition/unit.js';
import {
  modeOf,
  type RoundingParams,
  roundedSum,
  type Term,
} from '../../../generator/kit/model/rounded-result.js';
import { TermTally } from '../../../generator/kit/model/tally.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { NAN } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';

export interface Window {
  /** The weight of the accumulator's sign bit: totals lie from −2^msb to just below 2^msb. */
  readonly msb: number;
  readonly lsb: number;
  /** Terms are below 2^inputMsb in magnitude. */
  readonly inputMsb: number;
}

type Rounding = RoundingParams & { readonly output: ScalarFormat };

const FARTHEST = 2 ** 16;
const WIDEST = 8192;
const MSB = { help: 'totals stay within ±2^msb', min: -FARTHEST, max: FARTHEST };
const LSB = { help: 'terms are truncated at 2^lsb', min: -2 * FARTHEST, max: FARTHEST };

export function readWindow(options: Options): Window {
  const msb = options.integer('msb', { ...MSB, default: 31 });
  return withBounds(options, msb, options.integer('lsb', { ...LSB, default: msb - 63 }));
}

/** For a unit that is exact unless it is given a bound. The other bound is then that of its whole range. */
export function readOptionalWindow(options: Options, whole: Grid): Window | undefined {
  const msb = options.integer('msb', { ...MSB, default: undefined });
  const lsb = options.integer('lsb', { ...LSB, default: undefined });
  if (msb === undefined && lsb === undefined) return undefined;
  return withBounds(options, msb ?? whole.lsb + whole.width - 1, lsb ?? whole.lsb);
}

function withBounds(options: Options, msb: number, lsb: number): Window {
  if (lsb >= msb || msb - lsb >= WIDEST)
    throw new InputError(`--lsb must be below --msb, by less than ${WIDEST}, but they are ${lsb} and ${msb}`);
  const help = 'terms are below 2^input-msb; less than --msb narrows the shifter';
  return { msb, lsb, inputMsb: options.integer('input-msb', { help, default: msb, min: lsb + 1, max: msb }) };
}

/** Words for a contract. */
export function windowOverflow({ msb, inputMsb }: Window): string {
  return (
    `overflow reports a term that is not a number below 2^${inputMsb} in magnitude, or a running total outside ` +
    `[−2^${msb}, 2^${msb}); the result is then NaN, unless an infinity among the terms decides it.`
  );
}

/** The outputs for a set whose items bring these terms. */
export function windowSumOf(
  window: Window,
  params: Rounding,
  items: Iterable<readonly (Term | undefined)[]>,
  last: Values,
): Values {
  const [totalLimit, termLimit] = [window.msb, window.inputMsb].map((msb) => 1n << BigInt(msb - window.lsb));
  const [leastTotal, leastTerm] = [-totalLimit, 1n - termLimit];
  const tally = new TermTally(window.lsb);
  let exceeded = false;
  for (const item of items) {
    for (const term of item) {
      const added = term ? tally.add(term) : 0n;
      exceeded ||= added >= termLimit || added < leastTerm;
    }
    exceeded ||= tally.total >= totalLimit || tally.total < leastTotal;
  }
  const terms = exceeded && !tally.hasSpecials ? [{ value: NAN, invalid: false }] : tally.terms();
  const rounded = roundedSum(terms, params.output, params, modeOf(params, last));
  return { ...rounded, overflow: BigInt(exceeded || tally.hasSpecials) };
}

const FP64_BITS = 53;

/**
 * The same total in fp64, where that holds each term and the window exactly. A term is the sum of `group`
 * products of values in these formats. Whatever comes near a bound is left to the model.
 */
export function windowInNumbers(
  { msb, lsb, inputMsb }: Window,
  formats: readonly ScalarFormat[],
  group = 1,
): DataPath<never>['inNumbers'] {
  const bitsOf = (format: ScalarFormat): number =>
    group > 1 ? format.msb - format.lsb + 1 : format.precision;
  const termBits = formats.reduce((bits, format) => bits + bitsOf(format), ceilLog2(group));
  const isModest = formats.every((format) => format.msb < 300) && Math.abs(lsb) < 300;
  if (termBits > FP64_BITS || msb - lsb >= FP64_BITS || !isModest) return undefined;
  const [unit, totalLimit, termLimit] = [-lsb, msb - lsb, inputMsb - lsb].map((bits) => 2 ** bits);
  return ([as, bs]) => {
    if (bs && group === 1) return truncatedDot(as, bs, unit, termLimit, totalLimit);
    const terms = new Float64Array(Math.ceil(as.length / group));
    for (let i = 0; i < as.length; i++) terms[Math.floor(i / group)] += bs ? as[i] * bs[i] : as[i];
    return truncatedDot(terms, new Float64Array(terms.length).fill(1), unit, termLimit, totalLimit);
  };
}

function truncatedDot(
  as: Float64Array,
  bs: Float64Array,
  unit: number,
  termLimit: number,
  totalLimit: number,
): number | undefined {
  let total = 0;
  for (let i = 0; i < as.length; i++) {
    const term = Math.trunc(as[i] * bs[i] * unit);
    total += term;
    if (!(Math.abs(term) < termLimit && Math.abs(total) < totalLimit)) return undefined;
  }
  return total / unit;
}

/** Windows that hold every total: the one that loses nothing, the narrowest that suffices, and some around it. */
export function windowsFor(job: Job, others: Given, inputMsb = job.termMsb + 1): Given[] {
  const whole = inputMsb - job.termLsb;
  const keeping = (bits: number): Given => ({
    ...others,
    msb: job.totalMsb + 1,
    lsb: inputMsb - bits,
    'input-msb': inputMsb,
  });
  let [fails, least] = [0, whole];
  while (least - fails > 1) {
    const middle = (fails + least) >> 1;
    if (job.suffices?.(keeping(middle))) least = middle;
    else fails = middle;
  }
  // A sample may flatter a window, so the next few stand ready.
  const widths = [-4, -2, -1, 0, 1, 2, 4].map((more) => least + more);
  for (let bits = least + 8; bits < whole; bits = Math.ceil(1.5 * bits)) widths.push(bits);
  return [...new Set([whole, ...widths])].filter((bits) => bits > 0 && bits <= whole).map(keeping);
}

/** A set's total in the window, and whether it or a term has left it. */
export type WindowTotal = { readonly total: Signal; readonly exceeded: Signal };

/** Adds up terms in sign and magnitude. */
export function windowTotal(
  set: SetTracker,
  values: readonly Scaled[],
  { msb, lsb, inputMsb }: Window,
): WindowTotal {
  const terms = values.map((term) => {
    const { magnitude, tooLarge } = truncateMagnitude(term, inputMsb, lsb);
    return { inverted: magnitude.zeroExtend(magnitude.width + 1).invertIf(term.sign), tooLarge };
  });

  // Terms enter in ones' complement. The loop's adder takes the first one's +1 as its carry.
  const heap = new BitHeap(inputMsb - lsb + 1 + ceilLog2(terms.length));
  for (const [lane, { inverted }] of terms.entries()) {
    heap.add(inverted, { signed: true });
    if (lane > 0) heap.add(inverted.msb);
  }
  const addend = (terms.length === 1 ? terms[0].inverted : heap.sum()).as('addend');

  return block('accumulator', { addend }, () => {
    const width = msb - lsb + 1;
    const wide = addend.signExtend(Math.max(width, addend.width) + 1);
    // What a clock leaves no time for goes below the piece that watches the sign.
    const { period, carryBits = wide.width } = currentGoal();
    const split =
      period && wide.width > carryBits ? Math.min(width - 1, wide.width - Math.ceil(carryBits / 2)) : 0;
    const one = terms[0].inverted.msb;
    const lower =
      split > 0
        ? runningSum('low', wide.low(split), one, set.taken, (low) => set.soFar(low), true)
        : { total: wide.low(0), carry: one };
    const upper = new Register('total', width - split);
    const sum = set
      .soFar(upper)
      .signExtend(wide.width - split)
      .add(wide.dropLow(split), lower.carry)
      .as('sum');
    upper.next(sum.low(upper.width), set.taken);
    const top = sum.dropLow(upper.width - 1);
    const outside = anyOf(top.any().and(top.all().not()), ...terms.map(({ tooLarge }) => tooLarge));
    return { total: concat(upper, lower.total), exceeded: set.gather('exceeded', outside) };
  });
}

/** `result`, `overflow` and any `flags`. */
export function roundWindow(
  { total, exceeded }: WindowTotal,
  traits: Signal,
  { lsb }: Window,
  params: Rounding,
  withLast: Signals,
): Signals {
  const mode = modeSignal(params, withLast);
  const specials = specialsOfTraits(traits, mode);
  const lost = specials.isNaN.or(exceeded.and(specials.isInfinity.not())).as('lost');
  const rounded = roundFixed({ word: total, lsb }, { ...specials, isNaN: lost }, params.output, { mode });
  return { overflow: lost.or(specials.isInfinity), ...resultSignals(rounded, params) };
}
