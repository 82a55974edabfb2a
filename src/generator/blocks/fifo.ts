import { bitLength } from '../../numbers/formats/bits.js';
import { block, currentGoal, mux, Ram, Register, type Signal, Wire } from '../hdl/index.js';

/** A queue whose oldest word is always in view. A word can leave in the cycle after it enters. */
export class Fifo {
  /** Unknown while the queue is empty. */
  readonly head: Signal;
  readonly isEmpty: Signal;
  readonly isFull: Signal;
  private readonly pushing = new Wire('push', 1);
  private readonly popping = new Wire('pop', 1);
  private readonly entering: Wire;

  constructor(name: string, depth: number, width: number) {
    this.entering = new Wire(`${name}_entering`, width);
    const [push, pop, word] = [this.pushing, this.popping, this.entering];
    const { head, isEmpty, isFull } = block('fifo', { push, pop, word }, () => {
      const words = new Ram(name, depth, width);
      const pointer = (label: string, moves: Signal): Signal => {
        const place = new Register(label, words.addressWidth, 0);
        const isLast = depth === 2 ** place.width ? undefined : place.eq(depth - 1);
        return place.next(isLast ? mux(isLast, 0, place.add(1)) : place.add(1), moves);
      };
      words.write(push, pointer('tail', push), word);
      const count = new Register('count', bitLength(BigInt(depth)), 0);
      // For a clock, the requests only choose, since they come late.
      if (currentGoal().period) count.next(mux(pop, count.sub(1), count.add(1)), push.xor(pop));
      else count.next(count.add(pop.replicate(count.width), push));
      return { head: words.read(pointer('front', pop)), isEmpty: count.isZero(), isFull: count.eq(depth) };
    });
    [this.head, this.isEmpty, this.isFull] = [head, isEmpty, isFull];
  }

  /** Call once. The caller keeps `when` low on a full queue, unless a word leaves in the same cycle. */
  push(when: Signal, word: Signal): void {
    this.pushing.drive(when);
    this.entering.drive(word);
  }

  /** Call once. The caller keeps `when` low on an empty queue. */
  pop(when: Signal): void {
    this.popping.drive(when);
  }
}
