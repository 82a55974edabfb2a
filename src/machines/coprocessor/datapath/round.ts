import { leadingZeros, roundsAway, shiftLeft, shorten } from '../../../generator/blocks/index.js';
import { concat, constant, HIGH, LOW, mux, type Signal } from '../../../generator/hdl/index.js';
import {
  type Batch,
  chunkAt,
  eachLane,
  type Flags,
  isRegular,
  type Lane,
  lastChunk,
  NO_TAIL,
  topOnes,
  WIDE_EXPONENT,
  wide,
} from './number.js';

export interface Target {
  readonly mode: Signal;
  /** The fraction bits to keep, signed. Below zero, even the hidden bit lies under the last place. */
  readonly precision: Signal;
}

/** A magnitude with leading zeros, and the weight of its top bit. */
export interface Unnormalized<How> {
  readonly flags: Flags;
  readonly magnitude: Signal;
  readonly exponent: Signal;
  readonly how: How;
}

/** Two stages: count the zeros, then shift them out. */
export function normalizeLanes<H, R>(batch: Batch<Unnormalized<H>, R>, bits: number): Batch<Lane<H>, R> {
  const counted = eachLane(batch, 'count_zeros', (lane) => ({
    ...lane,
    zeros: leadingZeros(lane.magnitude),
  }));
  return eachLane(counted, 'normalize', ({ flags, magnitude, exponent, zeros, how }) => {
    const { kept, sticky } = shorten(shiftLeft(magnitude, zeros).dropHigh(1), bits + 1);
    const value = {
      ...flags,
      exponent: exponent.sub(wide(zeros)),
      fraction: kept.high(bits),
      tail: concat(kept.bit(0), sticky),
    };
    return { value, how };
  });
}

/** Decides in one stage. The next carries the increment up from the last place, `chunk` bits a cycle. */
export function roundLanes<H extends Target, R>(batch: Batch<Lane<H>, R>, chunk: number): Batch<Lane<H>, R> {
  const decided = batch.stage('cut', ({ lanes, rest }) => {
    const cuts = lanes.map(cut);
    return {
      lanes: cuts.map(({ kept: _, ...lane }) => lane),
      start: lastChunk(
        cuts.map(({ kept }) => kept),
        chunk,
      ),
      rest,
    };
  });
  const incremented = decided.loop('round', ({ lanes, start, rest }, turn) => {
    const index = turn.carry('index', start);
    index.next(index.now.sub(1));
    const sums = lanes.map(({ value: { fraction, ...others }, grows, how }, i) => {
      const [carry, result] = [
        turn.carry(`carry${i}`, grows),
        turn.carry(`fraction${i}`, constant(0, fraction.width)),
      ];
      const sum = chunkAt(fraction, chunk, index.now)
        .zeroExtend(chunk + 1)
        .add(0, carry.now);
      const value = { ...others, fraction: result.next(concat(sum.low(chunk), result.now.dropLow(chunk))) };
      return { value, carry: carry.next(sum.msb), how };
    });
    return { data: { lanes: sums, rest }, last: index.now.isZero() };
  });
  return incremented.map(({ lanes, rest }) => ({
    lanes: lanes.map(({ value, carry, how }) => ({
      value: { ...value, exponent: value.exponent.add(0, carry) },
      how,
    })),
    rest,
  }));
}

/** Fills the dropped bits with ones where the number grows, so that a carry into any chunk below will do. */
function cut<H extends Target>({ value, how }: Lane<H>): Lane<H> & { grows: Signal; kept: Signal } {
  const { mode, precision } = how;
  const [vanishes, regular] = [precision.msb, isRegular(value)];
  const kept = topOnes(precision, value.fraction.width).keepIf(regular.and(vanishes.not()));
  const whole = concat(HIGH, value.fraction, value.tail);
  const keeps = concat(vanishes.not(), kept, NO_TAIL);
  const withGuard = concat(vanishes.not().or(precision.all()), keeps.dropLow(1));
  const last = whole
    .and(keeps)
    .and(concat(keeps.dropHigh(1), LOW).not())
    .any();
  const [guard, sticky] = [whole.and(withGuard).and(keeps.not()).any(), whole.and(withGuard.not()).any()];
  const away = regular.and(roundsAway(mode, value.sign, { last, guard, sticky }));
  const grows = away.and(vanishes.not());
  const rounded = {
    ...value,
    zero: value.zero.or(vanishes.and(away.not())),
    open: value.open.or(regular.and(guard.or(sticky))),
    exponent: mux(vanishes, value.exponent.sub(precision.signExtend(WIDE_EXPONENT)), value.exponent),
    fraction: value.fraction.and(kept).or(kept.not().keepIf(grows)),
    tail: NO_TAIL,
  };
  return { value: rounded, how, grows, kept };
}
