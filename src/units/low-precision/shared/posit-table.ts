import { Bounded, type Unpacked } from '../../../generator/blocks/index.js';
import { block, concat, LOW, rom, type Signal } from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import { leadingExponent, toInteger } from '../../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';

/** The widest posit that is decoded by table. */
export const WIDEST_TABLED = 8;

/** A posit in sign and magnitude, with its scale and fraction read from a table. */
export function unpackByTable(code: Signal, format: ScalarFormat): Unpacked {
  const { lsb, msb } = format;
  const fractionBits = format.precision - 1;
  const table = Array.from({ length: 2 ** format.width }, (_, entry) => {
    const value = format.value(BigInt(entry));
    if (value.kind !== 'finite' || value.significand === 0n) return 0n;
    const scale = leadingExponent(value);
    const fraction = BigInt.asUintN(fractionBits, toInteger({ ...value, sign: 0 }, scale - fractionBits));
    return (BigInt(scale - lsb) << BigInt(fractionBits)) | fraction;
  });
  return block('unpack_by_table', { code }, () => {
    const fields = rom(code, table, bitLength(BigInt(msb - lsb)) + fractionBits).as('fields');
    const isBlank = code.dropHigh(1).isZero();
    return {
      sign: code.msb,
      significand: concat(isBlank.not(), fields.low(fractionBits)),
      exponent: new Bounded(fields.dropLow(fractionBits), lsb, lsb, msb).minus(fractionBits),
      isZero: isBlank,
      isInfinity: LOW,
      isNaN: isBlank.and(code.msb),
      isSignalling: LOW,
    };
  });
}
