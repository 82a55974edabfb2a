import { fault } from '../array/check.js';
import { type Codes, fillBanks, gatherOutputs } from '../array/memory.js';
import { cyclesOf, elementName, type Program } from '../array/program.js';
import { type Observer, simulate } from '../array/simulator.js';
import { clausesOf } from './step.js';

export const USUAL_MOST_CYCLES = 10_000_000;

export interface TensorRun {
  readonly cycles: number;
  /** By row and column, the share of the cycles in which an element issued an operation. */
  readonly utilisation: readonly (readonly number[])[];
  readonly outputs: Codes;
}

export interface RunLimits {
  readonly mostCycles?: number;
  /** Gets a line for each element that does anything, in each cycle. */
  readonly trace?: (line: string) => void;
}

export function runTensorProgram(program: Program, inputs: Codes, limits: RunLimits = {}): TensorRun {
  const { geometry, sequences } = program;
  const { mostCycles = USUAL_MOST_CYCLES, trace } = limits;
  for (const [element, steps] of sequences.entries()) {
    const needed = cyclesOf(steps) + 2;
    if (needed > mostCycles) {
      const name = elementName(geometry, element);
      throw fault(
        steps[0],
        `${name} needs ${needed} cycles, over the limit of ${mostCycles}; raise --max-steps`,
      );
    }
  }
  const observe: Observer = (cycle, steps) => {
    for (const [element, step] of steps.entries()) {
      const clauses = step ? clausesOf(step.control) : [];
      if (clauses.length > 0)
        trace?.(`cycle ${cycle}, ${elementName(geometry, element)}: ${clauses.join(', ')}`);
    }
  };
  const banks = fillBanks(program, inputs);
  const { cycles, operations } = simulate(program, banks, trace && observe);
  const utilisation = Array.from({ length: geometry.rows }, (_, row) =>
    operations.slice(row * geometry.columns, (row + 1) * geometry.columns).map((issued) => issued / cycles),
  );
  return { cycles, utilisation, outputs: gatherOutputs(program, banks) };
}
