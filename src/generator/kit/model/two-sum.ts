import { exactSum, isZero, negate } from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';

/** The codes of a + b to nearest and of the exact remainder, which is +0 where there is none or no finite sum. */
export function twoSumCodes(format: FloatFormat, a: bigint, b: bigint): [sum: bigint, residue: bigint] {
  const exact = exactSum([format.value(a), format.value(b)]);
  const sum = format.round(exact).code;
  const residue = exactSum([exact, negate(format.value(sum))]);
  return [sum, residue.kind !== 'finite' || isZero(residue) ? 0n : format.round(residue).code];
}
