import type { Bench } from '../../../generator/kit/definition/bench.js';
import type { Memory } from '../isa/extension.js';
import { Outstanding, type Pace } from './memory.js';
import type { Expectation } from './replay.js';
import type { HostWrite } from './trace.js';

/** Follows each store from the model's prediction, through the unit's request, into memory. */
export class Stores {
  private readonly expected: (HostWrite & { readonly caseNumber: number })[] = [];
  private readonly sent: Outstanding<HostWrite & { readonly tag: bigint }>;

  constructor(
    private readonly bench: Bench,
    private readonly memory: Memory,
    private readonly pace: Pace,
    /** How many of the bytes left at an address the unit sends in one transfer. */
    private readonly transferSize: (address: bigint, left: number) => number,
  ) {
    this.sent = new Outstanding(pace, 'in order');
  }

  /** The case whose bytes the unit owes next, if any. */
  get nextCase(): number | undefined {
    return this.expected[0]?.caseNumber;
  }

  expect({ stored, caseNumber }: Expectation): void {
    for (let done = 0; stored && done < stored.bytes.length; ) {
      const address = BigInt.asUintN(64, stored.address + BigInt(done));
      const size = this.transferSize(address, stored.bytes.length - done);
      this.expected.push({ address, bytes: stored.bytes.subarray(done, done + size), caseNumber });
      done += size;
    }
  }

  /** Takes a request from the unit, and returns the transfer that it must be. */
  take(tag = 0n): HostWrite {
    const store = this.expected.shift() ?? this.bench.abort('the unit stores what no instruction asked for');
    this.bench.blame(store.caseNumber);
    // A store that lands at once shows a load that it has overtaken; one that lands late, the reverse.
    if (this.sent.isEmpty && this.pace.ready()) this.memory.write(store.address, store.bytes);
    this.sent.add({ ...store, tag });
    return store;
  }

  /** Lands the store that is due in this cycle, if one is, and returns its tag. */
  land(): bigint | undefined {
    const store = this.sent.due();
    if (store) this.memory.write(store.address, store.bytes);
    return store?.tag;
  }
}
