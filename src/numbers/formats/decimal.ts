import {
  type ExactValue,
  type Finite,
  finite,
  infinity,
  NAN,
  reduced,
  stickyQuotient,
} from './exact-value.js';
import { toNumber } from './number.js';

/** The real number (−1)^sign × digits × 10^exponent. */
export interface Decimal {
  readonly kind: 'decimal';
  readonly sign: 0 | 1;
  readonly digits: bigint;
  readonly exponent: number;
}

/** What a piece of numeric text means. */
export type DecimalValue = Decimal | Exclude<ExactValue, Finite>;

/** The reach of a format: it holds `precision` bits at most, weighing from 2^lsb to 2^msb. */
export interface Reach {
  readonly precision: number;
  readonly lsb: number;
  readonly msb: number;
}

const NUMBER = /^([+-]?)(?:(\d+)(?:\.(\d*))?|\.(\d+))(?:e([+-]?\d+))?$/i;
const SPECIAL = /^([+-]?)(?:(inf|infinity)|na[nr])$/i;

/** Far beyond every format, and small enough for exact arithmetic on exponents. */
const EXPONENT_CLAMP = 1e15;

/** Reads plain decimal text, `inf`, `nan` or `NaR`; undefined for anything else. */
export function parseDecimal(text: string): DecimalValue | undefined {
  const number = NUMBER.exec(text);
  if (number) {
    const [, sign, whole = '', afterWhole, alone, power = '0'] = number;
    const fraction = afterWhole ?? alone ?? '';
    const exponent = Math.max(-EXPONENT_CLAMP, Math.min(EXPONENT_CLAMP, Number(power))) - fraction.length;
    return { kind: 'decimal', sign: sign === '-' ? 1 : 0, digits: BigInt(whole + fraction), exponent };
  }
  const special = SPECIAL.exec(text);
  if (!special) return undefined;
  return (special[2] ? infinity(special[1] === '-' ? 1 : 0) : NAN) as DecimalValue;
}

/** Values this many binades outside a format's reach all round alike, stochastically too. */
const OUT_OF_REACH = 80;

/** A binary value that rounds as the decimal does in any format of this reach, so text rounds once. */
export function decimalToBinary(value: DecimalValue, reach: Reach): ExactValue {
  if (value.kind !== 'decimal') return value;
  const { sign, digits, exponent } = value;
  if (digits === 0n) return finite(sign, 0n, 0);
  // Keeps 1e999999999 from costing a billion-digit power.
  const roughLog2 = 4 * digits.toString(16).length + exponent * Math.log2(10);
  if (roughLog2 > reach.msb + OUT_OF_REACH) return finite(sign, 1n, reach.msb + OUT_OF_REACH);
  if (roughLog2 < reach.lsb - OUT_OF_REACH) return finite(sign, 1n, reach.lsb - OUT_OF_REACH);
  const fives = 5n ** BigInt(Math.abs(exponent));
  if (exponent >= 0) return finite(sign, digits * fives, exponent);
  return stickyQuotient(finite(sign, digits, exponent), fives, reach.precision);
}

/** The shortest text that reads back as this fp64 value, or every digit where fp64 cannot hold it. */
export function toDecimalText(value: ExactValue): string {
  const number = toNumber(value);
  if (number === undefined) return everyDigit(value as Finite);
  return Object.is(number, -0) ? '-0' : String(number);
}

/** As `toDecimalText`, but an integer format's value keeps every digit. */
export function valueText(value: ExactValue, { family }: { readonly family: string }): string {
  return family === 'integer' ? everyDigit(value as Finite) : toDecimalText(value);
}

/** The exact decimal expansion, without an exponent. */
export function everyDigit(value: Finite): string {
  const { sign, significand, exponent } = reduced(value);
  const minus = sign ? '-' : '';
  if (exponent >= 0) return `${minus}${significand << BigInt(exponent)}`;
  const digits = (significand * 5n ** BigInt(-exponent)).toString().padStart(1 - exponent, '0');
  return `${minus}${digits.slice(0, exponent)}.${digits.slice(exponent)}`;
}

/** integer × 10^−places, written with that many places. */
export function decimalText(integer: bigint, places: number): string {
  if (places <= 0) return String(integer * 10n ** BigInt(-places));
  const digits = String(integer < 0n ? -integer : integer).padStart(places + 1, '0');
  return `${integer < 0n ? '-' : ''}${digits.slice(0, -places)}.${digits.slice(-places)}`;
}
