import { toHex } from '../../../numbers/formats/bits.js';
import type { Circuit } from '../../hdl/circuit.js';
import { Simulator, type Values } from '../../hdl/simulation/simulator.js';
import type { Bench } from '../../kit/definition/bench.js';

/** What a cycle drove, and what it required of the outputs. */
export interface Cycle {
  readonly inputs: Values;
  readonly wanted: Values;
  readonly caseNumber: number;
}

export const MOST_PROBLEMS = 10;

/** Ends a run whose protocol has broken. */
export class Aborted extends Error {}

/** A bench over the built-in simulator. It counts the cases that fail, and hands on each cycle. */
export class Recorder implements Bench {
  readonly problems: string[] = [];
  readonly failed = new Set<number>();
  cases = 0;
  private readonly simulator: Simulator;
  private readonly descriptions: (() => string)[] = [];
  private readonly inputs: Record<string, bigint>;
  private wanted: Record<string, bigint> = {};
  private blamed = 0;
  private cycle = 0;

  constructor(
    private readonly circuit: Circuit,
    private readonly onCycle?: (cycle: Cycle) => void,
  ) {
    this.simulator = new Simulator(circuit);
    this.inputs = Object.fromEntries(Object.keys(circuit.inputs).map((name) => [name, 0n]));
  }

  /** Drivers say `rst`, also where the port is its inverse. */
  set(given: Values): void {
    let inputs = given;
    if ('rst' in given && this.circuit.inputs.rst_n) {
      const { rst, ...others } = given;
      inputs = { ...others, rst_n: rst ^ 1n };
    }
    this.simulator.set(inputs);
    if (this.onCycle) Object.assign(this.inputs, inputs);
  }

  observe(output: string): bigint {
    const value = this.simulator.get(output);
    this.wanted[output] ??= value;
    return value;
  }

  expect(output: string, value: bigint): void {
    this.wanted[output] = value;
    const actual = this.simulator.get(output);
    if (actual === value) return;
    const { width } = this.circuit.outputs[output];
    this.fail(`${output} is ${toHex(actual, width)}, not ${toHex(value, width)}`);
  }

  abort(problem: string): never {
    this.fail(problem);
    throw new Aborted(problem);
  }

  newCase(describe: () => string): number {
    this.descriptions.push(describe);
    this.blamed = ++this.cases;
    return this.cases;
  }

  blame(caseNumber: number): void {
    this.blamed = caseNumber;
  }

  tick(): void {
    this.onCycle?.({ inputs: this.inputs, wanted: this.wanted, caseNumber: this.blamed });
    this.wanted = {};
    this.simulator.tick();
    this.cycle++;
  }

  /** A mismatch, with its place and the operands behind it. */
  explain(caseNumber: number, cycle: number, problem: string): string {
    const operands = this.descriptions[caseNumber - 1]?.();
    return `case ${caseNumber}, cycle ${cycle}: ${problem}${operands ? ` (${operands})` : ''}`;
  }

  private fail(problem: string): void {
    if (!this.failed.has(this.blamed) && this.problems.length < MOST_PROBLEMS)
      this.problems.push(this.explain(this.blamed, this.cycle, problem));
    this.failed.add(this.blamed);
  }
}
