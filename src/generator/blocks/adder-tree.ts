import { reduceTree, type Signal } from '../hdl/index.js';

/** A word, in two's complement if it is `signed`. */
export interface Integer {
  readonly bits: Signal;
  readonly signed: boolean;
}

/** The same number in `width` bits, or its low bits. */
export function resized({ bits, signed }: Integer, width: number): Signal {
  return signed && width > bits.width ? bits.signExtend(width) : bits.resize(width);
}

/** Adds words of one kind in a balanced tree, each level a bit wider, up to `width` bits. */
export function adderTree(terms: readonly Integer[], width = Number.POSITIVE_INFINITY): Integer {
  return reduceTree(terms, (x, y) => {
    const wider = Math.min(width, Math.max(x.bits.width, y.bits.width) + 1);
    return { bits: resized(x, wider).add(resized(y, wider)), signed: x.signed };
  });
}
