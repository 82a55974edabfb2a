import { block, constant, currentGoal, LOW, pack, type Signal } from '../hdl/index.js';
import { gateInputs } from '../targets/index.js';

export interface RowOptions {
  /** The column of the row's lowest bit. */
  readonly shift?: number;
  /** The row is in two's complement. */
  readonly signed?: boolean;
  /** Each bit comes from a two-input gate, and full adders alone then map to fewer LUTs. False asks for wide counters. */
  readonly gated?: boolean;
}

/** The widest counter takes this many bits of a column, where each of its outputs is then one LUT. */
const WIDEST_COUNTER = 6;

/** The most bits of a column that one level of logic counts on the target. */
export const counterInputs = (): number =>
  gateInputs(currentGoal().target) >= WIDEST_COUNTER ? WIDEST_COUNTER : 3;

/** From this many bits on, one counter takes fewer LUTs than the full adders that would do its work. */
const WIDE_COUNTER = 5;

/**
 * A sum of weighted bits, modulo 2^width, with one carry chain at the very end. No sign is ever extended:
 * a bit of negative weight enters inverted, and all the corrections merge into one constant.
 * The pipeliner cuts between levels. Add a loop's own state to the heap's result, not to the heap.
 */
export class BitHeap {
  private readonly columns: Signal[][];
  private readonly rows: Signal[] = [];
  private offset = 0n;
  private gated: boolean | undefined;

  constructor(readonly width: number) {
    this.columns = Array.from({ length: width }, () => []);
  }

  add(row: Signal, options: RowOptions = {}): this {
    return this.enter(row, options, false);
  }

  subtract(row: Signal, options: RowOptions = {}): this {
    return this.enter(row, options, true);
  }

  /** Adds the row, or subtracts it where `negate` is set. */
  addOrSubtract(row: Signal, negate: Signal, { shift = 0, signed = false }: RowOptions = {}): this {
    const extended = signed ? row : row.zeroExtend(row.width + 1);
    return this.add(extended.invertIf(negate), { shift, signed: true }).add(negate, { shift });
  }

  addConstant(value: bigint): this {
    this.offset += value;
    return this;
  }

  /** `count` words, two or more, whose sum modulo 2^width is the heap's. */
  compressedTo(count: number): Signal[] {
    const build = (): Signal[] => {
      const offset = constant(BigInt.asUintN(this.width, this.offset), this.width).split(1);
      let columns = this.columns.map((bits, i) => (offset[i].constantValue ? [...bits, offset[i]] : bits));
      for (let level = 1; columns.some((bits) => bits.length > count); level++)
        columns = compress(columns, level, count, !(this.gated ?? counterInputs() <= 3));
      return Array.from({ length: count }, (_, index) => pack(columns.map((bits) => bits[index] ?? LOW)));
    };
    const isWiring = this.offset === 0n && this.columns.every((bits) => bits.length <= count);
    return isWiring ? build() : block('bit_heap', { row: this.rows }, build);
  }

  /** Two words whose sum, modulo 2^width, is the heap's. */
  carrySave(): [Signal, Signal] {
    const [first, second] = this.compressedTo(2);
    return [first, second];
  }

  /** @internal A heap of two rows with this one's sum, for rows that come late. */
  compressed(): BitHeap {
    const [first, second] = this.carrySave();
    return new BitHeap(this.width).add(first).add(second);
  }

  sum(): Signal {
    const [first, second] = this.carrySave();
    return first.add(second);
  }

  private enter(row: Signal, { shift = 0, signed = false, gated }: RowOptions, subtracted: boolean): this {
    this.gated = this.gated || (gated ?? this.gated);
    this.rows.push(row);
    const inverse = row.not();
    for (let i = 0; i < Math.min(row.width, this.width - shift); i++) {
      const weight = 1n << BigInt(shift + i);
      const negative = subtracted !== (signed && i === row.width - 1);
      const bit = (negative ? inverse : row).bit(i);
      const known = row.bit(i).constantValue;
      if (known !== undefined) this.offset += (negative ? -known : known) * weight;
      else {
        this.columns[shift + i].push(bit);
        if (negative) this.offset -= weight;
      }
    }
    return this;
  }
}

/** Bits of one column that go into one counter. */
interface Counter {
  readonly column: number;
  readonly bits: readonly Signal[];
}

/** One level of counters. Those of one size and rank form a row, which is built as whole words. */
function compress(
  columns: readonly (readonly Signal[])[],
  level: number,
  finalHeight: number,
  mayCountSix: boolean,
): Signal[][] {
  const tallest = Math.max(...columns.map((bits) => bits.length));
  const countsSix = mayCountSix && tallest >= WIDE_COUNTER;
  // As in Dadda's multiplier, small counters do only what this level's height calls for.
  // Wide counters halve 24, 12 and 6 with no bit to spare.
  const step = countsSix ? 3 * 2 ** (Math.ceil(Math.log2(tallest / 3)) - 1) : Math.ceil((2 * tallest) / 3);
  const goal = Math.max(finalHeight, step);
  const arriving = new Array<number>(columns.length + 2).fill(0);
  const rows = new Map<string, Counter[]>();
  const next = columns.map((bits, column) => {
    const left = [...bits];
    for (let rank = 0; left.length >= 2; rank++) {
      const excess = left.length + arriving[column] - goal;
      const isWide = countsSix && left.length >= (excess > 2 ? WIDE_COUNTER : WIDEST_COUNTER);
      const size = Math.min(left.length, isWide ? WIDEST_COUNTER : Math.min(3, excess + 1));
      if (size < 2) break;
      const key = `${size} ${rank}`;
      const row = rows.get(key) ?? [];
      rows.set(key, row);
      row.push({ column, bits: left.splice(0, size) });
      for (let place = 0; 2 ** place <= size; place++) arriving[column + place]++;
    }
    return left;
  });
  for (const row of rows.values()) {
    const words = row[0].bits.map((_, i) => pack(row.map(({ bits }) => bits[i])));
    for (const [place, word] of countOnes(words).entries()) {
      word.as(`level${level}_${['ones', 'twos', 'fours'][place]}`);
      for (const [i, { column }] of row.entries()) next[column + place]?.push(word.bit(i));
    }
  }
  return next;
}

/** For each bit position, how many of two, three, five or six words have a one there; lowest place first. */
function countOnes(words: readonly Signal[]): Signal[] {
  if (words.length <= 3) return fullAdder(words[0], words[1], words[2] ?? constant(0, words[0].width));
  const [[sumA, carryA], [sumB, carryB]] = [countOnes(words.slice(0, 3)), countOnes(words.slice(3))];
  const [ones, carry] = countOnes([sumA, sumB]);
  return [ones, ...fullAdder(carryA, carryB, carry)];
}

/** A row of full adders. Each carry has twice the weight of the place that it stands in. */
export function fullAdder(a: Signal, b: Signal, c: Signal): [sum: Signal, carry: Signal] {
  const differ = a.xor(b);
  return [differ.xor(c), a.and(b).or(differ.and(c))];
}
