import { range } from '../../../../base/range.js';
import { firstOf, Ram, type Signal, select } from '../../../../generator/hdl/index.js';
import { type Layout, rowsIn } from './layout.js';

/** One word for each segment, in a RAM for each column, so that a term's segments are reached at once. */
export class SegmentStore {
  private readonly columns: readonly Ram[];
  private readonly columnBits: number;

  constructor(name: string, layout: Layout, width: number) {
    this.columns = range(layout.columns).map(
      (column) => new Ram(`${name}${column}`, rowsIn(layout, column), width),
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

  /** A second write port, which makes the store a register file. */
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
