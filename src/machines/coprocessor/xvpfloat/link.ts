import type { Bench } from '../../../generator/kit/definition/bench.js';
import { fromBytes } from '../../../numbers/precision/memory/bit-fields.js';
import type { Memory } from '../isa/extension.js';
import { Outstanding, type Pace } from '../replay/memory.js';
import type { Expectation, Link } from '../replay/replay.js';
import { Stores } from '../replay/stores.js';
import type { Command } from '../replay/trace.js';
import { LINE_BYTES } from './load-store.js';

/** A host and a memory at the ports of `vp-fpu`. */
export class VpFpuLink implements Link {
  private readonly results: Expectation[] = [];
  private readonly stores: Stores;
  private readonly reads: Outstanding<{ address: bigint; tag: bigint }>;

  constructor(
    private readonly bench: Bench,
    private readonly memory: Memory,
    private readonly pace: Pace,
  ) {
    this.reads = new Outstanding(pace, 'any order');
    this.stores = new Stores(bench, memory, pace, (address, left) =>
      Math.min(left, LINE_BYTES - offsetOf(address)),
    );
  }

  get isIdle(): boolean {
    return this.results.length === 0;
  }

  expect(expectation: Expectation): void {
    this.results.push(expectation);
    this.stores.expect(expectation);
  }

  cycle(command?: Command): boolean {
    const { bench, memory, pace } = this;
    const [read, write] = [this.reads.due(), this.stores.land()];
    const [takesResult, takesLoad, takesStore] = [pace.ready(), pace.ready(), pace.ready()];
    bench.set({
      issue_valid: BigInt(command !== undefined),
      issue_instruction: BigInt(command?.word ?? 0),
      issue_operand: command?.operand ?? 0n,
      result_ready: BigInt(takesResult),
      load_ready: BigInt(takesLoad),
      reply_valid: BigInt(read !== undefined),
      reply_tag: read?.tag ?? 0n,
      reply_data: read ? fromBytes(memory.read(read.address, LINE_BYTES)) : 0n,
      store_ready: BigInt(takesStore),
      store_done: BigInt(write !== undefined),
    });
    if (bench.observe('load_valid') && takesLoad)
      this.reads.add({ address: bench.observe('load_address'), tag: bench.observe('load_tag') });
    if (bench.observe('store_valid') && takesStore) this.checkStore();
    if (bench.observe('result_valid') && takesResult) this.checkResult();
    return bench.observe('issue_ready') === 1n && command !== undefined;
  }

  private checkStore(): void {
    const { bench } = this;
    const store = this.stores.take();
    const offset = BigInt(offsetOf(store.address));
    bench.expect('store_address', store.address - offset);
    bench.expect('store_mask', ((1n << BigInt(store.bytes.length)) - 1n) << offset);
    bench.expect('store_data', fromBytes(store.bytes) << (8n * offset));
  }

  private checkResult(): void {
    const { bench } = this;
    const { caseNumber, outcome } =
      this.results.shift() ?? bench.abort('the unit retires an instruction that it was not given');
    if (this.stores.nextCase === caseNumber) bench.abort('a store retires before it has sent its bytes');
    bench.blame(caseNumber);
    bench.expect('result_illegal', BigInt(outcome === undefined));
    bench.expect('result_writes', BigInt(outcome?.value !== undefined));
    bench.expect('result_value', outcome?.value ?? 0n);
  }
}

function offsetOf(address: bigint): number {
  return Number(address % BigInt(LINE_BYTES));
}
