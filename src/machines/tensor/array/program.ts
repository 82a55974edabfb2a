/** What the array runs: a sequence for each element, descriptors for each stream, and tensors in the banks. */
import type { Mode } from '../modes.js';
import { OPERATION_FIELDS } from '../vma/operation.js';

export interface Geometry {
  readonly rows: number;
  readonly columns: number;
  readonly bankWords: number;
}

export const DEFAULT_GEOMETRY: Geometry = { rows: 2, columns: 2, bankWords: 1024 };
export const MOST_SIDE = 8;
export const BANK_WORDS = { min: 256, max: 65_536 } as const;

export const REGISTERS = 8;
/** Banks in a row. Input stream k reads bank k. */
export const BANKS = 3;
export const STREAMS = ['in0', 'in1', 'in2', 'out0', 'out1'] as const;
/** Output stream k takes this register, plus k, from the last column. */
export const FIRST_STORED = 6;
/** Entries in a sequencer's and a stream's memory. One of them marks the end. */
export const STEP_SLOTS = 256;
export const DESCRIPTOR_SLOTS = 16;
export const DIMENSIONS = 4;
export const WALK_BITS = 20;

/** What a register takes. The last three read the register `pick`. */
export const Source = {
  hold: 0,
  left: 1,
  up: 2,
  diagonal: 3,
  result: 4,
  copy: 5,
  scaled: 6,
  factor: 7,
} as const;
export type Direction = 'left' | 'up' | 'diagonal';
/** In the order of their codes, both as a source and as a link. */
export const DIRECTIONS: readonly Direction[] = ['left', 'up', 'diagonal'];

/** The control word's fields from bit 0 up. `loads` has a source for each register. */
export const CONTROL_FIELDS = {
  issue: 1,
  ...OPERATION_FIELDS,
  a: 3,
  b: 3,
  c: 3,
  pick: 3,
  show: REGISTERS,
  store: 2,
  loads: 3 * REGISTERS,
} as const;

export type Control<T = number> = Readonly<Record<keyof typeof CONTROL_FIELDS, T>>;

export const IDLE = Object.fromEntries(Object.keys(CONTROL_FIELDS).map((field) => [field, 0])) as Control;

export const sourceOf = ({ loads }: Control, register: number): number => (loads >> (3 * register)) & 7;
export const loadInto = (register: number, source: number): number => source << (3 * register);

/** The place in a source text, for messages. */
interface Written {
  readonly place?: string;
}

/** A control word that holds for `count` cycles. Then the sequencer goes `back` steps, `repeats` times. */
export interface Step extends Written {
  readonly control: Control;
  readonly count: number;
  readonly repeats: number;
  readonly back: number;
}

export type Dimension = readonly [count: number, stride: number];

/** Addresses base + Σ index × stride, the first dimension fastest. */
export interface Descriptor extends Written {
  readonly mode: Mode;
  readonly bank: number;
  readonly base: number;
  readonly dimensions: readonly Dimension[];
  /** Addresses count lanes instead of words, and that one lane goes to all. For input only. */
  readonly splat: boolean;
}

export interface Tensor extends Written {
  readonly name: string;
  readonly role: 'input' | 'output' | 'constant';
  readonly mode: Mode;
  readonly shape: Pair;
  readonly codes?: readonly bigint[];
}

export type Pair = readonly [row: number, column: number];

/** Which of a tensor's values lie in a run of words. Those beyond its edges are zero. */
export interface Layout {
  readonly origin: Pair;
  /** From one lane to the next. */
  readonly lane: Pair;
  /** From one word to the next, the first fastest. */
  readonly words: readonly (readonly [count: number, ...step: Pair])[];
}

export interface Placement extends Layout, Written {
  readonly tensor: Tensor;
  readonly row: number;
  readonly bank: number;
  readonly base: number;
}

export interface Program {
  readonly geometry: Geometry;
  readonly tensors: readonly Tensor[];
  readonly placements: readonly Placement[];
  /** By element, row after row. */
  readonly sequences: readonly (readonly Step[])[];
  /** By row, and within it as in `STREAMS`. */
  readonly streams: readonly (readonly Descriptor[])[];
}

/** The element that sends from a direction. The diagonal wraps from the bottom row to the top one. */
export function senderTo({ rows, columns }: Geometry, element: number, from: Direction): number | undefined {
  const [row, column] = [Math.floor(element / columns), element % columns];
  if (from === 'up') return row > 0 ? element - columns : undefined;
  if (column === 0) return undefined;
  return from === 'left' ? element - 1 : ((row + rows - 1) % rows) * columns + column - 1;
}

export function elementName({ columns }: Geometry, element: number): string {
  return `element (${Math.floor(element / columns)}, ${element % columns})`;
}

export function streamName(stream: number): string {
  return `stream ${STREAMS[stream % STREAMS.length]} of row ${Math.floor(stream / STREAMS.length)}`;
}

export function volume(dimensions: readonly (readonly number[])[]): number {
  return dimensions.reduce((product, [count]) => product * count, 1);
}

export function cyclesOf(steps: readonly Step[]): number {
  const total = (some: readonly Step[]): number => some.reduce((sum, { count }) => sum + count, 0);
  return steps.reduce(
    (sum, { repeats, back }, i) => sum + repeats * total(steps.slice(i - back, i + 1)),
    total(steps),
  );
}
