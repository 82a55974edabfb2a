import type { Source } from '../../machines/assembler/lexer.js';
import type { InputOptions } from '../input-options.js';
import type { JsonOption } from '../output.js';

/** `NAME=VALUE` on the command line. */
export type Assignment = readonly [name: string, value: string];

/** The options of `run`. A machine refuses those that it has no use for. */
export interface RunOptions extends JsonOption, InputOptions {
  readonly machine: string;
  readonly load?: readonly Assignment[];
  readonly save?: readonly Assignment[];
  readonly print?: readonly string[];
  readonly trace?: boolean;
  readonly maxSteps?: number;
}

export interface RunRequest {
  readonly source: Source;
  /** The symbols of `--set`, for `assemble`. */
  readonly settings: ReadonlyMap<string, bigint>;
  readonly options: RunOptions;
}

/** Assembles and runs a program, and prints the result. */
export type Machine = (request: RunRequest) => Promise<void>;
