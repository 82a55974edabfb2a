import { Fifo } from '../../../generator/blocks/fifo.js';
import { larger, traitsOf, unpack } from '../../../generator/blocks/index.js';
import { block, concat, delay, Register, type Signal, type Signals } from '../../../generator/hdl/index.js';
import { SetTracker } from '../../../generator/kit/circuit/sets.js';
import { HE_QIN_LU_ZHAO } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { accumulate } from '../shared/beats.js';
import type { GroupParams } from './model.js';
import { type Aligned, alignTo, roundGroup, sumWidth } from './stages.js';

export const serial: Architecture<GroupParams> = {
  name: 'serial',
  summary:
    'a queue delays each group while its largest exponent is found; only integer adders are in tight loops',
  credit: HE_QIN_LU_ZHAO,
  plan(params, options) {
    const help = 'pipeline stages of the adder that joins the groups';
    const stages = options.integer('adder-stages', {
      help,
      default: Math.min(9, params.group),
      min: 1,
      max: params.group,
    });
    return { latency: null, build: (inputs) => build(params, stages, inputs) };
  },
};

function build(params: GroupParams, stages: number, inputs: Signals): Signals {
  const { input, output, round: mode } = params;
  const { valid, code, largest, endsGroup, endsSet } = delayedByAGroup(params, inputs);
  const term = unpack(code, input);
  const group = new SetTracker(valid, endsGroup);
  const sum = splitAccumulator(alignTo(largest, term, params), group, sumWidth(params));
  const value = roundGroup(sum, delay(largest), group.gather('traits', traitsOf(term)), params);
  // A set's last group may be short, and come while the adder is busy.
  const total = accumulate(
    { valid: group.done, value, last: delay(endsSet) },
    { format: output, mode, stages },
    stages,
  );
  return { out_valid: total.valid, result: total.value };
}

/** A group starts to leave once its last term is in, and the next one enters behind it. */
function delayedByAGroup({ input, group }: GroupParams, { in_valid, in_last, a }: Signals): Signals {
  return block('group_queue', { in_valid, in_last, a }, () => {
    const place = new Register('place', ceilLog2(group), 0);
    const closes = in_last.or(place.eq(group - 1)).as('closes');
    place.next(place.add(1).keepIf(closes.not()), in_valid);
    const running = new Register('running', input.exponentBits, 0);
    const newest = larger(running, unpack(a, input).exponent.bits).as('newest');
    running.next(newest.keepIf(closes.not()), in_valid);

    const [terms, maxima] = [new Fifo('terms', group, a.width + 2), new Fifo('maxima', group, newest.width)];
    const valid = maxima.isEmpty.not();
    const [endsGroup, endsSet] = terms.head.high(2).split(1);
    terms.push(in_valid, concat(in_last, closes, a));
    terms.pop(valid);
    maxima.push(in_valid.and(closes), newest);
    maxima.pop(valid.and(endsGroup));
    return { valid, code: terms.head.dropHigh(2), largest: maxima.head, endsGroup, endsSet };
  });
}

/** Two halves, each with headroom of its own, so that no carry crosses between them until the group ends. */
function splitAccumulator({ word, carry }: Aligned, group: SetTracker, width: number): Signal {
  return block('split_accumulator', { word, carry }, () => {
    const half = word.width >> 1;
    const headroom = width - word.width;
    const [low, high] = [new Register('low', half + headroom), new Register('high', width - half)];
    low.next(group.soFar(low).add(word.low(half).zeroExtend(low.width), carry), group.taken);
    high.next(group.soFar(high).add(word.dropLow(half).signExtend(high.width)), group.taken);
    return concat(high.add(low.dropLow(half).zeroExtend(high.width)), low.low(half));
  });
}
