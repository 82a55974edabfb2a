import { Fifo } from '../../../generator/blocks/fifo.js';
import { allOf, HIGH, mux, pack, Register, type Signal, type Signals } from '../../../generator/hdl/index.js';

/** A value, and any one-bit marks that go with it. */
type Entry = Signals & { readonly valid: Signal; readonly value: Signal };

/**
 * A queue that an entry passes in the same cycle when nothing is ahead of it and `take` is high. The value and its
 * marks are stored apart, so that a controller that reads only marks can run a pipeline stage ahead of the data.
 */
export function queued<E extends Entry>(
  name: string,
  entry: E,
  depth: number,
  take: Signal,
): { head: E; overflows: Signal } {
  const { valid, value, ...others } = entry;
  const marks = pack(Object.values<Signal>(others));
  // `take` depends on the oldest marks, so they wait in a register, and only the others in a memory.
  const isHolding = new Register(`${name}_is_holding`, 1, 0);
  const oldest = new Register(`${name}_oldest`, marks.width);
  const behind = depth > 1 ? new Fifo(`${name}_marks`, depth - 1, marks.width) : undefined;
  const isAlone = behind?.isEmpty ?? HIGH;
  const [enters, leaves] = [valid.and(isHolding.or(take.not())), take.and(isHolding)];
  behind?.push(allOf(valid, isHolding, isAlone.and(take).not()), marks);
  behind?.pop(take.and(isAlone.not()));
  oldest.next(mux(isAlone, marks, behind?.head ?? marks), take.or(isHolding.not()));
  isHolding.next(mux(take, isAlone.not().or(valid.and(isHolding)), valid.or(isHolding)));

  const values = new Fifo(name, depth, value.width);
  values.push(enters, value);
  values.pop(leaves);
  const bits = mux(isHolding, oldest, marks).split(1);
  const head = {
    ...Object.fromEntries(Object.keys(others).map((mark, i) => [mark, bits[i]])),
    valid: valid.or(isHolding),
    value: mux(isHolding, values.head, value),
  };
  return { head: head as E, overflows: allOf(valid, behind?.isFull ?? isHolding, take.not()) };
}
