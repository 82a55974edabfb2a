import { transform } from '../../src/generator/hdl/circuit.js';

const WIRING = new Set(['constant', 'input', 'reset', 'slice', 'concat', 'replicate', 'ram', 'wire']);

/** Copies of a unit, each with one bit of its logic stuck at 0 or at 1. Every bit is equally likely. */
export function* plantedFaults(unit, random, count) {
  const bits = unit.circuit.signals
    .filter(({ op }) => !WIRING.has(op.kind))
    .flatMap((signal) => Array.from({ length: signal.width }, (_, bit) => [signal, 1n << BigInt(bit)]));
  for (const [victim, bit] of random.shuffle(bits).slice(0, count)) {
    const stick = random.chance(0.5)
      ? (signal) => signal.or(bit)
      : (signal) => signal.and(BigInt.asUintN(signal.width, ~bit));
    const replace = (copy, original) => (original === victim ? stick(copy) : copy);
    yield { ...unit, circuit: transform(unit.circuit, { replace }) };
  }
}
