import {
  anyOf,
  block,
  concat,
  delay,
  mapSignals,
  mux,
  Register,
  type Signal,
  type Signals,
  Wire,
} from '../../../generator/hdl/index.js';
import { SetTracker } from '../../../generator/kit/circuit/sets.js';
import { LUO_MARTONOSI } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import { pipelined } from '../../../generator/lower/pipelined.js';
import { type DelayedParams, PREDICTOR_BITS } from './params.js';
import { Pseudosum, roundPseudosums, selfAlign, type Words } from './pseudosum.js';

export const stalling: Architecture<DelayedParams> = {
  name: 'stalling',
  summary: 'a predictor on the top bits stalls for three cycles when a pseudosum may have overflowed',
  credit: LUO_MARTONOSI,
  plan: (params) => ({
    latency: null,
    interval: null,
    whyPauses: 'it stalls to compact a pseudosum; --arch chunked does not',
    build: (inputs) => build(params, inputs),
  }),
};

/** The shifter stalls with the input, so its stages are the unit's own. */
const FRONT_STAGES = 2;

function build(params: DelayedParams, { in_valid, in_last, a }: Signals): Signals {
  const ready = new Wire('ready', 1);
  const staging = { stages: FRONT_STAGES, enable: ready, valid: ['valid'] };
  const term = pipelined(
    'self_align',
    { valid: in_valid, last: in_last, a },
    staging,
    ({ valid, last, a }) => ({
      valid,
      last,
      ...selfAlign(a, params),
    }),
  );
  const set = new SetTracker(term.valid.and(ready).as('taken'), term.last);
  const pair = [0, 1].map((side) => new Pseudosum(side, params));

  const alarm = anyOf(...pair.map(({ sum, carry }) => mayOverflow(sum, carry)))
    .and(set.first.not())
    .as('alarm');
  const [adding, storing] = ['adding', 'storing'].map((name) => new Register(name, 1, 0));
  adding.next(alarm.and(adding.or(storing).not()));
  storing.next(adding);
  // The alarm stays up until the resolved totals are stored.
  ready.drive(alarm.not());

  const totals = pair.map(({ sum, carry }) => resolveInTwoCycles(sum, carry));
  for (const pseudosum of pair) {
    const compressed = pseudosum.with(term, set);
    const settled = afterStall(pair, totals, pseudosum.side, params);
    pseudosum.load(
      mapSignals(settled, (word, name) => mux(storing, word, compressed[name])),
      compressed.changes.or(storing),
    );
  }
  return {
    in_ready: ready,
    out_valid: set.done,
    result: roundPseudosums(pair, set.gather('traits', term.traits), params),
  };
}

/**
 * The sum of the words' top bits is the total's own, or one less. The words have a bit more than the
 * capacity, so the total is still whole when that sum leaves the capacity.
 */
export function mayOverflow(sum: Signal, carry: Signal): Signal {
  const top = sum.high(PREDICTOR_BITS).add(carry.high(PREDICTOR_BITS));
  return top.msb.xor(top.bit(PREDICTOR_BITS - 2));
}

/** The only carry chain near the loop. It works during a stall, a half in each cycle. */
function resolveInTwoCycles(sum: Signal, carry: Signal): Signal {
  return block('stall_adder', { sum, carry }, () => {
    const half = sum.width >> 1;
    const low = delay(
      sum
        .low(half)
        .zeroExtend(half + 1)
        .add(carry.low(half).zeroExtend(half + 1))
        .as('low'),
    );
    return concat(delay(sum.dropLow(half).add(carry.dropLow(half), low.msb).as('high')), low.dropHigh(1));
  });
}

/** A total beyond the capacity moves a digit up, to the other pseudosum. After a false alarm it stays, resolved. */
function afterStall(
  pair: readonly Pseudosum[],
  totals: readonly Signal[],
  side: number,
  { radix }: DelayedParams,
): Words {
  const [own, other] = [totals[side], totals[1 - side]];
  const [leaves, comes] = [own, other].map((total) => total.msb.xor(total.bit(total.width - 2)));
  const { tag } = pair[side];
  const arrivingTag = pair[1 - side].tag.add(1 - side);
  const joins = comes.and(arrivingTag.ge(tag));
  return {
    sum: own.keepIf(leaves.or(joins.and(arrivingTag.ne(tag))).not()),
    carry: other.dropLow(radix.base).signExtend(other.width).keepIf(joins),
    tag: mux(joins, arrivingTag, tag),
  };
}
