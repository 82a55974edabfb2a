import type { Flow } from '../../../generator/blocks/flow.js';
import { Register, type Signal } from '../../../generator/hdl/index.js';

/** Counts what has entered and not yet left. */
export function occupancy(name: string, width: number, enters: Signal, leaves: Signal): Signal {
  const count = new Register(name, width, 0);
  return count.next(count.add(leaves.replicate(width), enters));
}

/** Holds each store until memory has acknowledged all its `requests`. */
export function acknowledged<R>(stores: Flow<{ requests: Signal; rest: R }>, acknowledge: Signal): Flow<R> {
  return stores.loop('await_memory', ({ requests, rest }, { active }) => {
    const count = new Register('acknowledged', requests.width + 2, 0);
    const wanted = requests.zeroExtend(count.width);
    const proceeds = count.ge(wanted);
    count.next(count.add(wanted.negate().keepIf(active.and(proceeds)), acknowledge));
    return { data: rest, proceeds };
  });
}
