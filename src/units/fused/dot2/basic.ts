import {
  Bounded,
  isNormalized,
  type Scaled,
  shiftRightJam,
  type Unpacked,
} from '../../../generator/blocks/index.js';
import { concat, mux, named, type Signal } from '../../../generator/hdl/index.js';
import type { DotParams } from '../params.js';
import { NEAR_GAP } from './paths.js';
import { orderOf } from './products.js';

export type AdderWithCarry = (a: Signal, b: Signal, carry: Signal) => Signal;

/**
 * Swaps, aligns and adds two products. Their factors are not normalised, unless subnormals flush. A normal times a subnormal fills
 * only the lower half of its word, so the other product can cancel it from half a word away: the guard
 * bits cover that distance.
 */
export function alignedSum(
  x: Unpacked,
  y: Unpacked,
  { input, output: { precision } }: DotParams,
  add: AdderWithCarry = (a, b, carry) => a.add(b, carry),
): Scaled {
  const { width } = x.significand;
  const guardBits = isNormalized(input)
    ? Math.max(NEAR_GAP, precision + 4 - width)
    : Math.max(width / 2 + 1, precision + 3 - width / 2);
  const { swap, gap, subtract, sign, exponent } = orderOf(x, y);
  const larger = mux(swap, y.significand, x.significand);
  const smaller = mux(swap, x.significand, y.significand);
  const aligned = shiftRightJam(smaller, new Bounded(gap).toDistance(width + guardBits), width + guardBits);
  // Negating the larger product lets the guard and sticky bits skip the adder.
  const upper = add(
    aligned.high(width).zeroExtend(width + 2),
    larger.zeroExtend(width + 2).invertIf(subtract),
    subtract,
  );
  const sum = concat(upper, aligned.dropHigh(width));
  named({ larger, smaller, aligned, sum });
  return {
    sign: sign.xor(subtract),
    significand: sum,
    signed: true,
    exponent: exponent.minus(guardBits + 1),
  };
}
