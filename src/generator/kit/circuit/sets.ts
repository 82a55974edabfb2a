import { bitLength, mask } from '../../../numbers/formats/bits.js';
import { runningSum } from '../../blocks/running-sum.js';
import { constant, delay, LOW, mux, Register, type Signal, type Signals } from '../../hdl/index.js';

/** Where a stream of items stands within its sets. */
export class SetTracker {
  /** The next item starts a set. */
  readonly first: Signal;
  /** The last item went in on the previous edge, so the registers hold a whole set. */
  readonly done: Signal;

  constructor(
    /** High on an edge that takes an item. */
    readonly taken: Signal,
    last: Signal,
  ) {
    this.first = new Register('first', 1, 1).next(last, taken);
    this.done = new Register('done', 1, 0).next(taken.and(last));
  }

  /** A register's value so far in this set: zero for the first item, so that no cycle goes to clearing. */
  soFar(register: Signal): Signal {
    return register.keepIf(this.first.not());
  }

  /** The OR of `value` over the items of the set. */
  gather(name: string, value: Signal): Signal {
    const gathered = new Register(name, value.width);
    return gathered.next(this.soFar(gathered).or(value), this.taken);
  }

  /** High once the set has more than `most` terms, given how many each item brings. */
  exceeds(most: number, counted: Signal): Signal {
    const width = Math.max(bitLength(BigInt(most)), counted.width);
    // The count starts so high that one term too many carries out of it.
    const start = constant(mask(width) - BigInt(most), width);
    const soFar = (count: Signal, low: number): Signal =>
      mux(this.first, start.dropLow(low).low(count.width), count);
    return this.gather(
      'too_many',
      runningSum('term_count', counted.zeroExtend(width), LOW, this.taken, soFar, true).carry,
    );
  }
}

/** The inputs as they were with a set's last item, for the cycle in which `done` is high. */
export function withLastItem(inputs: Signals): Signals {
  return inputs.mode ? { mode: delay(inputs.mode) } : {};
}
