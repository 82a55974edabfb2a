/** An instruction that the host hands to the coprocessor, with the integer register rs1. */
export interface Command {
  readonly word: number;
  readonly operand: bigint;
  readonly text?: string;
}

/** Bytes that the host writes, once the coprocessor has finished all that came before. */
export interface HostWrite {
  readonly address: bigint;
  readonly bytes: Uint8Array;
}

/** All that a coprocessor sees of a program's run. */
export type Trace = Iterable<Command | HostWrite>;
