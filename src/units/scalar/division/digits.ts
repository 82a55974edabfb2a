import type { Signal } from '../../../generator/hdl/index.js';

/** The leading bits of a quotient or a root, and whether a remainder is left. */
export interface Digits {
  readonly digits: Signal;
  readonly sticky: Signal;
}

/** x / y for two significands in [1, 2), to `bits` bits of which one is whole. */
export interface Quotient {
  readonly x: Signal;
  readonly y: Signal;
  readonly bits: number;
}

/** √x for an x in [1, 4) with two whole bits, to `bits` bits of which one is whole. They are at least half of x's. */
export interface Root {
  readonly x: Signal;
  readonly bits: number;
}
