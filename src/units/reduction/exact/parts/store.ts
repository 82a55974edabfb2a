import { range } from '../../../../base/range.js';
import { constant, currentGoal, firstOf, Ram, type Signal, select } from '../../../../generator/hdl/index.js';
import { type Layout, rowsIn } from './layout.js';

/** Two memories with a write port each, and a bit for each word that says which was written last. */
class TwoBanks {
  private readonly banks: readonly Ram[];
  private readonly newer: Ram;
  private ports = 0;
  readonly addressWidth: number;

  constructor(name: string, depth: number, width: number) {
    this.banks = ['a', 'b'].map((bank) => new Ram(name + bank, depth, width));
    this.newer = new Ram(`${name}_newer`, depth, 1);
    this.addressWidth = this.newer.addressWidth;
  }

  read(address: Signal): Signal {
    return select(
      this.newer.read(address),
      this.banks.map((bank) => bank.read(address)),
    );
  }

  write(enable: Signal, address: Signal, word: Signal): void {
    this.newer.write(enable, address, constant(this.ports, 1));
    this.banks[this.ports++].write(enable, address, word);
  }
}

/** Below this many rows, flip-flops are cheaper than a second bank. */
const FEWEST_BANKED_ROWS = 4;

/** One word for each segment, in a RAM for each column, so that a term's segments are reached at once. */
export class SegmentStore {
  private readonly columns: readonly (Ram | TwoBanks)[];
  private readonly columnBits: number;

  /** With a second write port it is a register file, or two banks on a chip whose LUTs can be memories. */
  constructor(name: string, layout: Layout, width: number, writePorts: 1 | 2 = 1) {
    const isBanked =
      writePorts === 2 && currentGoal().target.ram.depth > 1 && rowsIn(layout, 0) >= FEWEST_BANKED_ROWS;
    this.columns = range(layout.columns).map(
      (column) => new (isBanked ? TwoBanks : Ram)(`${name}${column}`, rowsIn(layout, column), width),
    );
    this.columnBits = Math.log2(layout.columns);
  }

  read(column: number, row: Signal): Signal {
    const ram = this.columns[column];
    return ram.read(row.resize(ram.addressWidth));
  }

  write(column: number, enable: Signal, row: Signal, word: Signal): void {
    const ram = this.columns[column];
    ram.write(enable, row.resize(ram.addressWidth), word);
  }

  /** A port of its own on every column. */
  readSegment(segment: Signal): Signal {
    const words = this.columns.map((_, column) => this.read(column, segment.dropLow(this.columnBits)));
    return select(segment.low(this.columnBits), words);
  }

  /** The second write port. */
  writeSegment(enable: Signal, segment: Signal, word: Signal): void {
    for (const column of this.columns.keys())
      this.write(
        column,
        enable.and(segment.low(this.columnBits).eq(column)),
        segment.dropLow(this.columnBits),
        word,
      );
  }
}

/** A word that is on its way back into a store. */
export interface InFlight {
  readonly valid: Signal;
  readonly address: Signal;
  readonly word: Signal;
}

/** The newest word for an address. `inFlight` lists the younger ones first. */
export function forwarded(address: Signal, stored: Signal, inFlight: readonly InFlight[]): Signal {
  return firstOf(
    inFlight.map((write) => [write.valid.and(write.address.eq(address)), write.word]),
    stored,
  );
}
