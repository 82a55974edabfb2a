import {
  Bounded,
  type Multiplier,
  multiply,
  negateIf,
  truncateMagnitude,
  type Unpacked,
} from '../../../generator/blocks/index.js';
import { block, concat, constant, LOW, named, rom, type Signal } from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import { COARSE_BITS, HORNER_GUARD, type Shape, type Tables, type Widths } from './design.js';
import type { Power } from './encodings.js';

function table(address: Signal, entries: readonly bigint[]): Signal {
  return rom(address, entries, Math.max(1, ...entries.map(bitLength)));
}

/** Adds half of the last place that is kept, and truncates. */
function rounded(value: Signal, dropped: number): Signal {
  return value.dropLow(dropped).add(0, value.bit(dropped - 1));
}

export function exponentialCircuit(
  x: Unpacked,
  shape: Shape,
  widths: Widths,
  tables: Tables,
  multiplier: Multiplier,
): Power {
  const { tableBits } = shape;
  const { fraction, integer, zBits } = widths;
  const { magnitude, tooLarge } = truncateMagnitude(x, integer, -fraction);
  const isHuge = tooLarge.or(x.isInfinity).as('is_huge');

  const { steps, y } = block('range_reduction', { magnitude, sign: x.sign }, () => {
    const times = (value: Signal, factor: bigint): Signal =>
      multiply(value, constant(factor, bitLength(factor)), 'logic');
    const quotient = times(magnitude.dropLow(fraction - COARSE_BITS), tables.inverseLn2);
    const steps = rounded(quotient, COARSE_BITS + widths.inverseBits);
    const multiple = rounded(times(steps, tables.ln2), widths.ln2Bits - fraction)
      .low(fraction)
      .as('multiple');
    return { steps, y: negateIf(magnitude.low(fraction).sub(multiple), x.sign) };
  });
  // The table holds the factor's rounding. An adder in front of the product would end up inside its DSP block.
  const half = 1n << BigInt(tableBits - 1);
  const raised = table(
    y.dropLow(zBits),
    tables.powers.map((entry) => entry + half),
  ).resize(fraction + 1);
  const power = concat(raised.dropLow(tableBits - 1).sub(1), raised.low(tableBits - 1));
  const growth = block('growth', { z: y.low(zBits) }, () =>
    growthOf(y.low(zBits), shape, widths, tables, multiplier),
  );
  const correction = multiply(raised.dropLow(tableBits), growth, multiplier).dropLow(zBits);
  const significand = power.add(correction.resize(power.width)).keepIf(isHuge.not());
  named({ raised, power, correction, significand });

  const exponent = Bounded.signed(negateIf(steps.zeroExtend(steps.width + 1), x.sign)).minus(fraction);
  return { sign: LOW, significand, exponent, isNaN: x.isNaN, isInfinity: isHuge.and(x.sign.not()) };
}

/** e^Z − 1. */
function growthOf(
  z: Signal,
  { degree }: Shape,
  widths: Widths,
  tables: Tables,
  multiplier: Multiplier,
): Signal {
  const { segmentBits, offsetBits, isDirect } = widths;
  const offset = z.dropHigh(segmentBits).high(offsetBits).as('offset');
  const value = tables.coefficients
    .map((row, power) => table(z.high(segmentBits), row).as(`c${power}`))
    .reduceRight((sum, coefficient) => {
      const width = Math.max(sum.width, coefficient.width) + 1;
      return coefficient
        .zeroExtend(width)
        .add(multiply(sum, offset, multiplier).dropLow(offsetBits).zeroExtend(width));
    });
  if (isDirect) return value;
  const rest = degree > 0 ? value.resize(z.width + HORNER_GUARD).dropLow(HORNER_GUARD) : value;
  return z.zeroExtend(z.width + 1).add(rest.resize(z.width + 1));
}
