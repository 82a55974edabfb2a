import type { Bench } from '../../../generator/kit/definition/bench.js';
import { toHex } from '../../../numbers/formats/bits.js';
import type { Random } from '../../../numbers/formats/random.js';
import {
  type Coprocessor,
  type Extension,
  encode,
  findInstruction,
  IllegalInstruction,
  type Memory,
  type Outcome,
} from '../isa/extension.js';
import { Pace, SparseMemory } from './memory.js';
import type { Command, HostWrite, Trace } from './trace.js';

/** What the model says of a command. */
export interface Expectation {
  readonly command: Command;
  readonly caseNumber: number;
  /** Undefined for an illegal instruction. */
  readonly outcome?: Outcome;
  readonly stored?: HostWrite;
}

/** The host and the memory at a unit's ports. */
export interface Link {
  /** Whether all that was expected has happened. */
  readonly isIdle: boolean;
  expect(expectation: Expectation): void;
  /** Drives and checks one cycle, short of its edge. Returns whether the unit takes the command. */
  cycle(command?: Command): boolean;
}

/** All that testing needs to know of a unit. */
export interface Harness {
  readonly extension: Extension;
  readonly bits: number;
  connect(bench: Bench, memory: Memory, pace: Pace): Link;
  /** Commands that return every bit of a register. */
  readRegister(register: number): Command[];
  readSettings(): Command[];
  /** Commands that make every instruction legal. */
  randomSettings(random: Random): Command[];
  /** One instruction on these registers, with any that prepare it. */
  randomCommands(random: Random, registers: readonly number[]): Command[];
}

/** The command of an instruction, from its operands in the order of its assembly text. */
export function commandOf(
  { instructions }: Extension,
  name: string,
  values: readonly number[],
  operand = 0n,
): Command {
  const instruction = instructions.find(({ names }) => names.includes(name));
  if (!instruction) throw new Error(`there is no instruction ${name}`);
  return { word: encode(instruction, values), operand: BigInt.asUintN(64, operand) };
}

const PATIENCE = 5000;

/** Runs commands through a unit and through its model, and holds the unit to the model's results and stores. */
export class Replay {
  cycles = 0;
  commands = 0;
  /** Registers that have changed since they were last read back. */
  readonly unread = new Set<number>();
  private readonly model: Coprocessor;
  private readonly link: Link;
  /** The model runs ahead of the unit, so each has a memory of its own. */
  private readonly memories = { model: new SparseMemory(), unit: new SparseMemory() };

  constructor(
    private readonly harness: Harness,
    private readonly bench: Bench,
    private readonly pace: Pace = new Pace(),
  ) {
    this.model = harness.extension.start(harness.bits);
    this.link = harness.connect(bench, this.memories.unit, pace);
    bench.set({ rst: 1n });
    bench.tick();
    bench.set({ rst: 0n });
  }

  run(trace: Trace): void {
    for (const event of trace) {
      if ('word' in event) this.issue(event);
      else {
        this.drain();
        for (const memory of Object.values(this.memories)) memory.write(event.address, event.bytes);
      }
    }
  }

  readBack(register: number): void {
    this.unread.delete(register);
    this.run(this.harness.readRegister(register));
  }

  /** Reads back all that has changed, and waits for the unit. */
  finish(): void {
    for (const register of this.unread) this.readBack(register);
    this.run(this.harness.readSettings());
    this.drain();
  }

  /** A cycle in which the host offers nothing. */
  idle(): void {
    this.tick(0);
  }

  drain(): void {
    for (let waited = 0; !this.link.isIdle; waited++) this.tick(waited);
  }

  issue(command: Command): Outcome | undefined {
    const { word, operand, text } = command;
    const name = (): string =>
      text ?? findInstruction(this.harness.extension.instructions, word)?.names[0] ?? 'no instruction';
    const caseNumber = this.bench.newCase(
      () => `${name()}, ${toHex(BigInt(word), 32)}, with ${toHex(operand, 64)}`,
    );
    const expectation = { command, caseNumber, ...this.predict(command) };
    if (expectation.outcome?.written !== undefined) this.unread.add(expectation.outcome.written);
    this.commands++;
    this.link.expect(expectation);
    for (let waited = 0; !this.pace.ready(); waited++) this.tick(waited);
    for (let waited = 0; !this.tick(waited, command); ) waited++;
    return expectation.outcome;
  }

  private predict({ word, operand }: Command): Pick<Expectation, 'outcome' | 'stored'> {
    let stored: HostWrite | undefined;
    const { model } = this.memories;
    const memory: Memory = {
      read: (address, length) => model.read(address, length),
      write(address, bytes) {
        stored = { address, bytes };
        model.write(address, bytes);
      },
    };
    try {
      return { outcome: this.model.execute(word, operand, memory), stored };
    } catch (error) {
      if (error instanceof IllegalInstruction) return {};
      throw error;
    }
  }

  private tick(waited: number, command?: Command): boolean {
    if (waited > PATIENCE) this.bench.abort(`the unit has not answered for ${PATIENCE} cycles`);
    const taken = this.link.cycle(command);
    this.bench.tick();
    this.pace.tick();
    this.cycles++;
    return taken;
  }
}

/** A program's trace, with a host and a memory that take their time. */
export function replayTrace(harness: Harness, bench: Bench, random: Random, trace: Trace): void {
  const replay = new Replay(harness, bench, new Pace(random));
  replay.run(trace);
  replay.finish();
}

/** About `count` random instructions on a few registers at a time, so that most depend on one just before. */
export function replayRandom(harness: Harness, bench: Bench, random: Random, count: number): void {
  const replay = new Replay(harness, bench, new Pace(random));
  let [registers, checks]: [number[], number] = [[], 0];
  replay.run(harness.randomSettings(random));
  for (let i = 0, end = replay.commands + count; replay.commands < end; i++) {
    if (i % 40 === 0) {
      registers = Array.from({ length: random.pick([2, 4, 4, 16]) }, () => random.between(0, 31));
      // Reading back holds up what follows, so some stretches do without and fill the pipelines.
      checks = random.pick([0, 0.7, 1]);
    }
    replay.run(harness.randomCommands(random, registers));
    if (random.chance(checks)) for (const register of replay.unread) replay.readBack(register);
  }
  replay.finish();
}
