import { InputError } from '../../base/errors.js';
import { negateIf, round, specialsOfTraits, traitsOf, unpack } from '../../generator/blocks/index.js';
import {
  anyOf,
  block,
  concat,
  LOW,
  mux,
  Register,
  type Signal,
  type Signals,
  Wire,
} from '../../generator/hdl/index.js';
import { aimedSets, directedSets } from '../../generator/kit/cases/sets.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { itemPorts } from '../../generator/kit/definition/lanes.js';
import type { Options } from '../../generator/kit/definition/options.js';
import { rowsAsSets, serialOptionsFor, theTerms } from '../../generator/kit/definition/reduction.js';
import type { Items, Values } from '../../generator/kit/definition/unit.js';
import { roundedOnce } from '../../generator/kit/model/rounded-result.js';
import { HighRadix, usualBase } from './shared/high-radix.js';
import { threeCycleAdd } from './shared/high-radix-adder.js';
import { type IeeeSum, readIeeeSum, readOneLane, resultCode, valueReader } from './shared/ieee-sum.js';

interface Params extends IeeeSum {
  readonly radix: HighRadix;
}

/**
 * The adder's operands in a set's first cycles; B goes on after them.
 * A: output buffer + adder output. B: input + adder output. C: input buffer + input. D: input + 0.
 */
const SCHEDULE = 'DACBABBC';

export const highRadixSum = streamUnit<Params>({
  name: 'high-radix-sum',
  summary: 'a truncating sum in a large radix, with a three-cycle loop and no stall between sets',
  architectures: [
    {
      name: 'three-cycle',
      summary:
        'three interleaved partial sums in one adder, which a fixed schedule merges as the next set starts',
      credit: 'Krishna K. Nagar and Jason D. Bakos, "A High-Performance Double Precision Accumulator"',
      plan: (params) => ({
        latency: null,
        gapless: SCHEDULE.length,
        whyPauses: 'it pads a shorter set with zeros',
        build: (inputs) => build(params, inputs),
      }),
    },
  ],
  configure,
  contract: (params) =>
    `The sum of ${theTerms(params)} in radix 2^${params.radix.base}, as three interleaved partial sums, ` +
    `${roundedOnce(params.output, params)}. Each addition rounds its operand with the smaller exponent down to the ` +
    `other's last digit, with no guard digit: {2, −(2 − 2^−${params.input.fractionBits})} gives 0 where 2 starts a ` +
    "digit. A result comes in the eighth cycle of the next set, or of a flush when none follows, so a gap in a set's first " +
    'eight items also delays the result before it.',
  ports: (params) => ({ inputs: itemPorts(params), outputs: { result: params.output.width } }),
  model,
  directed: directedSets,
  aimed: (params) => aimedSets(params),
  data: rowsAsSets,
  candidates: (job) => (job.kind === 'sum' ? [serialOptionsFor(job)] : []),
  small: { format: 'fp16', base: 4 },
  sweep: [
    { format: 'fp64', base: 128 },
    { in: 'bf16', out: 'fp16', base: 2, round: 'rdn' },
    { in: 'e5m2', out: 'fp32', base: 64, round: 'rod' },
  ],
});

function configure(options: Options): Params {
  const sum = { ...readIeeeSum(options), lanes: readOneLane(options) };
  const help = 'bits in a digit: a power of two';
  const base = options.integer('base', { help, default: usualBase(sum.input), min: 2, max: 512 });
  if (!Number.isInteger(Math.log2(base)))
    throw new InputError(`--base must be a power of two, such as 32 or 64, not ${base}`);
  return { ...sum, radix: new HighRadix(sum.input, base) };
}

function model(params: Params): (items: Items) => Values {
  const { radix } = params;
  const read = valueReader(params);
  type Chain = ReturnType<HighRadix['split']>;
  const add = (a: Chain, b: Chain): Chain => {
    const digit = Math.max(a.digit, b.digit);
    const [x, y] = [a, b].map((part) => part.integer >> BigInt(radix.base * (digit - part.digit)));
    const fits = BigInt.asIntN(radix.termWidth + 1, x + y) === x + y;
    return fits ? { integer: x + y, digit } : { integer: (x + y) >> BigInt(radix.base), digit: digit + 1 };
  };
  return (items) => {
    const values = read(items);
    const x = (place: number): Chain =>
      values[place - 1] ? radix.split(values[place - 1]) : { integer: 0n, digit: 0 };
    // The chains as they leave the adder after the schedule.
    const chains = [
      [2, 3, 6],
      [1, 4, 7],
      [5, 8],
    ].map((places) => places.map(x).reduce(add));
    for (let place = SCHEDULE.length + 1; place <= values.length; place++)
      chains.push(add(x(place), chains.splice(0, 1)[0]));
    const { integer, digit } = chains.reduce(add);
    return { result: resultCode(params, radix.join(integer, digit), values) };
  };
}

function build(params: Params, { in_valid, in_last, a }: Signals): Signals {
  const { input, output, radix, round: mode } = params;
  const { ready, taken, steps, starts, emits, routing } = controller(in_valid, in_last);
  const term = unpack(a, input);
  const { magnitude, digit } = radix.convert(term);
  const incoming = concat(digit, negateIf(magnitude.zeroExtend(radix.termWidth + 1), term.sign))
    .keepIf(taken)
    .as('incoming');

  const sum = new Wire('sum', incoming.width);
  const inputBuffer = new Register('input_buffer', sum.width).next(incoming, steps.and(routing.A));
  const outputBuffer = new Register('output_buffer', sum.width).next(sum, steps.and(routing.C.or(routing.D)));
  const first = mux(routing.A, outputBuffer, incoming);
  const second = mux(routing.C, inputBuffer, sum.keepIf(routing.D.not()));
  sum.drive(threeCycleAdd(first, second, radix, steps));

  const traits = new Register('traits', traitsOf(term).width);
  traits.next(traits.keepIf(starts.not()).or(traitsOf(term).keepIf(taken)), steps);
  const specials = specialsOfTraits(new Register('previous_traits', traits.width).next(traits, starts), mode);
  const total = {
    sign: LOW,
    significand: sum.dropHigh(radix.digitWidth),
    signed: true,
    exponent: radix.exponentOf(sum.high(radix.digitWidth)),
  };
  return { in_ready: ready, out_valid: emits, result: round(total, specials, output, { mode }).result };
}

interface Control {
  readonly ready: Signal;
  readonly taken: Signal;
  /** The loop moves only on an item or a zero of padding, so gaps change nothing. */
  readonly steps: Signal;
  readonly starts: Signal;
  readonly emits: Signal;
  readonly routing: Readonly<Record<'A' | 'C' | 'D', Signal>>;
}

/** Nine states. Zeros pad a short set, and make up a whole one when a result is owed and no set follows. */
function controller(valid: Signal, last: Signal): Control {
  return block('controller', { valid, last }, () => {
    const state = new Register('state', 4, 0);
    const [isPadding, isOwed, isDue] = ['is_padding', 'is_owed', 'is_due'].map(
      (name) => new Register(name, 1, 0),
    );
    const taken = valid.and(isPadding.not());
    const pads = isPadding.or(state.isZero().and(isOwed).and(valid.not())).as('pads');
    const steps = taken.or(pads);
    const starts = steps.and(state.isZero());
    const ends = pads.or(last);
    const [isEighth, isSteady] = [state.eq(SCHEDULE.length - 1), state.msb];
    const isLongEnough = isEighth.or(isSteady);
    state.next(state.add(0, isSteady.not()).keepIf(ends.and(isLongEnough).not()), steps);
    isPadding.next(ends.and(isLongEnough.not()), steps);
    isOwed.next(taken, starts);
    isDue.next(isOwed, starts);
    const when = (letter: string): Signal =>
      anyOf(...[...SCHEDULE].flatMap((routing, i) => (routing === letter ? state.eq(i) : [])));
    const routing = { A: when('A'), C: when('C'), D: when('D') };
    return { ready: isPadding.not(), taken, steps, starts, emits: steps.and(isEighth).and(isDue), routing };
  });
}
