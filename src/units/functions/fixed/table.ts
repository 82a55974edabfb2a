import { concat, constant, rom, type Signal } from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';

/** An integer function of an unsigned address, as numbers and as a circuit. */
export interface Approximation {
  /** Bits that its tables store. */
  readonly tableBits: number;
  at(address: number): number;
  /** The value in two's complement, modulo 2^width. */
  build(address: Signal, width: number): Signal;
}

export const smallest = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b));
export const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b));
export const lengthOf = (value: number): number => bitLength(BigInt(value));

/** Bits of two's complement that hold both ends. */
export const signedWidth = (least: number, most: number): number =>
  1 + lengthOf(Math.max(0, most, -1 - least));

/** A word's value modulo 2^width. */
export const fitSigned = (word: Signal, width: number): Signal =>
  word.width >= width ? word.low(width) : word.signExtend(width);

/** Integers in a ROM, without the leading and trailing bits that all of them share. */
export class Table implements Approximation {
  readonly tableBits: number;
  readonly least: number;
  readonly most: number;
  private readonly zeros: number;
  private readonly stored: number;
  private readonly isMixed: boolean;

  constructor(readonly entries: readonly number[]) {
    [this.least, this.most] = [smallest(entries), largest(entries)];
    this.isMixed = this.least < 0 && this.most >= 0;
    const width = signedWidth(this.least, this.most) - Number(!this.isMixed);
    const used = entries.reduce((bits, entry) => bits | entry, 0);
    this.zeros = Math.min(width, used === 0 ? width : 31 - Math.clz32(used & -used));
    this.stored = width - this.zeros;
    this.tableBits = this.stored * entries.length;
  }

  at(address: number): number {
    return this.entries[address];
  }

  build(address: Signal, width: number): Signal {
    const words = this.entries.map((entry) =>
      BigInt.asUintN(this.stored, BigInt(entry) >> BigInt(this.zeros)),
    );
    const word = rom(address, words, this.stored).padLow(this.zeros);
    return fitSigned(this.isMixed ? word : concat(constant(this.most < 0, 1), word), width);
  }
}

/** Lossless: a coarse table of the high bits of each block's least entry, plus a table of differences. */
class Compressed implements Approximation {
  readonly tableBits: number;
  private readonly coarse: Table;
  private readonly differences: Table;

  constructor(
    private readonly entries: readonly number[],
    private readonly blockBits: number,
    lows: readonly number[],
  ) {
    this.coarse = new Table(lows);
    this.differences = new Table(entries.map((entry, address) => entry - lows[address >> blockBits]));
    this.tableBits = this.coarse.tableBits + this.differences.tableBits;
  }

  at(address: number): number {
    return this.entries[address];
  }

  build(address: Signal, width: number): Signal {
    const coarse = this.coarse.build(address.dropLow(this.blockBits), width).as('coarse');
    return coarse.add(this.differences.build(address, width).as('difference'));
  }
}

/** The split into two tables that stores the fewest bits. */
export function compress(entries: readonly number[]): Approximation {
  let [lows, highs] = [entries, entries];
  let best = { bits: Number.POSITIVE_INFINITY, blockBits: 0, lows };
  for (let blockBits = 1; lows.length > 1; blockBits++) {
    const halved = (values: readonly number[], pick: typeof Math.min): number[] =>
      values.flatMap((value, i) => (i % 2 ? pick(value, values[i - 1]) : []));
    [lows, highs] = [halved(lows, Math.min), halved(highs, Math.max)];
    const width = signedWidth(smallest(lows), largest(lows)) - Number(smallest(lows) >= 0);
    const spread = lengthOf(largest(highs.map((high, i) => high - lows[i])));
    for (let dropped = 0; dropped <= Math.min(width, spread + 1); dropped++) {
      const coarse = lows.map((low) => (low >> dropped) << dropped);
      const bits =
        lows.length * (width - dropped) +
        entries.length * lengthOf(largest(highs.map((high, i) => high - coarse[i])));
      if (bits < best.bits) best = { bits, blockBits, lows: coarse };
    }
  }
  return new Compressed(entries, best.blockBits, best.lows);
}

/** A value in each interval, with as many trailing zeros as all of them allow. */
export function roundestWithin(low: readonly number[], high: readonly number[]): number[] {
  let step = 1;
  while (step < 2 ** 16 && low.every((least, i) => Math.ceil(least / (2 * step)) * 2 * step <= high[i]))
    step *= 2;
  return low.map((least, i) => {
    const nearZero = Math.max(least, Math.min(high[i], 0));
    return (nearZero < 0 ? Math.floor(nearZero / step) : Math.ceil(nearZero / step)) * step + 0;
  });
}
