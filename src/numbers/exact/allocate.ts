import { InputError, quote } from '../../base/errors.js';
import type { Format } from '../formats/format.js';
import { FP32, FP64, scalarFormat } from '../formats/names.js';
import { BlockFeeder } from './block-feeder.js';

/** Pages that are never touched take no real memory. */
const POOL_BYTES = 2 ** 30;
const MOST_BYTES = 4e9;
const MOST_KEPT_BYTES = 2 ** 26;
const ALIGNMENT = 64;

/** One kernel's memory, and which stretches of it are in use. */
class Pool {
  readonly feeder: BlockFeeder;
  /** In order of address. */
  readonly taken: { readonly start: number; readonly end: number; readonly array: ArrayBufferView }[] = [];
  /** From here on the memory is still zero. */
  private untouched = 0;

  constructor(bytes: number) {
    this.feeder = new BlockFeeder(bytes);
  }

  /** Whether its memory is worth giving back once it is empty. */
  get isLarge(): boolean {
    return this.untouched > MOST_KEPT_BYTES;
  }

  /** Zeros in the first gap that has room. */
  take(
    Type: typeof Float64Array | typeof Float32Array,
    length: number,
  ): Float64Array | Float32Array | undefined {
    const { buffer, kernel } = this.feeder;
    const bytes = ALIGNMENT * Math.ceil((length * Type.BYTES_PER_ELEMENT || 1) / ALIGNMENT);
    let start: number = kernel.HEAP.value;
    let index = 0;
    while (index < this.taken.length && start + bytes > this.taken[index].start)
      start = this.taken[index++].end;
    if (start + bytes > buffer.byteLength) return undefined;
    new Uint8Array(buffer).fill(0, start, Math.min(start + bytes, this.untouched));
    this.untouched = Math.max(this.untouched, start + bytes);
    const array = new Type(buffer, start, length);
    this.taken.splice(index, 0, { start, end: start + bytes, array });
    return array;
  }
}

let pools: Pool[] = [];

/** A new array of zeros that `sum`, `dot` and `Accumulator` read in place, as they do any view of it. */
export function allocate(format: 'fp64', length: number): Float64Array;
export function allocate(format: 'fp32', length: number): Float32Array;
export function allocate(format: string | Format, length: number): Float64Array | Float32Array;
export function allocate(format: string | Format, length: number): Float64Array | Float32Array {
  const scalar = scalarFormat(format);
  if (scalar !== FP64 && scalar !== FP32)
    throw new InputError(`only fp64 and fp32 are read in place, so keep ${scalar.name} in an ordinary array`);
  const Type = scalar === FP64 ? Float64Array : Float32Array;
  const most = MOST_BYTES / Type.BYTES_PER_ELEMENT;
  if (!Number.isInteger(length) || length < 0 || length > most)
    throw new InputError(`the length must be a whole number from 0 to ${most}, not ${quote(String(length))}`);
  for (const pool of pools) {
    const array = pool.take(Type, length);
    if (array) return array;
  }
  pools.push(poolFor(length * Type.BYTES_PER_ELEMENT));
  return allocate(format, length);
}

function poolFor(bytes: number): Pool {
  // Room for a second array of this size lets `dot` read both in place.
  for (const size of [Math.min(Math.max(POOL_BYTES, 2 * bytes), MOST_BYTES), bytes]) {
    try {
      return new Pool(size);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw new InputError(`this machine has no room for ${Math.ceil(bytes / 1e6)} MB`);
}

/** Gives back an array from `allocate`. Neither it nor a view of it may be used afterwards. */
export function release(array: Float64Array | Float32Array): void {
  const pool = pools.find(({ feeder }) => feeder.buffer === array?.buffer);
  const index = pool?.taken.findIndex((entry) => entry.array === array) ?? -1;
  if (!pool || index < 0) throw new InputError('only an array from allocate can be released, and only once');
  pool.taken.splice(index, 1);
  if (pool.taken.length === 0 && pool.isLarge) pools = pools.filter((other) => other !== pool);
}
