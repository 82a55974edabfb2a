import {
  block,
  concat,
  constant,
  HIGH,
  LOW,
  mapSignals,
  mux,
  named,
  Register,
  type Signal,
  type Signals,
} from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import type { Digits, Quotient, Root } from './digits.js';

/**
 * Finds one bit in each step, without restoring: a remainder that has gone negative stays so, and the next
 * step adds where it would have subtracted. A step is thus one carry chain.
 */
export interface Recurrence {
  readonly steps: number;
  /** `remainder` is in two's complement, and the rest unsigned. A step may widen them. */
  readonly start: Signals;
  step(state: Signals): Signals;
  finish(state: Signals): Digits;
}

const NO_DIGITS = constant(0, 0);

export function dividing({ x, y, bits }: Quotient): Recurrence {
  // The remainder lies in [−y, y) before it doubles. Doubling y instead makes the first step like the others.
  const width = y.width + 2;
  return {
    steps: bits,
    start: { remainder: x.zeroExtend(width), divisor: y, digits: NO_DIGITS },
    step({ remainder, divisor, digits }) {
      const subtracts = remainder.msb.not();
      const next = remainder.dropHigh(1).add(concat(LOW, divisor).invertIf(subtracts), subtracts);
      return { remainder: next.padLow(1), divisor, digits: concat(digits, next.msb.not()) };
    },
    finish: ({ remainder, divisor, digits }) => ({
      digits,
      sticky: isLeft(remainder.dropLow(1), divisor),
    }),
  };
}

export function rooting({ x, bits }: Root): Recurrence {
  return {
    steps: bits,
    start: { remainder: constant(0, 2), rest: x.padLow(x.width % 2), digits: NO_DIGITS },
    step({ remainder, rest, digits }) {
      const [adds, width] = [remainder.msb, digits.width + 3];
      // Subtracts 4 × root + 1, or adds 4 × root + 3. Both end in two ones.
      const term = concat(concat(LOW, digits).invertIf(adds.not()), HIGH, HIGH);
      const next = concat(remainder, rest.high(2)).low(width).add(term);
      return { remainder: next, rest: rest.dropHigh(2).padLow(2), digits: concat(digits, next.msb.not()) };
    },
    finish: ({ remainder, digits }) => ({ digits, sticky: isLeft(remainder, concat(digits, HIGH)) }),
  };
}

/** Whether a remainder is not zero, once a negative one is restored by `owed`. No carry needs to run for that. */
function isLeft(remainder: Signal, owed: Signal): Signal {
  const added = owed.keepIf(remainder.msb).zeroExtend(remainder.width);
  return remainder.xor(added).ne(remainder.or(added).dropHigh(1).padLow(1));
}

/** Every step in logic of its own. */
export function unrolled({ steps, start, step, finish }: Recurrence): Digits {
  return block('recurrence', start, () => {
    let state = start;
    for (let i = 1; i <= steps; i++) {
      state = step(state);
      named({ [`remainder${i}`]: state.remainder, [`digits${i}`]: state.digits });
    }
    return finish(state);
  });
}

/** The same steps in a loop, which `begins` loads. `perCycle` divides their number. */
export function looped(
  { steps, start, step, finish }: Recurrence,
  perCycle: number,
  begins: Signal,
): Digits & { done: Signal } {
  return block('recurrence', { ...start, begins }, () => {
    // Only the widths of the last step's operands are used, so this logic is dropped.
    let widest = start;
    for (let i = 1; i < steps; i++) widest = step(widest);
    const fitted = (state: Signals, like: Signals): Signals =>
      mapSignals(state, (signal, name) =>
        name === 'remainder' && signal.width < like[name].width
          ? signal.signExtend(like[name].width)
          : signal.resize(like[name].width),
      );
    const last = step(widest);
    const held = mapSignals(last, ({ width }, name) => new Register(name, width));
    let state: Signals = held;
    for (let i = 0; i < perCycle; i++) state = step(fitted(state, widest));
    const first = fitted(start, last);
    for (const [name, register] of Object.entries(held as Record<string, Register>)) {
      if (state[name] === register) register.next(first[name], begins);
      else register.next(mux(begins, first[name], state[name]));
    }

    const cycles = steps / perCycle;
    const left = new Register('cycles_left', bitLength(BigInt(cycles)), 0);
    left.next(mux(begins, cycles, left.sub(1)), begins.or(left.any()));
    return { ...finish(held), done: new Register('done', 1, 0).next(left.eq(1)) };
  });
}
