import { Circuit } from '../../src/generator/hdl/circuit.js';
import { block, concat, mux, Ram, RESET, Register, rom } from '../../src/generator/hdl/index.js';
import { compute, input } from '../../src/generator/hdl/signal.js';

/** A circuit of every operation at awkward widths, in nested blocks, with or without feedback. */
export function randomCircuit(random, { state = false } = {}) {
  const inputs = { a: input('a', 70), b: input('b', 32), c: input('c', 5) };
  const pool = Object.values(inputs);
  const some = (width) => {
    const joined = concat(random.pick(pool), random.pick(pool), random.pick(pool));
    return joined.dropLow(random.between(0, 2)).resize(width);
  };
  const makers = [
    (w) => some(w).add(some(w), some(1)),
    (w) => some(w).sub(some(w)),
    (w) => some(w).mul(some(random.between(1, 40))),
    (w) =>
      compute({ kind: 'mul', signed: true }, w + random.between(9, 40), [some(Math.min(w, 36)), some(9)]),
    (w) =>
      some(w)
        .and(some(w).not())
        .xor(some(w).or(some(w))),
    (w) => mux(some(1), some(w), some(w).invertIf(some(1))),
    (w) => concat(some(w).lt(some(w)), some(2).eq(some(2)), some(w).any(), some(2).all(), some(w).parity()),
    (w) =>
      rom(
        some(3),
        Array.from({ length: 7 }, () => random.bits(w)),
        w,
      ),
    (w) => block('inner', { x: pool.at(-1) }, () => step(w).xor(pool.at(-1).bit(0).replicate(w)).as('input')),
  ];
  const loop = (w) => {
    const total = new Register('total', w, 1);
    return total.next(total.add(some(w)), some(1));
  };
  const step = (width) =>
    random
      .pick(state ? [...makers, loop] : makers)(width)
      .resize(width);
  for (let i = 0; i < 25; i++) pool.push(step(random.pick([1, 7, 31, 32, 33, 64, 97])));
  return new Circuit({ rst: RESET, ...inputs }, { x: concat(...pool.slice(-8)), y: pool[10], z: pool[10] });
}

/** A histogram in RAM, behind some logic that the pipeliner may cut. */
export function ramCircuit() {
  const [a, clear] = [input('a', 8), input('clear', 1)];
  const counts = new Ram('counts', 4, 40);
  const address = mux(clear, a.low(2), a.add(a.reverse()).mul(a).slice(4, 3));
  const count = counts.read(address);
  counts.write(RESET.not(), address, mux(clear, 0, count.add(1)));
  return new Circuit({ rst: RESET, a, clear }, { count: count.add(count.reverse()) });
}

export function randomInputs(random, circuit) {
  const values = Object.entries(circuit.inputs).map(([name, { width }]) => [name, random.bits(width)]);
  return { ...Object.fromEntries(values), rst: 0n };
}
