import { bitLength, mask } from '../formats/bits.js';
import { type Finite, finite, leadingExponent, reduced } from '../formats/exact-value.js';
import type { Codec } from '../formats/format.js';
import { Flag } from '../formats/rounding.js';
import { OutOfRange } from './kernel.js';
import type { Vector, VectorSpace } from './vectors.js';

/** The table covers exponents to this size. */
const REACH = 2 ** 15;
const UNKNOWN = 0;
const IRREGULAR = -1;

/**
 * Gives vectors the values that they would have after a trip through a memory format. Within most binades
 * a format is a plain number of bits, which the kernel rounds to; the format itself rounds the rest.
 */
export class Storage {
  private readonly table: number;

  constructor(
    private readonly space: VectorSpace,
    private readonly format: Codec,
  ) {
    this.table = space.heap.allocate(2 * (2 * REACH + 1));
  }

  store(vector: Vector): Vector {
    const { heap, scalars } = this.space;
    const { format, table } = this;
    const { address, length } = vector;
    const bitsAt = new Int16Array(heap.kernel.memory.buffer, table, 2 * REACH + 1);
    for (let i = 0; i < length; i++) {
      i += heap.kernel.narrow(address + i * heap.stride, length - i, table, REACH);
      if (i === length) break;
      const value = vector.get(i) as Finite;
      const exponent = leadingExponent(value);
      if (bitsAt[exponent + REACH] === UNKNOWN) bitsAt[exponent + REACH] = this.bitsOfBinade(exponent);
      const stored = format.value(format.round(value, scalars.round).code);
      if (stored.kind !== 'finite')
        throw new OutOfRange(`${scalars.toText(value, 3)} overflows ${format.name}`);
      vector.set(i, stored);
    }
    return vector;
  }

  /** Found from the last value of the binade, in both signs, provided that both of its ends are values. */
  private bitsOfBinade(exponent: number): number {
    const { format } = this;
    const finer = format.precision + 1;
    const [positive, negative] = ([0, 1] as const).map((sign) => {
      const ends = [exponent, exponent + 1].map((end) => format.round(finite(sign, 1n, end)).flags);
      if (ends.some((flags) => flags & Flag.inexact)) return IRREGULAR;
      const last = format.value(format.round(finite(sign, mask(finer), exponent + 1 - finer), 'rtz').code);
      return last.kind === 'finite' && last.sign === sign ? bitLength(reduced(last).significand) : IRREGULAR;
    });
    // With a single bit, a tie goes by the exponent's code.
    return positive === negative && positive > 1 ? positive : IRREGULAR;
  }
}
