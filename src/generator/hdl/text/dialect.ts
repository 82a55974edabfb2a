import type { Signal } from '../signal.js';
import type { Spelling } from './namespace.js';

/** Source text, and how tightly it holds together as an operand. */
export interface Expression {
  readonly text: string;
  readonly binding: 'primary' | 'unary' | 'binary';
}

export const primary = (text: string): Expression => ({ text, binding: 'primary' });

/** A wire, a register or a memory. */
export interface Net {
  readonly name: string;
  readonly width: number;
  /** Its words, for a memory. */
  readonly depth?: number;
  /** Set for state and tables, which a process assigns. */
  readonly isProcedural?: boolean;
}

export interface Remark {
  readonly kind: 'remark';
  readonly text: string;
}

/** One piece of a module's logic. `declares` is clear where the net is a port. */
export type Statement =
  | Remark
  | { readonly kind: 'declare'; readonly net: Net }
  | { readonly kind: 'assign'; readonly net: Net; readonly declares: boolean; readonly value: string }
  | {
      readonly kind: 'table';
      readonly net: Net;
      readonly declares: boolean;
      readonly address: Net;
      readonly entries: readonly bigint[];
    }
  | {
      readonly kind: 'instance';
      readonly module: string;
      readonly label: string;
      readonly connections: readonly (readonly [port: string, value: string])[];
    };

/** What a clock edge does to a register, or to a memory's word. */
export interface Load {
  readonly kind: 'load';
  readonly net: Net;
  readonly value: string;
  readonly enable?: Expression;
  readonly address?: Net;
  /** A synchronous one. */
  readonly reset?: Expression;
  readonly resetValue: bigint;
}

export interface Process {
  readonly clock: string;
  /** An active-low reset of all its registers, which needs no edge. */
  readonly clear?: string;
  readonly steps: readonly (Load | Remark)[];
}

/** A module with everything decided but its syntax. */
export interface Module {
  readonly name: string;
  readonly inputs: readonly Net[];
  readonly outputs: readonly Net[];
  readonly state: readonly Net[];
  readonly logic: readonly Statement[];
  readonly processes: readonly Process[];
  /** Bits that nothing reads, and a name for a wire that does. */
  readonly unused: {
    readonly sink: string;
    readonly bits: readonly (readonly [Net, high: number, low: number])[];
  };
}

/** All that one language differs in from another. */
export interface Dialect {
  readonly spelling: Spelling;
  /** How a top module's port is written, which keeps its name. */
  port(name: string): string;
  literal(value: bigint, width: number): string;
  /** One operation. Operands already have the widths that it needs. */
  expression(signal: Signal, operands: readonly Expression[]): Expression;
  /** Whether the operation cannot be written inside another. */
  standsAlone(signal: Signal): boolean;
  module(module: Module): string[];
  /** `submodules` each follow those that they use. */
  file(header: string | undefined, top: string, submodules: readonly string[]): string;
}
