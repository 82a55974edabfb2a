import { InputError } from '../../../base/errors.js';
import { BitHeap } from '../../../generator/blocks/index.js';
import { concat, type Signal } from '../../../generator/hdl/index.js';
import { type Approximation, compress, signedWidth, Table } from './table.js';

/** An offset table reads the top `gamma` bits of the address, and `beta` bits from bit `low` up. */
export interface Part {
  readonly low: number;
  readonly beta: number;
  readonly gamma: number;
}

/** The table of initial values reads the top `alpha` bits. */
export interface Decomposition {
  readonly addressBits: number;
  readonly alpha: number;
  readonly guardBits: number;
  /** Each offset table holds its upper half, and the lower half is that inverted. */
  readonly symmetric: boolean;
  readonly parts: readonly Part[];
}

export interface Filling extends Decomposition {
  readonly initial: readonly number[];
  readonly offsets: readonly (readonly number[])[];
}

export const entriesIn = ({ symmetric }: Decomposition, { beta, gamma }: Part): number =>
  2 ** (gamma + beta - Number(symmetric));

/** An offset table's index for an address. It is inverted where the entry is. */
export function indexIn(
  { addressBits, symmetric }: Decomposition,
  { low, beta, gamma }: Part,
  address: number,
): number {
  const top = address >> (addressBits - gamma);
  const word = (address >> low) & ((1 << beta) - 1);
  if (!symmetric) return (top << beta) | word;
  const half = 1 << (beta - 1);
  return word >= half ? top * half + word - half : ~(top * half + half - 1 - word);
}

/** The sum of the offset tables at an address. */
export function offsetAt(split: Decomposition, offsets: Filling['offsets'], address: number): number {
  let total = 0;
  for (let t = 0; t < offsets.length; t++) {
    const index = indexIn(split, split.parts[t], address);
    total += index < 0 ? ~offsets[t][~index] : offsets[t][index];
  }
  return total;
}

/** Adds its tables and truncates. The rounding bias is in the entries. */
export class Multipartite implements Approximation {
  readonly tableBits: number;
  private readonly initial: Approximation;
  private readonly offsets: readonly Table[];

  constructor(readonly filling: Filling) {
    const [plain, compressed] = [new Table(filling.initial), compress(filling.initial)];
    this.initial = compressed.tableBits < plain.tableBits ? compressed : plain;
    this.offsets = filling.offsets.map((entries) => new Table(entries));
    this.tableBits = this.offsets.reduce((bits, table) => bits + table.tableBits, this.initial.tableBits);
  }

  at(address: number): number {
    const { filling } = this;
    const initial = filling.initial[address >> (filling.addressBits - filling.alpha)];
    return (initial + offsetAt(filling, filling.offsets, address)) >> filling.guardBits;
  }

  build(address: Signal, width: number): Signal {
    const { alpha, guardBits, symmetric, parts } = this.filling;
    const heap = new BitHeap(width + guardBits);
    heap.add(this.initial.build(address.high(alpha), heap.width).as('initial'));
    for (const [t, { low, beta, gamma }] of parts.entries()) {
      const table = this.offsets[t];
      const word = address.slice(low + beta - 1, low);
      const read = (index: Signal): Signal =>
        table
          .build(concat(address.high(gamma), index), signedWidth(table.least, table.most))
          .as(`offset${t}`);
      const isLower = word.msb.not();
      heap.add(symmetric ? read(word.dropHigh(1).invertIf(isLower)).invertIf(isLower) : read(word), {
        signed: true,
      });
    }
    return heap.sum().dropLow(guardBits);
  }
}

/** Reads a filling that an earlier search stored. Its values are checked later, like any design's. */
export function parseFilling(text: string, addressBits: number): Filling {
  const within = (value: unknown, most: number, least = 0): boolean =>
    typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most;
  const isTable = (entries: readonly unknown[], length: number): boolean =>
    Array.isArray(entries) &&
    entries.length === length &&
    entries.every((entry) => within(entry, 2 ** 28, -(2 ** 28)));
  try {
    const filling: Filling = JSON.parse(text);
    const { alpha, guardBits, parts, initial, offsets } = filling;
    const isWhole =
      filling.addressBits === addressBits &&
      within(alpha, addressBits, 1) &&
      within(guardBits, 8) &&
      isTable(initial, 2 ** alpha) &&
      offsets.length === parts.length &&
      parts.every(
        (part, t) =>
          within(part.gamma, alpha) &&
          within(part.beta, addressBits, 1) &&
          within(part.low, addressBits - part.beta) &&
          isTable(offsets[t], entriesIn(filling, part)),
      );
    if (isWhole) return filling;
  } catch {
    // Any fault in its shape gets the same message.
  }
  throw new InputError(
    '--filling is not a multipartite design for this function; leave it out to search again',
  );
}
