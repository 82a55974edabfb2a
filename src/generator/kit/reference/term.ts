import { bitLength } from '../../../numbers/formats/bits.js';
import { FloatFormat } from '../../../numbers/formats/float.js';
import { FlushedFormat } from '../../../numbers/formats/flushed.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { IntegerFormat } from '../../../numbers/formats/integer.js';
import { PositFormat } from '../../../numbers/formats/posit.js';
import { anyOf, concat, constant, firstOf, HIGH, LOW, mux, type Signal } from '../../hdl/index.js';

/** (−1)^sign × significand × 2^(lsb + shift), unless it is NaN or, failing that, an infinity. */
export interface NaiveTerm {
  readonly sign: Signal;
  readonly significand: Signal;
  readonly shift: Signal;
  readonly lsb: number;
  /** Every finite magnitude is below 2^(msb + 1). */
  readonly msb: number;
  readonly isNaN: Signal;
  readonly isInfinity: Signal;
  readonly invalid: Signal;
}

export function naiveOperand(code: Signal, format: ScalarFormat): NaiveTerm {
  const ordinary = { lsb: format.lsb, msb: format.msb, isNaN: LOW, isInfinity: LOW, invalid: LOW };
  if (format instanceof FloatFormat) return { ...ordinary, ...readFloat(code, format) };
  if (format instanceof PositFormat) return { ...ordinary, ...readPosit(code, format) };
  if (!(format instanceof IntegerFormat)) throw new TypeError(`no reference reads ${format.name}`);
  const sign = format.signed ? code.msb : LOW;
  return { ...ordinary, sign, significand: mux(sign, code.negate(), code), shift: LOW };
}

export function naiveNegated(term: NaiveTerm, condition: Signal = LOW): NaiveTerm {
  return { ...term, sign: term.sign.xor(condition) };
}

export function naiveProduct(a: NaiveTerm, b: NaiveTerm): NaiveTerm {
  const isZero = (term: NaiveTerm): Signal =>
    anyOf(term.significand.any(), term.isNaN, term.isInfinity).not();
  const zeroTimesInfinity = isZero(a).and(b.isInfinity).or(isZero(b).and(a.isInfinity));
  const width = Math.max(a.shift.width, b.shift.width) + 1;
  return {
    sign: a.sign.xor(b.sign),
    significand: a.significand.mul(b.significand),
    shift: a.shift.zeroExtend(width).add(b.shift.zeroExtend(width)),
    lsb: a.lsb + b.lsb,
    msb: a.msb + b.msb + 1,
    isNaN: anyOf(a.isNaN, b.isNaN, zeroTimesInfinity),
    isInfinity: a.isInfinity.or(b.isInfinity),
    invalid: anyOf(a.invalid, b.invalid, zeroTimesInfinity),
  };
}

type Fields = Pick<NaiveTerm, 'sign' | 'significand' | 'shift'> & Partial<NaiveTerm>;

function readFloat(code: Signal, format: FloatFormat): Fields {
  const { fractionBits, infinityCode, nanCode, maxCode } = format;
  const magnitude = code.dropHigh(1);
  const [field, fraction] = [magnitude.dropLow(fractionBits), magnitude.low(fractionBits)];
  const isInfinity = infinityCode === undefined ? LOW : magnitude.eq(infinityCode);
  const isBeyond = magnitude.gt(maxCode).and(isInfinity.not());
  return {
    sign: code.msb,
    significand: concat(
      field.any(),
      format instanceof FlushedFormat ? fraction.keepIf(field.any()) : fraction,
    ),
    shift: mux(field.any(), field.sub(1), 0),
    isInfinity,
    isNaN: nanCode === undefined ? LOW : isBeyond.or(code.eq(nanCode)),
    invalid: format.specials === 'ieee' ? isBeyond.and(fraction.msb.not()) : LOW,
  };
}

/** Tries every regime in turn. */
function readPosit(code: Signal, { width, es, precision, lsb, msb, nanCode }: PositFormat): Fields {
  const body = mux(code.msb, code.negate(), code).dropHigh(1).padLow(1);
  const shiftWidth = bitLength(BigInt(msb - lsb));
  const cases: [Signal, Signal][] = [];
  for (let k = 2 - width; k <= width - 2; k++) {
    const [regime, regimeBits] = k >= 0 ? [(4n << BigInt(k)) - 2n, k + 2] : [1n, 1 - k];
    const tail = body.dropHigh(regimeBits).padLow(width + es);
    const shift = constant(k * 2 ** es - lsb, shiftWidth).add(tail.high(es).resize(shiftWidth));
    cases.push([
      body.high(regimeBits).eq(regime),
      concat(shift, HIGH, tail.dropHigh(es).high(precision - 1)),
    ]);
  }
  const fields = firstOf(cases, constant(0, shiftWidth + precision));
  return {
    sign: code.msb,
    significand: fields.low(precision),
    shift: fields.high(shiftWidth),
    lsb: lsb - (precision - 1),
    isNaN: code.eq(nanCode),
  };
}
