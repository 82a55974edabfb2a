import { encodeOneHot, lowestSetBit } from '../../../generator/blocks/one-hot.js';
import {
  block,
  concat,
  constant,
  mux,
  Ram,
  Register,
  type Signal,
  type Signals,
} from '../../../generator/hdl/index.js';
import { mask } from '../../../numbers/formats/bits.js';
import { occupancy } from '../datapath/memory.js';
import { BitSet, RegisterFile } from '../datapath/register-file.js';
import { IN_FLIGHT } from './instructions.js';

const TAG_BITS = 4;
const PHYSICAL = 64;
const PHYSICAL_BITS = 6;

interface Issue {
  readonly issues: Signal;
  readonly rd: Signal;
  readonly writesNumber: Signal;
  readonly writesInteger: Signal;
  readonly illegal: Signal;
}

/** What a pipeline hands back. An integer result is in the low bits of the word. */
export interface Completion {
  readonly tag: Signal;
  readonly word: Signal;
}

/** Renames the 32 registers onto 64, and retires in order what the pipelines finish in any order. */
export class Scoreboard {
  /** That of the next instruction. */
  readonly tag = new Register('tail', TAG_BITS, 0);
  private readonly names = new RegisterFile('names', 32, constant(0, PHYSICAL_BITS));
  private readonly pending = new BitSet('pending', PHYSICAL);
  private readonly numbers: RegisterFile;

  constructor(zero: Signal) {
    this.numbers = block('register_file', {}, () => new RegisterFile('numbers', PHYSICAL, zero));
  }

  read(register: Signal): { word: Signal; isPending: Signal } {
    const physical = this.physical(register);
    return { word: this.numbers.read(physical), isPending: this.pending.has(physical) };
  }

  /** Call once. Returns `isFull`, and the result port. */
  connect(issue: Issue, completes: Signal, completion: Completion, resultReady: Signal): Signals {
    const { issues, rd, writesNumber, writesInteger, illegal } = issue;
    // With 16 instructions in flight, at least 16 registers are always free.
    const free = new BitSet('free', PHYSICAL, mask(32) << 32n);
    const [fresh, renames] = [encodeOneHot(lowestSetBit(free.bits)), issues.and(writesNumber)];
    const targets = new Ram('targets', IN_FLIGHT, 1 + PHYSICAL_BITS);
    const entries = new Ram('entries', IN_FLIGHT, 3 + PHYSICAL_BITS);
    targets.write(issues, this.tag, concat(writesNumber, fresh));
    entries.write(issues, this.tag, concat(illegal, writesInteger, writesNumber, this.physical(rd)));
    this.names.write(renames, rd, fresh);
    this.tag.next(this.tag.add(1), issues);

    const target = targets.read(completion.tag);
    const [writes, written] = [completes.and(target.msb), target.dropHigh(1)];
    const integers = new Ram('integers', IN_FLIGHT, 64);
    this.numbers.write(writes, written, completion.word);
    integers.write(completes, completion.tag, completion.word.low(64));
    this.pending.update([renames, fresh], [writes, written]);

    const [head, done] = [new Register('head', TAG_BITS, 0), new BitSet('done', IN_FLIGHT)];
    const [oldest, retires] = [entries.read(head), done.has(head).and(resultReady)];
    const [replaced, [hadNumber, hasInteger, wasIllegal]] = [
      oldest.low(PHYSICAL_BITS),
      oldest.high(3).split(1),
    ];
    head.next(head.add(1), retires);
    done.update([completes, completion.tag], [retires, head]);
    free.update([retires.and(hadNumber), replaced], [renames, fresh]);
    return {
      isFull: occupancy('in_flight', TAG_BITS + 1, issues, retires).msb,
      result_valid: done.has(head),
      result_writes: hasInteger,
      result_illegal: wasIllegal,
      result_value: mux(hasInteger, integers.read(head), 0),
    };
  }

  private physical(register: Signal): Signal {
    return this.names.read(register, register.zeroExtend(PHYSICAL_BITS));
  }
}
