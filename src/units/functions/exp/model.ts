import { type ExactValue, finite, infinity, toInteger } from '../../../numbers/formats/exact-value.js';
import { COARSE_BITS, HORNER_GUARD, type Shape, type Tables, type Widths } from './design.js';

const rounded = (value: bigint, dropped: number): bigint => ((value >> BigInt(dropped - 1)) + 1n) >> 1n;

/** The unit's e^x before its last rounding. */
export function exponential(
  x: ExactValue,
  { tableBits, degree }: Shape,
  widths: Widths,
  tables: Tables,
): ExactValue {
  const { fraction, integer, zBits, segmentBits, offsetBits } = widths;
  if (x.kind === 'nan') return x;
  const magnitude = x.kind === 'finite' ? toInteger({ ...x, sign: 0 }, -fraction) : undefined;
  if (magnitude === undefined || magnitude >> BigInt(fraction + integer) > 0n)
    return x.sign ? finite(0, 0n, 0) : infinity(0);

  const steps = rounded(
    (magnitude >> BigInt(fraction - COARSE_BITS)) * tables.inverseLn2,
    COARSE_BITS + widths.inverseBits,
  );
  const sign = x.sign ? -1n : 1n;
  const y = BigInt.asUintN(
    fraction,
    sign * (magnitude - rounded(steps * tables.ln2, widths.ln2Bits - fraction)),
  );
  const power = tables.powers[Number(y >> BigInt(zBits))];
  const z = BigInt.asUintN(zBits, y);

  const segment = Number(z >> BigInt(zBits - segmentBits));
  const offset = BigInt.asUintN(offsetBits, z >> BigInt(zBits - segmentBits - offsetBits));
  const value = tables.coefficients
    .map((row) => row[segment])
    .reduceRight((sum, coefficient) => coefficient + ((sum * offset) >> BigInt(offsetBits)));
  const growth = widths.isDirect ? value : z + (degree > 0 ? value >> BigInt(HORNER_GUARD) : value);
  return finite(
    0,
    power + ((rounded(power, tableBits) * growth) >> BigInt(zBits)),
    Number(sign * steps) - fraction,
  );
}
