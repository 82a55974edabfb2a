// The paper gives no formulas, so this follows the stages of `vp-fpu`, with memory that answers in the next cycle.
import {
  fieldOf,
  findInstruction,
  hasOperand,
  type Instruction,
  type ModelClock,
  type Outcome,
} from '../isa/extension.js';
import type { Command } from '../replay/trace.js';
import { type Action, IN_FLIGHT, INSTRUCTIONS } from './instructions.js';

/** One cycle on the write port, and one to retire. */
const FINISHING = 2;

const wide = (bits: number): number => Math.max(1, Math.ceil(bits / 128));
const through = (...turns: number[]): Outcome => ({
  turns,
  cycles: turns.reduce((sum, each) => sum + each, FINISHING),
});

/** The turns that an instruction takes in each stage of its pipeline. Transfers count the 128-bit lines that they touch. */
export const STAGES = {
  move: through(1),
  toIeee: through(1, 1, 1, 1, 1, 1),
  fromIeee: through(1, 1, 1),
  compare: (bits: number) => through(1, wide(bits)),
  add: (alignedBits: number, precision: number) =>
    through(1, 1, 1, wide(alignedBits), 1, 1, 1, 1, wide(precision), 1),
  multiply: (chunkPairs: number, precision: number) =>
    through(1, chunkPairs + 1, 1, 1, 1, wide(precision), 1),
  load: (lines: number) => through(1, lines, 1, lines, 1, 1, 1, 1),
  store: (lines: number, precision: number) => through(1, 1, 1, wide(precision), 1, 1, 1, lines, 1, 1),
};

const PIPELINES: Partial<Record<Action['kind'], string>> = {
  add: 'adder',
  subtract: 'adder',
  round: 'adder',
  multiply: 'multiplier',
  compare: 'comparator',
  load: 'load',
  store: 'store',
  toIeee: 'toIeee',
  fromIeee: 'fromIeee',
};

/** Instructions issue in order once their operands are written, share one write port, and retire in order. */
export class OverlappingClock implements ModelClock {
  cycles = 0;
  busy = 0;
  private issued = 0;
  /** The first cycle in which each register can be read. */
  private readonly readable = new Array<number>(32).fill(0);
  /** When each of the latest instructions retires, the oldest first. */
  private readonly retirements = new Array<number>(IN_FLIGHT).fill(-1);
  /** For each pipeline, the last turn of its latest instruction in each stage, and then on the write port. */
  private readonly lastTurns = new Map<string, readonly number[]>();
  /** The cycles to come in which the write port is taken. */
  private writes: number[] = [];

  tick(): void {
    this.cycles++;
  }

  drain(): void {
    this.cycles = Math.max(this.cycles, this.finished);
  }

  offload({ word }: Command, { turns = [] }: Outcome): void {
    const instruction = findInstruction(INSTRUCTIONS, word) as Instruction<Action>;
    const pipeline = PIPELINES[instruction.action.kind] ?? 'move';
    // The instruction before it leaves the issue buffer in the same cycle.
    const taken = Math.max(this.cycles, this.issued);
    const ahead = this.lastTurns.get(pipeline) ?? [];
    let cycle = Math.max(taken + 1, this.unblocked(instruction, word), this.retirements[0] + 1) - 1;
    // A stage starts when the next has used up what it last gave.
    const lastTurns = turns.map((count, stage) => {
      cycle = Math.max(cycle + 1, ahead[stage + 1] ?? 0) + count - 1;
      return cycle;
    });
    const written = this.bookWritePort(cycle + 1, taken);
    this.lastTurns.set(pipeline, [...lastTurns, written]);
    if (hasOperand(instruction, 'number', 'rd')) this.readable[fieldOf(word, 'rd')] = written + 1;

    const retired = Math.max(written + 1, this.finished);
    this.busy += retired + 1 - Math.max(taken + 1, this.finished);
    this.retirements.push(retired);
    this.retirements.shift();
    [this.issued] = lastTurns;
    this.cycles = taken + 1;
  }

  /** The first cycle after the latest instruction has retired. */
  private get finished(): number {
    return this.retirements[IN_FLIGHT - 1] + 1;
  }

  /** The first cycle in which an instruction has its operands, and overtakes no load or store. */
  private unblocked(instruction: Instruction<Action>, word: number): number {
    const { kind } = instruction.action;
    const operands = instruction.operands
      .filter(
        ([type, field]) => type === 'number' && (field !== 'rd' || kind === 'setField' || kind === 'setWord'),
      )
      .map(([, field]) => this.readable[fieldOf(word, field)]);
    const opposite = this.lastTurns.get(kind === 'load' ? 'store' : kind === 'store' ? 'load' : '');
    return Math.max(...operands, (opposite?.at(-1) ?? -1) + 1);
  }

  /** The oldest instruction wins the port here, where the circuit ranks its pipelines. */
  private bookWritePort(wanted: number, now: number): number {
    this.writes = this.writes.filter((cycle) => cycle > now);
    let cycle = wanted;
    while (this.writes.includes(cycle)) cycle++;
    this.writes.push(cycle);
    return cycle;
  }
}
