import { concat, LOW, type Signal } from '../../hdl/index.js';
import type { Bounded } from '../bounded.js';
import type { Specials } from '../specials.js';
import type { Mode } from './mode.js';

/** How to round, and the caller's promises. Each promise drops logic, as the exponent's range does. */
export interface RoundOptions {
  /** The default is `rne`. */
  readonly mode?: Mode;
  /** An overflow or an infinity gives the largest finite value. */
  readonly saturate?: boolean;
  /** Increments a float ahead of the decision, which then selects: a shorter path, for up to a LUT a bit. */
  readonly shortPath?: boolean;
  /**
   * The most leading zeros (or repeated sign bits) of a non-zero significand. With 0, for one that is
   * normalised, a value that the format could hold only as a subnormal (or not at all) may have more.
   */
  readonly leadingZeros?: number;
  /** @internal How many there are, or one fewer, known before the significand is. */
  readonly anticipated?: Signal;
  /** No finite value rounds beyond the largest of a float format. */
  readonly neverOverflows?: boolean;
  /** Every value is a multiple of the format's finest bit, as a sum of its own values is. */
  readonly neverUnderflows?: boolean;
}

/** A code, and the five exceptions in RISC-V's order. Unused flags cost nothing. */
export type RoundedCode = { readonly result: Signal; readonly flags: Signal };

/** A number as the rounder of each family takes it. */
export interface Task extends RoundOptions, Specials {
  readonly mode: Mode;
  /** The sign of a non-zero result. */
  readonly sign: Signal;
  /** The bit above `digits`: where it is set, they continue a negative two's-complement word. */
  readonly negative: Signal;
  readonly digits: Signal;
  /** The weight of the highest of the digits. */
  readonly top: Bounded;
}

type Exception = 'invalid' | 'overflow' | 'underflow' | 'inexact';

export function packFlags(raised: Partial<Record<Exception, Signal>>): Signal {
  const { invalid = LOW, overflow = LOW, underflow = LOW, inexact = LOW } = raised;
  return concat(invalid, LOW, overflow, underflow, inexact);
}
