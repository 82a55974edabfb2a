import type { Bench } from '../../../generator/kit/definition/bench.js';
import { fromBytes } from '../../../numbers/precision/memory/bit-fields.js';
import { fieldOf, type Memory } from '../isa/extension.js';
import { Outstanding, type Pace } from '../replay/memory.js';
import type { Expectation, Link } from '../replay/replay.js';
import { Stores } from '../replay/stores.js';
import type { Command } from '../replay/trace.js';

/** The sizes of the aligned transfers that make up a misaligned one. */
export function alignedSizes(address: bigint, length: number): number[] {
  if (length === 0) return [];
  const size = [8, 4, 2].find((each) => each <= length && address % BigInt(each) === 0n) ?? 1;
  return [size, ...alignedSizes(address + BigInt(size), length - size)];
}

/** A host and a memory at the RoCC ports of `unum-coprocessor`. */
export class RoccLink implements Link {
  private readonly responses: Expectation[] = [];
  private readonly stores: Stores;
  private readonly reads: Outstanding<{ address: bigint; tag: bigint }>;
  private refusals = 0;
  private isBusy = false;

  constructor(
    private readonly bench: Bench,
    private readonly memory: Memory,
    private readonly pace: Pace,
  ) {
    this.reads = new Outstanding(pace, 'any order');
    this.stores = new Stores(bench, memory, pace, (address, left) => alignedSizes(address, left)[0]);
  }

  get isIdle(): boolean {
    return !this.isBusy && this.stores.nextCase === undefined && this.responses.length + this.refusals === 0;
  }

  expect(expectation: Expectation): void {
    const { command, outcome } = expectation;
    if (fieldOf(command.word, 'funct3') >= 4) this.responses.push(expectation);
    if (!outcome) this.refusals++;
    this.stores.expect(expectation);
  }

  cycle(command?: Command): boolean {
    const { bench, memory, pace } = this;
    const read = this.reads.due();
    const tag = read ? read.tag : this.stores.land();
    const [takesResponse, takesRequest] = [pace.ready(), pace.ready()];
    bench.set({
      cmd_valid: BigInt(command !== undefined),
      cmd_inst: BigInt(command?.word ?? 0),
      cmd_rs1: command?.operand ?? 0n,
      resp_ready: BigInt(takesResponse),
      mem_req_ready: BigInt(takesRequest),
      mem_resp_valid: BigInt(tag !== undefined),
      mem_resp_tag: tag ?? 0n,
      mem_resp_data: read ? fromBytes(memory.read(read.address, 8)) : 0n,
    });
    if (bench.observe('mem_req_valid') && takesRequest) this.takeRequest();
    if (bench.observe('resp_valid') && takesResponse) this.checkResponse();
    if (bench.observe('illegal') && --this.refusals < 0) bench.abort('the unit refuses a legal instruction');
    const taken = bench.observe('cmd_ready') === 1n && command !== undefined;
    this.isBusy = bench.observe('busy') === 1n || taken;
    return taken;
  }

  private takeRequest(): void {
    const { bench } = this;
    const tag = bench.observe('mem_req_tag');
    if (bench.observe('mem_req_cmd') === 0n) {
      bench.expect('mem_req_size', 3n);
      this.reads.add({ address: bench.observe('mem_req_addr'), tag });
      return;
    }
    const store = this.stores.take(tag);
    bench.expect('mem_req_addr', store.address);
    bench.expect('mem_req_size', BigInt(Math.log2(store.bytes.length)));
    bench.expect('mem_req_data', fromBytes(store.bytes));
  }

  private checkResponse(): void {
    const { bench } = this;
    const { command, caseNumber, outcome } =
      this.responses.shift() ?? bench.abort('the unit responds to no instruction');
    bench.blame(caseNumber);
    bench.expect('resp_rd', BigInt(fieldOf(command.word, 'rd')));
    bench.expect('resp_data', outcome?.value ?? 0n);
  }
}
