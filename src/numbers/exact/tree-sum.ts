import { InputError } from '../../base/errors.js';
import { ceilLog2 } from '../formats/bits.js';
import { exactSum, type Finite, finite, leadingExponent } from '../formats/exact-value.js';
import { FP64 } from '../formats/names.js';
import { fromNumber, powerOfTwo } from '../formats/number.js';
import { sum } from './sum.js';

/** What `treeSum` found. */
export interface TreeSum {
  /** The correctly rounded sum, as `sum` gives it. */
  readonly sum: number;
  /** How many times the values, and then their residues, went through the tree. */
  readonly passes: number;
  /** The non-zero residues that were left, too small to matter. */
  readonly residues: number;
}

/**
 * Adds values in a balanced tree, level by level, then adds `last` to the root. An odd value at a level's
 * end is paired with `nothing`. The residues come in the order of the additions.
 */
export function treePass<T>(
  values: readonly T[],
  last: T,
  nothing: T,
  twoSum: (a: T, b: T) => readonly [T, T],
): { total: T; residues: T[] } {
  const residues: T[] = [];
  const add = (a: T, b: T): T => {
    const [total, residue] = twoSum(a, b);
    residues.push(residue);
    return total;
  };
  let level = values;
  do {
    const below = level;
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, i) =>
      add(below[2 * i], below[2 * i + 1] ?? nothing),
    );
  } while (level.length > 1);
  return { total: add(level[0], last), residues };
}

function twoSum(a: number, b: number): [number, number] {
  const total = a + b;
  if (!Number.isFinite(total))
    throw new InputError('a partial sum in the tree overflows; sum() has no such limit');
  return [total, Math.abs(a) >= Math.abs(b) ? b - (total - a) : a - (total - b)];
}

const exponentOf = (value: number): number => leadingExponent(fromNumber(value) as Finite);

/** A running total, and what its passes have not yet absorbed. */
class Iteration {
  passes = 0;
  /** The residue of the addition to the total. */
  remainder = 0;
  nonZero = 0;
  /** The other residues add up to less than this power of two; zero if there are none. */
  bound = finite(0, 0n, 0);

  constructor(
    private pending: number[],
    public total: number,
  ) {}

  pass(): void {
    const { total, residues } = treePass(this.pending, this.total, -0, twoSum);
    [this.total, this.remainder] = [total, residues.pop() ?? 0];
    const left = residues.filter((residue) => residue !== 0);
    const largest = left.reduce((most, residue) => Math.max(most, Math.abs(residue)), 0);
    this.nonZero = left.length;
    this.bound =
      largest === 0 ? finite(0, 0n, 0) : finite(0, 1n, ceilLog2(left.length) + exponentOf(largest) + 1);
    this.pending = [...left, this.remainder];
    this.passes++;
  }

  /** The lowest and the highest that the true sum can be, rounded. */
  ends(): number[] {
    const known = [this.total, this.remainder].map(fromNumber);
    return ([1, 0] as const).map((sign) =>
      FP64.decode(FP64.round(exactSum([...known, { ...this.bound, sign }])).code),
    );
  }

  /** Takes the remainder out of the pending values and starts a new total from it, less `offset`. */
  restart(offset: number): void {
    this.pending[this.pending.length - 1] = 0;
    this.total = this.remainder - offset;
  }
}

/**
 * The sum by iterated residues of Kadric, Gurniak and DeHon, in fp64. It is the reference for the
 * `tree-sum` unit and shows how many passes some data needs; `sum` is far faster.
 */
export function treeSum(values: Iterable<number>): TreeSum {
  const terms = Array.from(values);
  if (terms.length === 0 || !terms.every(Number.isFinite)) return { sum: sum(terms), passes: 0, residues: 0 };
  const state = new Iteration(terms, -0);
  const done = (result: number): TreeSum => ({ sum: result, passes: state.passes, residues: state.nonZero });
  do {
    state.pass();
    const [lowest, highest] = state.ends();
    if (state.nonZero === 0 || lowest === highest) return done(state.total);
  } while (state.remainder === 0 || state.bound.exponent >= exponentOf(state.remainder));

  // A near tie: the remainder blocks the total, so only the side of the halfway point is sought.
  const { total: frozen, remainder } = state;
  const half = Math.sign(remainder) * halfGap(frozen, remainder);
  state.restart(half);
  for (;;) {
    state.pass();
    const [lowest, highest] = state.ends().map(Math.sign);
    if (lowest !== highest) continue;
    return done(lowest === 0 ? frozen + half : lowest === Math.sign(half) ? frozen + 2 * half : frozen);
  }
}

/** Half the distance to the neighbour on one side. Below a power of two the spacing halves. */
function halfGap(value: number, side: number): number {
  const exponent = exponentOf(value);
  const isInward = value < 0 !== side < 0;
  return powerOfTwo(exponent - (isInward && Math.abs(value) === powerOfTwo(exponent) ? 54 : 53));
}
