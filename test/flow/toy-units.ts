import { delay, mux, Register } from '../../src/generator/hdl/index.js';
import { operatorUnit, streamUnit } from '../../src/generator/kit/definition/define.js';

const common = {
  summary: 'a toy',
  configure: () => ({}),
  contract: () => 'A toy.',
  small: {},
  directed: () => [],
};
const only = (plan) => [{ name: 'plain', summary: 'plain', plan: () => plan }];

/** a × b + c. With `plan` it can be made slower, or made to break its word. */
export function toyOperator(plan = {}, finish = (outputs) => outputs) {
  return operatorUnit({
    ...common,
    name: 'toy',
    architectures: only({
      ...plan,
      build: (inputs) => {
        const { a, b, c } = inputs;
        return finish({ result: a.mul(b).add(c), odd: a.bit(0).xor(b.bit(0)) }, inputs);
      },
    }),
    ports: () => ({ inputs: { a: 5, b: 7, c: 12 }, outputs: { result: 12, odd: 1 } }),
    model:
      () =>
      ({ a, b, c }) => ({ result: (a * b + c) & 0xfffn, odd: (a ^ b) & 1n }),
    aimed: () => (random) => ({ a: random.bits(5), b: random.bits(7), c: random.bits(12) }),
  });
}

/** Holds each result in a register for three cycles before it is valid. */
export function slowly({ result, odd }, { in_valid }) {
  const hold = (signal) => new Register('held', signal.width).next(signal, in_valid);
  return { result: hold(result), odd: hold(odd), out_valid: delay(in_valid, 3, { resetValue: 0 }) };
}

/** Sums squares, and rests for a cycle after each item. */
export function toyStream({ claims = {}, resets = true } = {}) {
  const build = ({ in_valid, in_last, a }) => {
    const resting = new Register('resting', 1, 0);
    const taken = in_valid.and(resting.not());
    resting.next(taken);
    const first = new Register('first', 1, resets ? 1 : undefined).next(in_last, taken);
    const total = new Register('total', 16);
    total.next(mux(first, 0, total).add(a.mul(a)), taken);
    return {
      in_ready: resting.not(),
      out_valid: delay(taken.and(in_last), 1, { resetValue: 0 }),
      result: total,
    };
  };
  return streamUnit({
    ...common,
    name: 'toy-stream',
    architectures: only({ latency: 1, interval: 2, ...claims, build }),
    ports: () => ({ inputs: { a: 8 }, outputs: { result: 16 } }),
    model: () => (items) => ({ result: items.reduce((total, { a }) => total + a * a, 0n) & 0xffffn }),
    aimed: () => (random) => Array.from({ length: random.between(1, 5) }, () => ({ a: random.bits(8) })),
  });
}
