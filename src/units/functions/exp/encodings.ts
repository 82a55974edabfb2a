// How numbers reach the core of the exponential, and leave it.

import {
  Bounded,
  NO_SPECIALS,
  round,
  type Scaled,
  type Unpacked,
  unpack,
} from '../../../generator/blocks/index.js';
import { block, concat, HIGH, LOW, mux, named, type Signal } from '../../../generator/hdl/index.js';
import { bitLength } from '../../../numbers/formats/bits.js';
import {
  type ExactValue,
  finite,
  infinity,
  isZero,
  leadingExponent,
  NAN,
} from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import { roundOff } from '../../../numbers/formats/rounding.js';
import type { Span } from './design.js';

/** e^x before its rounding. The significand has at most one leading zero, unless the result underflows. */
export interface Power extends Scaled {
  readonly isNaN: Signal;
  readonly isInfinity: Signal;
}

/** Both `nearest` and `pack` round ties away from zero. */
export interface Encoding extends Span {
  readonly name: string;
  readonly width: number;
  /** The IEEE format with the same fields. */
  readonly format: FloatFormat;
  value(code: bigint): ExactValue;
  nearest(value: ExactValue): bigint;
  unpack(code: Signal): Unpacked;
  pack(power: Power): Signal;
}

export function ieee(format: FloatFormat): Encoding {
  const { name, width, fractionBits, lsb, msb } = format;
  return {
    ...{ name, width, fractionBits, lsb, msb, format },
    value: (code) => format.value(code),
    nearest: (value) => format.round(value, 'rmm').code,
    unpack: (code) => unpack(code, format),
    pack: ({ isNaN: notANumber, isInfinity, ...power }) =>
      round(power, { ...NO_SPECIALS, isNaN: notANumber, isInfinity }, format, {
        mode: 'rmm',
        leadingZeros: 1,
      }).result,
  };
}

/** FloPoCo's two exception bits, above the sign. */
const [ZERO, NORMAL, INFINITE, NOT_A_NUMBER] = [0n, 1n, 2n, 3n];
const EXCEPTION_BITS = 2;

/** FloPoCo's own numbers: every exponent is an ordinary one, and beside an exception the fields mean nothing. */
export function flopoco(format: FloatFormat): Encoding {
  const { exponentBits, fractionBits, bias, signBit } = format;
  const hiddenBit = 1n << BigInt(fractionBits);
  const coded = (exception: bigint, sign = 0, magnitude = 0n): bigint =>
    (exception << BigInt(format.width)) | (sign ? signBit : 0n) | magnitude;
  return {
    name: `FloPoCo's format with wE = ${exponentBits} and wF = ${fractionBits}`,
    width: format.width + EXCEPTION_BITS,
    ...{ format, fractionBits, lsb: -bias, msb: bias + 1 },
    value(code) {
      const [exception, sign] = [code >> BigInt(format.width), code & signBit ? (1 as const) : (0 as const)];
      if (exception === NOT_A_NUMBER) return NAN;
      if (exception !== NORMAL) return exception === ZERO ? finite(sign, 0n, 0) : infinity(sign);
      const field = Number((code % signBit) / hiddenBit);
      return finite(sign, hiddenBit | (code % hiddenBit), field - bias - fractionBits);
    },
    nearest(value) {
      if (value.kind === 'nan') return coded(NOT_A_NUMBER);
      if (value.kind === 'infinity') return coded(INFINITE, value.sign);
      if (isZero(value)) return coded(ZERO, value.sign);
      const { sign, significand } = value;
      const { kept } = roundOff(significand, bitLength(significand) - 1 - fractionBits, sign, 'rmm');
      const magnitude = BigInt(leadingExponent(value) + bias - 1) * hiddenBit + kept;
      if (magnitude < 0n) return coded(ZERO, sign);
      return magnitude < signBit ? coded(NORMAL, sign, magnitude) : coded(INFINITE, sign);
    },
    unpack: (code) => block('unpack', { code }, () => unpackFlopoco(code, format)),
    pack: (power) =>
      block('pack', { ...power, exponent: power.exponent.bits }, () => packFlopoco(power, format)),
  };
}

function unpackFlopoco(code: Signal, { width, fractionBits, bias }: FloatFormat): Unpacked {
  const is = (exception: bigint): Signal => code.high(EXCEPTION_BITS).eq(exception);
  return {
    sign: code.bit(width - 1),
    significand: concat(HIGH, code.low(fractionBits)).keepIf(is(NORMAL)),
    exponent: new Bounded(code.slice(width - 2, fractionBits), -bias - fractionBits),
    isZero: is(ZERO),
    isInfinity: is(INFINITE),
    isNaN: is(NOT_A_NUMBER),
    isSignalling: LOW,
  };
}

/** With no subnormals, a step of one place is the only shift. */
function packFlopoco(power: Power, { exponentBits, fractionBits, bias }: FloatFormat): Signal {
  const { significand } = power;
  const isHigh = significand.msb;
  const tail = mux(isHigh, significand.dropHigh(1), significand.dropHigh(2).padLow(1)).high(fractionBits + 1);
  const lowField = power.exponent.plus(significand.width - 2 + bias);
  // The bits above the field leave room for its sign, and for two carries.
  const field = lowField.toBits(Math.max(exponentBits, lowField.toSigned().width) + 1).add(0, isHigh);
  const rounded = concat(field, tail.dropLow(1)).add(0, tail.bit(0));
  const beyond = rounded.dropLow(exponentBits + fractionBits);
  const isBlank = significand.high(2).isZero();
  const isOrdinary = isBlank.or(power.isNaN).or(beyond.msb).not();
  const isNormal = isOrdinary.and(beyond.isZero());
  const isSpecial = power.isNaN.or(power.isInfinity).or(isOrdinary.and(beyond.any()));
  named({ tail, field, rounded, isNormal });
  const magnitude = rounded.dropHigh(beyond.width).keepIf(isNormal);
  return concat(isSpecial, isNormal.or(power.isNaN), LOW, magnitude);
}
