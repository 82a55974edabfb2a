/** The host's side of the ports, as a test driver. */
import type { Bench } from '../../../generator/kit/definition/bench.js';
import { encodeDescriptor, encodeStep, Space } from './encoding.js';
import type { Banks } from './memory.js';
import type { Program } from './program.js';
import { simulate } from './simulator.js';

/** Writes a program and the banks' words, and starts it. */
export function launch(bench: Bench, { sequences, streams }: Program, banks: Banks): void {
  const write = (space: number, memories: readonly (readonly (bigint | undefined)[])[]): void => {
    for (const [unit, words] of memories.entries()) {
      for (const [address, data] of words.entries()) {
        if (data === undefined) continue;
        bench.set({ write: 1n, space: BigInt(space), unit: BigInt(unit), address: BigInt(address), data });
        bench.tick();
      }
    }
  };
  const ended = <T>(lists: readonly (readonly T[])[], encode: (entry: T) => bigint): bigint[][] =>
    lists.map((list) => [...list.map(encode), 0n]);
  write(Space.steps, ended(sequences, encodeStep));
  write(Space.descriptors, ended(streams, encodeDescriptor));
  write(Space.bank, banks);
  bench.set({ write: 0n, start: 1n });
  bench.tick();
  bench.set({ start: 0n });
}

/**
 * Requires the circuit to run a program as the simulator does, cycle by cycle. Each cycle is a case, and
 * so is each word that the run changes. Returns how many cases that makes.
 */
export function runOnBench(bench: Bench, title: string, program: Program, banks: Banks): number {
  const before = banks.map((words) => [...words]);
  launch(bench, program, banks);
  let { cycles: cases } = simulate(program, banks, (cycle, steps) => {
    bench.newCase(() => `${title}: its cycle ${cycle}`);
    const issuing = steps.reduceRight((upper, step) => 2n * upper + BigInt(step?.control.issue ?? 0), 0n);
    bench.expect('issuing', issuing);
    bench.expect('busy', 1n);
    bench.expect('stuck', 0n);
    bench.tick();
  });
  bench.expect('busy', 0n);
  for (const [unit, words] of banks.entries()) {
    for (const [address, word] of words.entries()) {
      if (word === undefined || word === before[unit][address]) continue;
      bench.set({ unit: BigInt(unit), address: BigInt(address) });
      bench.tick();
      bench.newCase(() => `${title}: word ${address} of bank ${unit}`);
      bench.expect('read_data', word);
      cases++;
    }
  }
  bench.tick();
  return cases;
}
