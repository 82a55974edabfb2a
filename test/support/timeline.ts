import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';

/**
 * Offers a stream unit its sets without a gap. Gives the cycle that took each item, the distances between
 * those, and each result's cycle and outputs. `watch` sees every cycle.
 */
export function timeline(unit, sets, watch = () => {}) {
  const simulator = new Simulator(unit.circuit).set({ rst: 1n });
  simulator.tick();
  const queue = sets.flatMap((set) =>
    set.map((item, i) => ({ ...item, in_last: BigInt(i === set.length - 1) })),
  );
  const [takenAt, results] = [[], []];
  for (let cycle = 0; results.length < sets.length; cycle++) {
    const isOffered = takenAt.length < queue.length;
    simulator.set({ rst: 0n, in_valid: BigInt(isOffered), ...queue[takenAt.length] });
    if (isOffered && simulator.get('in_ready')) takenAt.push(cycle);
    watch(simulator, results.length);
    if (simulator.get('out_valid')) {
      const outputs = Object.keys(unit.design.ports.outputs).map((port) => [port, simulator.get(port)]);
      results.push({ cycle, ...Object.fromEntries(outputs) });
    }
    simulator.tick();
  }
  return { takenAt, gaps: takenAt.slice(1).map((cycle, i) => cycle - takenAt[i]), results };
}
