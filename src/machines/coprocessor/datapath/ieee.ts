// IEEE 754 formats whose sizes are chosen at run time. A code stands at the top of its word.

import type { Flow } from '../../../generator/blocks/flow.js';
import { shiftLeft, shiftRight, shorten } from '../../../generator/blocks/index.js';
import { overflowStaysFinite } from '../../../generator/blocks/round/mode.js';
import {
  anyOf,
  concat,
  constant,
  firstOf,
  HIGH,
  LOW,
  mux,
  type Signal,
} from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { CHUNK, EXPONENT_BITS, IEEE_SIZES } from '../isa/register.js';
import { biasOf, eachLane, type Float, isRegular, topOnes, wide } from './number.js';
import { normalizeLanes, roundLanes } from './round.js';

export interface IeeeSizes {
  /** Five bits. */
  readonly exponentSize: Signal;
  /** `SIZE_BITS` bits. */
  readonly fractionSize: Signal;
}

/** How far an exponent lies below the normal range, or 0. */
export function shortfall(exponent: Signal, bias: Signal): Signal {
  const biased = exponent.add(bias).sub(1);
  return biased.negate().keepIf(biased.msb);
}

/** The exponent field and the fraction of a rounded number in range, which may be subnormal or zero. */
export function biasedFields(
  { zero, exponent, fraction }: Float,
  bias: Signal,
): { field: Signal; fraction: Signal } {
  const distance = shortfall(exponent, bias);
  const shifted = shiftRight(concat(HIGH, fraction), distance.low(ceilLog2(fraction.width + 1))).kept;
  const field = exponent.add(bias).keepIf(distance.isZero().and(zero.not()));
  return { field: field.low(EXPONENT_BITS), fraction: shifted.dropHigh(1).keepIf(zero.not()) };
}

/** Rounds to a code, with zeros below it. */
export function encodeIeee<R>(
  flow: Flow<{ value: Float; sizes: IeeeSizes; mode: Signal; rest: R }>,
  chunk: number,
): Flow<{ code: Signal; rest: R }> {
  const placed = flow.stage('last_place', ({ value, sizes, mode, rest }) => {
    const precision = wide(sizes.fractionSize).sub(shortfall(value.exponent, biasOf(sizes.exponentSize)));
    return { lanes: [{ value, how: { mode, precision, ...sizes } }], rest };
  });
  const fields = eachLane(
    roundLanes(placed, chunk),
    'denormalize',
    ({ value, how: { mode, exponentSize, fractionSize } }) => {
      const [{ sign, nan, infinite }, bias, bits] = [value, biasOf(exponentSize), value.fraction.width];
      const over = isRegular(value).and(bias.ltSigned(value.exponent));
      const saturates = over.and(overflowStaysFinite(mode, sign));
      const [special, usual] = [anyOf(nan, infinite, over), biasedFields(value, bias)];
      const field = mux(special, concat(bias.low(EXPONENT_BITS - 1), saturates.not()), usual.field);
      const fraction = mux(
        special,
        topOnes(fractionSize, bits)
          .keepIf(saturates)
          .or(nan.padLow(bits - 1)),
        usual.fraction,
      );
      return {
        sign: sign.and(nan.not()),
        body: concat(field, fraction),
        unused: constant(EXPONENT_BITS, 5).sub(exponentSize),
      };
    },
  );
  return fields.stage('pack', ({ lanes: [{ sign, body, unused }], rest }) => ({
    code: concat(sign, shiftLeft(body, unused)),
    rest,
  }));
}

/** The value of a code, with a fraction of `bits` bits. What lies below the code is ignored. */
export function decodeIeee<R>(
  flow: Flow<{ code: Signal; sizes: IeeeSizes; rest: R }>,
  bits: number,
): Flow<{ value: Float; rest: R }> {
  const unpacked = flow.stage('unpack', ({ code, sizes: { exponentSize, fractionSize }, rest }) => {
    const body = shorten(code.dropHigh(1), EXPONENT_BITS + bits).kept.zeroExtend(2 * EXPONENT_BITS + bits);
    const shifted = shiftLeft(body, exponentSize).dropLow(EXPONENT_BITS);
    const [field, fraction] = [
      wide(shifted.high(EXPONENT_BITS)),
      shifted.low(bits).and(topOnes(fractionSize, bits)),
    ];
    const bias = biasOf(exponentSize);
    const [special, magnitude] = [field.eq(concat(bias.dropHigh(1), HIGH)), concat(field.any(), fraction)];
    const flags = {
      sign: code.msb,
      nan: special.and(fraction.any()),
      infinite: special,
      zero: magnitude.isZero(),
      open: LOW,
    };
    return {
      lanes: [{ flags, magnitude, exponent: field.add(bias.negate(), field.isZero()), how: {} }],
      rest,
    };
  });
  return normalizeLanes(unpacked, bits).map(({ lanes: [{ value }], rest }) => ({ value, rest }));
}

/** One choice for each of half, float and double. */
function bySize({ exponentSize }: IeeeSizes, choose: (bits: number) => Signal): Signal {
  const cases = IEEE_SIZES.map(
    ({ bits, exponentBits }) => [exponentSize.eq(exponentBits), choose(bits)] as const,
  );
  return firstOf(cases.slice(0, -1), cases[cases.length - 1][1]);
}

/** To half, float or double in an integer register. One chunk and a tail decide it. */
export function toIeeeWord<R>(
  flow: Flow<{ value: Float; sizes: IeeeSizes; mode: Signal; rest: R }>,
): Flow<{ integer: Signal; rest: R }> {
  const narrowed = flow.stage('narrow', ({ value, sizes, mode, rest }) => {
    const { kept, sticky } = shorten(value.fraction, CHUNK);
    return {
      value: { ...value, fraction: kept, tail: concat(LOW, sticky) },
      sizes,
      mode,
      rest: { rest, sizes },
    };
  });
  return encodeIeee(narrowed, CHUNK).map(({ code, rest: { rest, sizes } }) => ({
    integer: bySize(sizes, (bits) => code.high(bits).zeroExtend(64)),
    rest,
  }));
}

export function fromIeeeWord<R>(
  flow: Flow<{ integer: Signal; sizes: IeeeSizes; rest: R }>,
  bits: number,
): Flow<{ value: Float; rest: R }> {
  const codes = flow.map(({ integer, sizes, rest }) => ({
    code: bySize(sizes, (size) => integer.low(size).padLow(64 - size)),
    sizes,
    rest,
  }));
  return decodeIeee(codes, CHUNK).map(({ value, rest }) => ({
    value: { ...value, fraction: value.fraction.padLow(bits - CHUNK) },
    rest,
  }));
}
