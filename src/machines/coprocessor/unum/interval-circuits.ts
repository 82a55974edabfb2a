// The g-layer's operators. Scalars go through them as closed points, with one mode for both ends.

import { either, type Flow } from '../../../generator/blocks/flow.js';
import { allOf, anyOf, concat, LOW, mux, pack, type Signal } from '../../../generator/hdl/index.js';
import { addLanes } from '../datapath/add.js';
import { comparePairs, type Order } from '../datapath/compare.js';
import { multiplyLanes } from '../datapath/multiply.js';
import { type Batch, type Float, intoRange, type Lane, modeCode, packWord } from '../datapath/number.js';
import { roundLanes, type Target } from '../datapath/round.js';
import { CHUNK } from '../isa/register.js';

/** The left end, and the right. */
export type Ends = readonly Float[];

export interface Rounding {
  readonly isInterval: Signal;
  /** That of scalars. */
  readonly mode: Signal;
}

export interface Job<R> extends Rounding {
  readonly a: Ends;
  readonly b: Ends;
  readonly precision: Signal;
  readonly rest: R;
}

export type Result<R> = Flow<{ word: Signal; rest: R }>;

export function modeAt(side: number, { isInterval, mode }: Rounding): Signal {
  return mux(isInterval, modeCode(side ? 'rup' : 'rdn'), mode);
}

/** A register's word. NaN spreads to both ends, an interval's zero has no sign, and a scalar is closed. */
export function packEnds(ends: Ends, isInterval: Signal, undefinedResult = LOW): Signal {
  const nan = anyOf(undefinedResult, ...ends.map((end) => end.nan));
  return pack(
    ends.map((end) => {
      const sign = end.sign.and(allOf(isInterval, end.zero, end.infinite.not()).not());
      return concat(allOf(end.open, isInterval, nan.not()), packWord({ ...end, sign, nan }));
    }),
  );
}

const isClosedInfinity = ({ infinite, open }: Float): Signal => infinite.and(open.not());
const isClosedZero = ({ zero, open }: Float): Signal => zero.and(open.not());

function finish<R>(batch: Batch<Lane<Target>, { isInterval: Signal; invalid: Signal; rest: R }>): Result<R> {
  return roundLanes(batch, CHUNK).stage('specials', ({ lanes, rest: { isInterval, invalid, rest } }) => {
    const ends = lanes.map(({ value, how }) => intoRange(value, how.mode, how.precision));
    return { word: packEnds(ends, isInterval, invalid), rest };
  });
}

export function intervalAdder<R>(jobs: Flow<Job<R>>): Result<R> {
  const pairs = jobs.stage('fetch', (job) => {
    // An infinity that an interval holds swallows any open end, even an opposite infinity.
    const unlessSwallowed = (end: Float, other: Float): Float => {
      const stays = isClosedInfinity(other).and(end.open).not();
      return { ...end, infinite: end.infinite.and(stays), open: end.open.and(stays) };
    };
    const lanes = job.a.map((a, side) => ({
      a: unlessSwallowed(a, job.b[side]),
      b: unlessSwallowed(job.b[side], a),
      how: { mode: modeAt(side, job), precision: job.precision },
    }));
    return { lanes, rest: { isInterval: job.isInterval, invalid: LOW, rest: job.rest } };
  });
  return finish(addLanes(pairs, CHUNK));
}

/** Four multipliers give the corners, and two rounds of comparisons the outermost. */
export function intervalMultiplier<R>(jobs: Flow<Job<R>>): Result<R> {
  const pairs = jobs.stage('fetch', ({ a, b, isInterval, mode, precision, rest }) => {
    const attains = (x: Float): Signal => isClosedZero(x).or(isClosedInfinity(x));
    const lanes = a.flatMap((x) =>
      b.map((y) => ({
        a: x,
        b: y,
        how: { attained: attains(x).or(attains(y)), vanishes: isClosedZero(x).or(isClosedZero(y)) },
      })),
    );
    const invalid = anyOf(
      ...[...a, ...b].map(({ nan }) => nan),
      anyOf(...a.map(isClosedInfinity)).and(holdsZero(b)),
      anyOf(...b.map(isClosedInfinity)).and(holdsZero(a)),
    );
    return { lanes, rest: { isInterval, mode, precision, invalid, rest } };
  });
  const corners = multiplyLanes(pairs).map(({ lanes, rest }) => {
    const [p, q, r, s] = lanes.map(({ value, how: { attained, vanishes } }): Float => {
      const [nan, infinite] = [value.nan, value.infinite].map((flag) => flag.and(vanishes.not()));
      return { ...value, nan, infinite, open: value.open.and(attained.not()) };
    });
    const pairs = [[p, q] as const, [r, s] as const];
    return { pairs, rest: { pairs, rest } };
  });
  const halves = comparePairs(corners, CHUNK).map(({ orders, rest: { pairs: earlier, rest } }) => {
    const pairs = [0, 1].map(
      (side) => [outermost(side, earlier[0], orders[0]), outermost(side, earlier[1], orders[1])] as const,
    );
    return { pairs, rest: { pairs, rest } };
  });
  const ends = comparePairs(halves, CHUNK).map(({ orders, rest: { pairs, rest } }) => ({
    lanes: pairs.map((pair, side) => ({
      value: outermost(side, pair, orders[side]),
      how: { mode: modeAt(side, rest), precision: rest.precision },
    })),
    rest: { isInterval: rest.isInterval, invalid: rest.invalid, rest: rest.rest },
  }));
  return finish(ends);
}

function holdsZero([left, right]: Ends): Signal {
  return mux(left.zero, left.open.not(), left.sign).and(mux(right.zero, right.open.not(), right.sign.not()));
}

/** A closed end wins a tie. A corner that is only a limit without a value, such as 0 × ∞, never wins. */
function outermost(side: number, [x, y]: readonly [Float, Float], { less, equal, greater }: Order): Float {
  return either(anyOf(x.nan, side ? less : greater, equal.and(y.open.not())), y, x);
}

/** Four comparators give the flags of `gcmp`. */
export function intervalComparator<R>(
  jobs: Flow<{ a: Ends; b: Ends; rest: R }>,
): Flow<{ flags: Signal; rest: R }> {
  const pairs = jobs.stage('fetch', ({ a, b, rest }) => ({
    pairs: a.flatMap((x) => b.map((y) => [x, y] as const)),
    rest: { open: [...a, ...b].map(({ open }) => open), rest },
  }));
  return comparePairs(pairs, CHUNK).map(({ orders, rest: { open, rest } }) => {
    const [[ll, lr, rl, rr], [aLeft, aRight, bLeft, bRight]] = [orders, open];
    const equal = allOf(ll.equal, rr.equal, aLeft.eq(bLeft), aRight.eq(bRight));
    const [above, below] = [
      lr.greater.or(lr.equal.and(aLeft.or(bRight))),
      rl.less.or(rl.equal.and(aRight.or(bLeft))),
    ];
    const apart = above.or(below);
    return {
      flags: pack([
        equal,
        apart,
        apart.not(),
        above,
        below,
        ...orders.flatMap((order) => [order.greater, order.less, order.equal]),
      ]),
      rest,
    };
  });
}
