import {
  block,
  constant,
  mux,
  Register,
  type Signal,
  type Signals,
} from '../../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../../numbers/formats/bits.js';

/** Hands an item's lanes one at a time to a unit that takes a single term. It adds no delay to the first. */
export function serialize(
  inputs: Signals,
  lanes: number,
  unitReady: Signal,
): { terms: Signals; ready: Signal } {
  if (lanes === 1) return { terms: inputs, ready: unitReady };
  return block('serializer', { ...inputs, unitReady }, () => {
    const left = new Register('left', ceilLog2(lanes), 0);
    const isEmpty = left.isZero().as('is_empty');
    const valid = isEmpty.not().or(inputs.in_valid);
    left.next(mux(isEmpty, constant(lanes - 1, left.width), left.sub(1)), valid.and(unitReady));

    const nextLane = (name: string): Signal => {
      const width = inputs[name].width / lanes;
      const waiting = new Register(`${name}_waiting`, inputs[name].width - width);
      const queue = mux(isEmpty, inputs[name], waiting.zeroExtend(inputs[name].width));
      waiting.next(queue.dropLow(width), unitReady);
      return queue.low(width);
    };
    const held = (name: string): Signal =>
      new Register(`${name}_held`, inputs[name].width).next(inputs[name], isEmpty);
    const terms = {
      in_valid: valid,
      in_last: left.eq(1).and(held('in_last')),
      a: nextLane('a'),
      in_skip: nextLane('in_skip'),
      ...(inputs.b && { b: nextLane('b') }),
      // Only the last term's mode counts, and that term is never an item's first.
      ...(inputs.mode && { mode: held('mode') }),
    };
    return { terms, ready: isEmpty.and(unitReady) };
  });
}
