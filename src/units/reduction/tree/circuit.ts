import { Fifo } from '../../../generator/blocks/fifo.js';
import { specialsOfTraits, TRAITS_WIDTH } from '../../../generator/blocks/index.js';
import { twoSum } from '../../../generator/blocks/two-sum.js';
import {
  concat,
  constant,
  delay,
  firstOf,
  HIGH,
  LOW,
  mapSignals,
  mux,
  pack,
  Register,
  reduceTree,
  type Signal,
  type Signals,
  Wire,
} from '../../../generator/hdl/index.js';
import { countedLanes, lanesOf, traitsOfLanes } from '../../../generator/kit/circuit/lanes.js';
import { SetTracker } from '../../../generator/kit/circuit/sets.js';
import { pipelined } from '../../../generator/lower/pipelined.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { Beats } from '../shared/beats.js';
import { type Convergence, converges, track } from './convergence.js';
import type { TreeParams } from './params.js';
import { mostResidues, streamingBlock } from './streaming-block.js';

/** Sets that may be under way at once. */
const SETS_IN_FLIGHT = 4;

/** The first pass: its total, its residues for the second, and those that it drops on the way. */
interface FirstPass {
  readonly ready: Signal;
  readonly residues: Beats;
  /** Valid in the cycle in which `residues` shows the set's last. */
  readonly total: Signal;
  readonly dropped: readonly Signal[];
}

export function treeCircuit(params: TreeParams, inputs: Signals): Signals {
  const { input: format, maxTerms } = params;
  // An item beyond the capacity is dropped unless it ends its set.
  const longest = maxTerms + 2;
  const lanes = lanesOf(params, inputs);
  const facts = new Fifo('facts', SETS_IN_FLIGHT + 1, TRAITS_WIDTH + 1);
  const open = new Register('open_sets', ceilLog2(SETS_IN_FLIGHT + 1), 0);
  const hasRoom = open.ne(SETS_IN_FLIGHT).as('has_room');

  const ready = new Wire('ready', 1);
  const set = new SetTracker(inputs.in_valid.and(ready).as('taken'), inputs.in_last);
  const counted = countedLanes(lanes);
  const tooMany = set.exceeds(maxTerms, counted);
  facts.push(set.done, concat(tooMany, set.gather('traits', traitsOfLanes(lanes))));
  const isWanted = inputs.in_last.or(counted.any().and(set.soFar(tooMany).not()));
  const values = inputs.a
    .split(format.width)
    .map((code, lane) => mux(lanes[lane].counts, code, format.signBit));
  const entering = {
    valid: inputs.in_valid.and(hasRoom).and(isWanted),
    value: pack(values),
    last: inputs.in_last,
  };

  const moves = new Wire('first_pass_moves', 1);
  const first = (params.lanes === 1 ? oneLane : severalLanes)(params, entering, longest, moves);
  ready.drive(first.ready.and(hasRoom));
  const handsOver = first.residues.valid.and(moves).as('hands_over');
  const totals = new Fifo('first_totals', SETS_IN_FLIGHT, format.width);
  totals.push(handsOver.and(first.residues.last), first.total);

  const second = streamingBlock(
    params,
    { ...first.residues, valid: handsOver },
    { longest: mostResidues(longest), addend: totals.head, advance: HIGH },
  );
  const done = second.residues.valid.and(second.residues.last).as('done');
  totals.pop(second.takesAddend);
  facts.pop(done);
  open.next(open.add(done.replicate(open.width), set.taken.and(inputs.in_last)));
  // Dropped residues leave at the hand-over, so those of the next set must wait for this set's result.
  const ends = handsOver.and(first.residues.last);
  const isWaiting = params.lanes > 1 ? new Register('is_waiting', 1, 0).next(ends, ends.or(done)) : LOW;
  moves.drive(second.ready.and(isWaiting.not()));

  const residues = [
    second.residues.value.keepIf(second.residues.valid),
    ...first.dropped.map((code) => code.keepIf(handsOver)),
  ];
  const tracked = track(residues, done, format, maxTerms);
  const convergence = converges(second.total, second.residues.value, tracked, format);
  const outputs = { ...verdict(params, second.total, convergence, facts.head), residue: pack(residues) };
  return {
    in_ready: ready,
    out_valid: delay(done, 1, { resetValue: 0 }),
    residue_valid: delay(outputs.residue.any(), 1, { resetValue: 0 }),
    ...mapSignals(outputs, (signal, name) => delay(signal.as(`next_${name}`))),
  };
}

function oneLane(params: TreeParams, entering: Beats, longest: number, advance: Signal): FirstPass {
  const addend = constant(params.input.signBit, params.input.width);
  return { ...streamingBlock(params, entering, { longest, addend, advance }), dropped: [] };
}

/**
 * A tree of adders sums an item's lanes, and a second one their residues. That correction waits in a queue,
 * and one more adder joins it to a residue of the streaming block.
 */
function severalLanes(params: TreeParams, entering: Beats, longest: number, advance: Signal): FirstPass {
  const { input: format, lanes, stages } = params;
  const into = (residues: Signal[]) => (a: Signal, b: Signal) => {
    const { result, residue } = twoSum(a, b, format);
    residues.push(residue);
    return result;
  };
  const ready = new Wire('trees_move', 1);
  const depth = stages * (ceilLog2(lanes) + ceilLog2(lanes - 1));
  const item = pipelined(
    'lane_trees',
    entering,
    { stages: depth, enable: ready, valid: ['valid'] },
    ({ valid, value, last }) => {
      const [residues, dropped]: Signal[][] = [[], []];
      const sum = reduceTree(value.split(format.width), into(residues));
      const correction = reduceTree(residues, into(dropped));
      return { valid, last, value: sum, extras: pack([correction, ...dropped]) };
    },
  );
  const corrections = new Fifo('corrections', longest, item.extras.width + 1);
  const inner = oneLane(
    params,
    { ...item, valid: item.valid.and(corrections.isFull.not()) },
    longest,
    advance,
  );
  ready.drive(inner.ready.and(corrections.isFull.not()));
  corrections.push(item.valid.and(ready), concat(item.last, item.extras));

  // The block makes at least as many residues as it takes values. The last few meet no correction.
  const passes = inner.residues.valid.and(advance);
  const isSpent = new Register('is_spent', 1, 0);
  isSpent.next(isSpent.or(corrections.head.msb).and(inner.residues.last.not()), passes);
  corrections.pop(passes.and(isSpent.not()));
  const extras = corrections.head.dropHigh(1).keepIf(isSpent.not());
  const merged = pipelined(
    'merge',
    { ...inner.residues, extras, total: inner.total },
    { stages, enable: advance, valid: ['valid'] },
    ({ value, extras, ...rest }) => {
      const { result, residue } = twoSum(value, extras.low(format.width), format);
      return { ...rest, value: result, dropped: concat(extras.dropLow(format.width), residue) };
    },
  );
  const { valid, value, last, total, dropped } = merged;
  return { ready, residues: { valid, value, last }, total, dropped: dropped.split(format.width) };
}

/** Special values decide the result by themselves, whatever the tree made of them. */
function verdict(
  { input: format }: TreeParams,
  total: Signal,
  { isCertain, isBlocked }: Convergence,
  facts: Signal,
): Signals {
  const specials = specialsOfTraits(facts.dropHigh(1), 'rne');
  const isSpecial = specials.isNaN.or(specials.isInfinity);
  const magnitude = total.dropHigh(1);
  const overflow = facts.msb.or(magnitude.high(format.exponentBits).all().and(isSpecial.not()));
  const result = firstOf(
    [
      [specials.isNaN, constant(format.nanCode ?? 0n, format.width)],
      [
        specials.isInfinity,
        concat(specials.infinitySign, constant(format.infinityCode ?? 0n, magnitude.width)),
      ],
    ],
    concat(mux(magnitude.isZero(), specials.zeroSign, total.msb), magnitude),
  );
  const isSettled = isSpecial.or(isCertain);
  return {
    result,
    overflow,
    converged: isSettled.and(overflow.not()),
    tie: isBlocked.and(isSettled.or(overflow).not()),
  };
}
