import { block, type Signal } from '../hdl/index.js';
import { Bounded } from './bounded.js';
import { negateIf, shiftLeft, shiftRight } from './shift.js';
import type { Scaled } from './unpack.js';

/** A fixed-point word's place: `width` bits, the lowest of weight 2^lsb. */
export interface Grid {
  readonly lsb: number;
  readonly width: number;
}

/**
 * A number on a grid, in two's complement, modulo 2^width. Exact for every multiple of 2^lsb; finer
 * bits are dropped, which rounds down. It is negated before the shift, while it is still short.
 */
export function toFixed(value: Scaled, grid: Grid): Signal {
  const { sign, significand, exponent } = value;
  return block('to_fixed', { sign, significand, exponent: exponent.bits }, () => {
    const signed = negateIf(
      value.signed
        ? significand.signExtend(significand.width + 1)
        : significand.zeroExtend(significand.width + 1),
      sign,
    ).as('signed');
    // Shifting by the biased exponent itself needs no subtraction: the bias only moves the wires.
    const below = grid.lsb - exponent.offset;
    const shifted = shiftLeft(signed, exponent.bits, Math.max(0, grid.width + below), { above: signed.msb });
    return below >= 0 ? shifted.dropLow(below) : shifted.padLow(-below).low(grid.width);
  });
}

/** A magnitude truncated at 2^lsb, and whether it reaches 2^msb, where the word ends. */
export function truncateMagnitude(
  { significand, exponent }: Scaled,
  msb: number,
  lsb: number,
): { magnitude: Signal; tooLarge: Signal } {
  return block('truncate', { significand, exponent: exponent.bits }, () => {
    // At the highest place the significand lies just above the word, or wherever the format ends.
    const highest = Math.min(msb, Math.max(exponent.max, lsb));
    const reach = highest + significand.width - lsb;
    const { kept } = shiftRight(
      significand,
      Bounded.constant(highest).minus(exponent).toDistance(reach),
      reach,
    );
    return { magnitude: kept.resize(msb - lsb), tooLarge: kept.dropLow(Math.min(msb - lsb, reach)).any() };
  });
}
