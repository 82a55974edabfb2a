import { InputError } from '../../../base/errors.js';
import { fromBytes, toBytes } from '../../../numbers/precision/memory/bit-fields.js';
import type { Line, Program } from '../../assembler/assemble.js';
import { faultAt } from '../../assembler/lexer.js';
import {
  type Clock,
  type Coprocessor,
  CUSTOM_OPCODE,
  fieldOf,
  IllegalInstruction,
  type Memory,
} from '../isa/extension.js';
import type { Command, HostWrite } from '../replay/trace.js';
import {
  BRANCHES,
  COUNTERS,
  EBREAK,
  ECALL,
  gather,
  LAYOUT,
  LOADS,
  OPCODE,
  OPERATIONS,
  STORES,
} from './base.js';
import { ORIGIN } from './program.js';
import { A0, A7, RA, SP } from './registers.js';

export const USUAL_STEPS = 10_000_000;
const STACK_BYTES = 2 ** 20;
/** The entry point returns here. */
const RETURN_ADDRESS = 0xfffc;
const EXIT_CALL = 93n;
const WAITING: readonly number[] = [OPCODE.load, OPCODE.store, OPCODE.fence, OPCODE.system];

/** A cause, which `run` gives its place. */
class Fault extends Error {}

/** What an instruction did. */
export interface Step {
  readonly pc: number;
  readonly line: Line;
  /** The integer register that it wrote, and the coprocessor's. */
  readonly integer?: number;
  readonly written?: number;
}

export interface Observer {
  onStep?(step: Step): void;
  /** Gets all that the coprocessor sees. */
  onTrace?(event: Command | HostWrite): void;
}

const hex = (value: bigint | number): string => `0x${BigInt.asUintN(64, BigInt(value)).toString(16)}`;

/**
 * An RV64IM core with a coprocessor. It issues one instruction a cycle, and waits for the coprocessor to
 * finish before it takes an integer from it, touches memory or reads a counter.
 */
export class Hart implements Memory {
  readonly x = new BigInt64Array(32);
  readonly memory: Uint8Array;
  instructions = 0;
  /** What the program passed to the exit call. */
  exitCode = 0;
  private pc: number;
  private next = 0;
  private integer?: number;
  private written?: number;
  private readonly textEnd: number;
  private readonly words: DataView;
  private readonly lines = new Map<number, Line>();
  private readonly decoded = new Map<number, () => void>();

  constructor(
    program: Program,
    readonly coprocessor: Coprocessor,
    private readonly observer: Observer = {},
    readonly clock: Clock = coprocessor.clock,
  ) {
    this.memory = new Uint8Array(Math.ceil(program.image.length / 16) * 16 + STACK_BYTES);
    this.memory.set(program.image);
    this.words = new DataView(this.memory.buffer);
    this.textEnd = ORIGIN + program.sections[0].size;
    for (const line of program.lines.filter(
      ({ address, text }) => address < this.textEnd && !/^\.(zero|space|skip)/i.test(text),
    ))
      for (let at = line.address; at < line.address + line.size; at += 4)
        if (at % 4 === 0) this.lines.set(at, line);
    const entry = ['_start', 'main'].find((name) => program.labels.has(name));
    this.pc = entry ? Number(program.symbols.get(entry)) : ORIGIN;
    if (!this.lines.has(this.pc))
      throw new InputError(
        `the program has no instruction ${entry ? `at ${entry}` : 'at the start of .text'}`,
      );
    this.x[RA] = BigInt(RETURN_ADDRESS);
    this.x[SP] = BigInt(this.memory.length);
  }

  /** Until the exit call, `ebreak`, a return from the entry point, or the end of `.text`. */
  run(mostSteps = USUAL_STEPS): void {
    while (this.pc !== RETURN_ADDRESS) {
      const { pc } = this;
      const line = this.lines.get(pc) as Line;
      try {
        if (this.instructions >= mostSteps)
          throw new Fault(`the program is still running after ${mostSteps} instructions, the limit`);
        this.step();
      } catch (error) {
        if (!(error instanceof Fault || error instanceof IllegalInstruction)) throw error;
        throw faultAt(line.place, `${error.message} (in "${line.text}", at ${hex(pc)})`);
      }
      this.observer.onStep?.({ pc, line, integer: this.integer, written: this.written });
    }
    this.clock.drain();
  }

  read(address: bigint, length: number): Uint8Array {
    const start = this.checked('load', address, length);
    return this.memory.subarray(start, start + length);
  }

  write(address: bigint, bytes: Uint8Array): void {
    const start = this.checked('store', address, bytes.length);
    if (start < this.textEnd)
      throw new Fault(`a store to ${hex(address)} would overwrite .text; put data in .data`);
    this.memory.set(bytes, start);
  }

  private checked(access: string, address: bigint, length: number): number {
    if (address >= ORIGIN && Number(address) + length <= this.memory.length) return Number(address);
    const bounds = `${hex(ORIGIN)} to ${hex(this.memory.length - 1)}`;
    throw new Fault(
      `a ${access} of ${length} ${length === 1 ? 'byte' : 'bytes'} at ${hex(address)} is outside memory, ${bounds}`,
    );
  }

  private step(): void {
    const { pc } = this;
    let execute = this.decoded.get(pc);
    if (!execute) {
      execute = this.decode(this.words.getUint32(pc, true), pc);
      this.decoded.set(pc, execute);
    }
    this.next = pc + 4;
    this.integer = this.written = undefined;
    execute();
    this.instructions++;
    this.pc = this.next === this.textEnd ? RETURN_ADDRESS : this.next;
    if (this.pc !== RETURN_ADDRESS && !this.lines.has(this.pc))
      throw new Fault(`there is no instruction at ${hex(this.pc)}`);
  }

  private set(register: number, value: bigint): void {
    if (register === 0) return;
    this.x[register] = value;
    this.integer = register;
  }

  private decode(word: number, pc: number): () => void {
    const { clock } = this;
    const opcode = word & 0x7f;
    if (opcode === CUSTOM_OPCODE) return () => this.offload(word);
    const [execute, waits] = [this.decodeBase(word, pc), WAITING.includes(opcode)];
    return () => {
      if (waits) clock.drain();
      execute();
      clock.tick();
    };
  }

  private decodeBase(word: number, pc: number): () => void {
    const { x } = this;
    const [rd, rs1, rs2, funct3] = (['rd', 'rs1', 'rs2', 'funct3'] as const).map((name) =>
      fieldOf(word, name),
    );
    const [opcode, offset, size] = [word & 0x7f, BigInt(gather(LAYOUT.i, word)), 2 ** (funct3 & 3)];
    const branch = BRANCHES.find((each) => each.funct3 === funct3);
    if (opcode === OPCODE.lui || opcode === OPCODE.auipc) {
      const value = BigInt(gather(LAYOUT.u, word) + (opcode === OPCODE.auipc ? pc : 0));
      return () => this.set(rd, value);
    }
    if (opcode === OPCODE.jal || (opcode === OPCODE.jalr && funct3 === 0)) {
      const target = pc + gather(LAYOUT.j, word);
      return () => {
        this.next = opcode === OPCODE.jal ? target : Number((x[rs1] + offset) & -2n);
        this.set(rd, BigInt(pc + 4));
      };
    }
    if (opcode === OPCODE.branch && branch) {
      const target = pc + gather(LAYOUT.b, word);
      return () => {
        if (branch.taken(x[rs1], x[rs2])) this.next = target;
      };
    }
    if (opcode === OPCODE.load && funct3 < LOADS.length) {
      return () => {
        const value = fromBytes(this.read(x[rs1] + offset, size));
        this.set(rd, funct3 < 4 ? BigInt.asIntN(8 * size, value) : value);
      };
    }
    if (opcode === OPCODE.store && funct3 < STORES.length) {
      const displacement = BigInt(gather(LAYOUT.s, word));
      return () => {
        const [address, bytes] = [x[rs1] + displacement, toBytes(x[rs2], size)];
        this.write(address, bytes);
        this.observer.onTrace?.({ address, bytes });
      };
    }
    if (opcode === OPCODE.fence && funct3 < 2) return () => {};
    const execute = opcode === OPCODE.system ? this.decodeSystem(word) : this.decodeArithmetic(word);
    if (!execute) throw new Fault(`${hex(word)} is not an instruction`);
    return execute;
  }

  private decodeArithmetic(word: number): (() => void) | undefined {
    const [rd, rs1, rs2, funct3, funct7] = (['rd', 'rs1', 'rs2', 'funct3', 'funct7'] as const).map((name) =>
      fieldOf(word, name),
    );
    const opcode = word & 0x7f;
    const hasImmediate = opcode === OPCODE.immediate || opcode === OPCODE.immediateWord;
    if (!hasImmediate && opcode !== OPCODE.register && opcode !== OPCODE.registerWord) return undefined;
    const width = opcode === OPCODE.immediateWord || opcode === OPCODE.registerWord ? 32 : 64;
    const operation = OPERATIONS.find((each) => {
      if (each.funct3 !== funct3 || (width === 32 && !each.hasWordForm)) return false;
      if (!hasImmediate) return each.funct7 === funct7;
      return each.immediate && (!each.isShift || each.funct7 === (width === 64 ? funct7 & ~1 : funct7));
    });
    if (!operation) return undefined;
    const [{ x }, constant] = [this, BigInt(gather(LAYOUT.i, word))];
    if (width === 64)
      return () => this.set(rd, operation.compute(x[rs1], hasImmediate ? constant : x[rs2], 64));
    const narrow = (value: bigint): bigint => BigInt.asIntN(32, value);
    return () =>
      this.set(rd, narrow(operation.compute(narrow(x[rs1]), hasImmediate ? constant : narrow(x[rs2]), 32)));
  }

  private decodeSystem(word: number): (() => void) | undefined {
    if (word === ECALL || word === EBREAK) {
      return () => {
        const call = this.x[A7];
        if (word === ECALL && call !== EXIT_CALL && call !== 0n)
          throw new Fault(`the only system call is exit, with ${EXIT_CALL} in a7, not ${call}`);
        if (word === ECALL && call === EXIT_CALL) this.exitCode = Number(BigInt.asIntN(32, this.x[A0]));
        this.next = RETURN_ADDRESS;
      };
    }
    const counter = word >>> 20;
    if (fieldOf(word, 'funct3') !== 2 || fieldOf(word, 'rs1') !== 0) return undefined;
    if (!Object.values<number>(COUNTERS).includes(counter)) return undefined;
    return () =>
      this.set(
        fieldOf(word, 'rd'),
        BigInt(counter === COUNTERS.rdinstret ? this.instructions : this.clock.cycles),
      );
  }

  private offload(word: number): void {
    const operand = BigInt.asUintN(64, this.x[fieldOf(word, 'rs1')]);
    const command = { word, operand, text: this.lines.get(this.pc)?.text };
    const outcome = this.coprocessor.execute(word, operand, this);
    this.observer.onTrace?.(command);
    this.clock.offload(command, outcome);
    this.written = outcome.written;
    if (outcome.value === undefined) return;
    this.clock.drain();
    this.set(fieldOf(word, 'rd'), outcome.value);
  }
}
