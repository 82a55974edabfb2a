import { toHex } from '../../../numbers/formats/bits.js';
import type { Command } from '../replay/trace.js';

/** RISC-V's custom-0. */
export const CUSTOM_OPCODE = 0x0b;

/** Where the fields of an R-type instruction lie: lowest bit, and width. */
export const FIELDS = { rd: [7, 5], funct3: [12, 3], rs1: [15, 5], rs2: [20, 5], funct7: [25, 7] } as const;
export type FieldName = keyof typeof FIELDS;

export function fieldOf(word: number, name: FieldName): number {
  const [low, width] = FIELDS[name];
  return (word >>> low) & (2 ** width - 1);
}

/**
 * `x` is an integer register, and `number` one of the coprocessor's. A `word` picks part of a register. An
 * `index` is optional and has eight signed bits: five in its field, and three at the bottom of funct7.
 */
export type OperandKind = 'x' | 'number' | 'ec' | 'evp' | 'efp' | 'environment' | 'word' | 'index';
export type OperandSlot = readonly [kind: OperandKind, field: FieldName];

/** One row of an instruction table, which the assembler, the model and the decoder circuit all read. */
export interface Instruction<Action = unknown> {
  /** The first is its own name. */
  readonly names: readonly string[];
  /** A word is this instruction where its bits under `mask` are `match`. */
  readonly match: number;
  readonly mask: number;
  readonly operands: readonly OperandSlot[];
  readonly action: Action;
}

export function encode({ match, operands }: Instruction, values: readonly number[]): number {
  const bits = operands.map(([kind, field], i) => {
    const upper = kind === 'index' ? ((values[i] >> 5) & 7) << FIELDS.funct7[0] : 0;
    return ((values[i] & 31) << FIELDS[field][0]) | upper;
  });
  return bits.reduce((word, part) => word | part, match) >>> 0;
}

export function findInstruction<Action>(
  table: readonly Instruction<Action>[],
  word: number,
): Instruction<Action> | undefined {
  return table.find(({ match, mask }) => ((word & mask) ^ match) === 0);
}

export function hasOperand({ operands }: Instruction, kind: OperandKind, field: FieldName): boolean {
  return operands.some((slot) => slot[0] === kind && slot[1] === field);
}

/** An instruction that cannot run. It has changed nothing. */
export class IllegalInstruction extends Error {}

/** What a word does in the extension of this name. A word that is none of its instructions is illegal. */
export function actionOf<Action>(name: string, table: readonly Instruction<Action>[], word: number): Action {
  const instruction = findInstruction(table, word);
  if (!instruction)
    throw new IllegalInstruction(`${toHex(BigInt(word), 32)} is not an instruction of ${name}`);
  return instruction.action;
}

export interface Memory {
  read(address: bigint, length: number): Uint8Array;
  write(address: bigint, bytes: Uint8Array): void;
}

export interface Outcome {
  /** For the integer register rd, unsigned. */
  readonly value?: bigint;
  /** The coprocessor's register that was written. */
  readonly written?: number;
  /** The latency, with memory that answers at once. */
  readonly cycles: number;
  /** Where instructions overlap, the part of that which each stage takes. */
  readonly turns?: readonly number[];
}

/** Keeps the time of a core that hands instructions to a coprocessor. */
export interface Clock {
  /** Those that the core has spent. */
  readonly cycles: number;
  /** The core runs an instruction of its own. */
  tick(): void;
  /** The core waits until the coprocessor takes an instruction, which does what `outcome` says. */
  offload(command: Command, outcome: Outcome): void;
  /** The core waits until the coprocessor has finished. */
  drain(): void;
}

/** A clock that works from the model alone. */
export interface ModelClock extends Clock {
  /** The cycles in which the coprocessor has an unfinished instruction. */
  readonly busy: number;
}

/** What a program sees of a coprocessor. */
export interface Coprocessor {
  readonly clock: ModelClock;
  /** `operand` is the integer register rs1, unsigned. */
  execute(word: number, operand: bigint, memory: Memory): Outcome;
  /** The contents of a register as text, or undefined if there is none of this name. */
  show(name: string): string | undefined;
}

export interface Extension {
  readonly name: string;
  /** The letter before the number of a register. */
  readonly prefix: string;
  readonly instructions: readonly Instruction[];
  /** A coprocessor just after reset, whose longest mantissa has `bits` bits. */
  start(bits: number): Coprocessor;
}
