import { decode } from '../../../generator/blocks/one-hot.js';
import { mux, Ram, Register, type Signal, select } from '../../../generator/hdl/index.js';

/** One bit for each of `count` things. Setting wins over clearing. */
export class BitSet {
  readonly bits: Register;

  constructor(name: string, count: number, resetValue = 0n) {
    this.bits = new Register(name, count, resetValue);
  }

  has(index: Signal): Signal {
    return select(index, this.bits.split(1));
  }

  /** Call once. */
  update(set: readonly [when: Signal, index: Signal], clear?: readonly [when: Signal, index: Signal]): void {
    const { width } = this.bits;
    const chosen = ([when, index]: readonly [Signal, Signal]): Signal => decode(index, width).keepIf(when);
    this.bits.next(this.bits.and(clear ? chosen(clear).not() : -1).or(chosen(set)));
  }
}

/** A memory with one write port, whose words read as `initial` until they are written. */
export class RegisterFile {
  private readonly words: Ram;
  private readonly written: BitSet;

  constructor(
    name: string,
    count: number,
    private readonly initial: Signal,
  ) {
    this.words = new Ram(name, count, initial.width);
    this.written = new BitSet(`${name}_written`, count);
  }

  read(index: Signal, initial = this.initial): Signal {
    return mux(this.written.has(index), this.words.read(index), initial);
  }

  /** Call once. */
  write(when: Signal, index: Signal, word: Signal): void {
    this.words.write(when, index, word);
    this.written.update([when, index]);
  }
}
