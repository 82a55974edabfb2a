import {
  Bounded,
  round,
  roundsAway,
  shiftRight,
  specialsOfTraits,
  type Unpacked,
} from '../../../generator/blocks/index.js';
import { block, LOW, type Signal } from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { GroupParams } from './model.js';

/** A term in two's complement, as `word + carry`. */
export type Aligned = {
  readonly word: Signal;
  readonly carry: Signal;
};

/** A sign, the leading place and the fraction, with room for a whole group. */
export function sumWidth({ fractionBits, group }: GroupParams): number {
  return fractionBits + 3 + ceilLog2(group);
}

/** Shifts a term under its group's largest exponent and rounds it to nearest. Rounding and negation share a carry. */
export function alignTo(
  largest: Signal,
  { sign, significand, exponent }: Unpacked,
  { fractionBits }: GroupParams,
): Aligned {
  return block('align', { largest, sign, significand, exponent: exponent.bits }, () => {
    const reach = fractionBits + 2;
    const { kept, sticky } = shiftRight(
      significand,
      new Bounded(largest.sub(exponent.bits)).toDistance(reach),
      reach,
    );
    const grows = roundsAway('rne', sign, { last: kept.bit(1), guard: kept.bit(0), sticky });
    return { word: kept.dropLow(1).zeroExtend(reach).invertIf(sign), carry: grows.xor(sign) };
  });
}

export function roundGroup(sum: Signal, largest: Signal, traits: Signal, params: GroupParams): Signal {
  const { input, output, fractionBits, round: mode } = params;
  const exponent = new Bounded(largest, -input.bias, input.minExponent, input.msb).minus(fractionBits);
  const total = { sign: LOW, significand: sum, signed: true, exponent };
  return round(total, specialsOfTraits(traits, mode), output, { mode }).result;
}
