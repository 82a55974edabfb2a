import { InputError } from '../../../base/errors.js';
import { mask, trailingZeros } from '../../formats/bits.js';
import {
  type ExactValue,
  exactSum,
  finite,
  infinity,
  isZero,
  leadingExponent,
  NAN,
} from '../../formats/exact-value.js';
import { Codec, type Format, type Rounded } from '../../formats/format.js';
import { Flag, overflowStaysFinite, type Rounding } from '../../formats/rounding.js';
import { type Bound, type Interval, isNotAnInterval, NOT_AN_INTERVAL } from '../bounds.js';
import { ZERO } from '../operations.js';
import { type Field, FieldReader, packFields } from './bit-fields.js';
import { type Magnitude, UnumGrid, valueOfFields } from './unum-grid.js';

/** A Type I unum format, which also holds intervals. `width` is the most that one unum takes. */
export interface IntervalFormat extends Format {
  /** The tightest ubound around an interval. */
  encodeInterval(interval: Interval): bigint;
  /** The interval of a ubound. */
  decodeInterval(code: bigint): Interval;
  /** The bits that the unum at the bottom of `code` takes, or the ubound if `count` is 2. */
  length(code: bigint, count?: 1 | 2): number;
}

/** A unum, taken apart. With the u bit it is the open interval to one ULP further from zero. */
export interface Unum extends Magnitude {
  readonly sign: 0 | 1;
  readonly u: boolean;
}

const ZERO_FIELDS: Magnitude = { es: 1, e: 0, fs: 1, f: 0n };

/**
 * Gustafson's Type I unums in the environment (ess, fss). With `bytes`, Bocco's bounded memory format,
 * where each must fit that many. From bit 0: s, u, es − 1, fs − 1, e, f.
 */
export class UnumFormat extends Codec implements IntervalFormat {
  readonly precision: number;
  readonly lsb: number;
  readonly msb: number;
  readonly nanCode: bigint;
  /** Whether the slot is too short for the longest unum, whose tag then marks a special value by itself. */
  private readonly bounded: boolean;
  private readonly grid: UnumGrid;
  private readonly special: Magnitude;

  constructor(
    name: string,
    readonly ess: number,
    readonly fss: number,
    bytes: number = Number.POSITIVE_INFINITY,
  ) {
    const [tagBits, es, fs] = [2 + ess + fss, 2 ** ess, 2 ** fss];
    super(name, Math.min(8 * bytes, tagBits + es + fs));
    const room = this.width - tagBits;
    if (room < 2)
      throw new InputError(`a unum of the environment (${ess}, ${fss}) does not fit ${8 * bytes} bits`);
    this.bounded = room < es + fs;
    this.grid = new UnumGrid(
      Math.min(es, room - 1),
      (size) => Math.min(fs, room - size),
      this.bounded ? 0n : 1n,
    );
    ({ precision: this.precision, lsb: this.lsb, msb: this.msb } = this.grid);
    this.special = this.bounded ? { es, e: 0, fs, f: 0n } : { es, e: 2 ** es - 1, fs, f: mask(fs) };
    this.nanCode = this.pack([{ ...this.special, sign: 0, u: true }]);
  }

  /** As a scalar, an inexact unum is its end nearer zero, and almost infinity is infinity. */
  value(code: bigint): ExactValue {
    const [unum] = this.unpack(code, 1).unums;
    if (sameFields(unum, this.special)) return unum.u ? NAN : infinity(unum.sign);
    return unum.u && sameFields(unum, this.grid.largest)
      ? infinity(unum.sign)
      : valueOfFields(unum.sign, unum);
  }

  /** The nearest exact unum in the mode's direction; on overflow, almost infinity. */
  round(value: ExactValue, rounding: Rounding = 'rne', saturate = false): Rounded {
    if (value.kind !== 'finite' || isZero(value)) return { code: this.pack([this.enclose(value)]), flags: 0 };
    const { sign } = value;
    const { fields, flags } = this.grid.round(value, rounding);
    const u = (flags & Flag.overflow) !== 0 && !saturate && !overflowStaysFinite(sign, rounding);
    return { code: this.pack([{ ...(u ? fields : shortest(fields)), sign, u }]), flags };
  }

  encodeInterval(interval: Interval): bigint {
    const { low, high } = isNotAnInterval(interval) ? NOT_AN_INTERVAL : interval;
    return this.pack([this.endpoint(low, 'low'), this.endpoint(high, 'high')]);
  }

  decodeInterval(code: bigint): Interval {
    const [left, right] = this.unpack(code, 2).unums;
    const interval = { low: this.interval(left).low, high: this.interval(right).high };
    return isNotAnInterval(interval) ? NOT_AN_INTERVAL : interval;
  }

  length(code: bigint, count: 1 | 2 = 1): number {
    return this.unpack(code, count).length;
  }

  /** The numbers that one unum stands for. */
  interval(unum: Unum): Interval {
    const { sign, u } = unum;
    if (u && sameFields(unum, this.special)) return NOT_AN_INTERVAL;
    const value = valueOfFields(sign, unum);
    const inner = sameFields(unum, this.special) ? infinity(sign) : value;
    const near = { value: isZero(inner) ? ZERO : inner, open: u };
    if (!u) return { low: near, high: near };
    const next = finite(sign, value.significand + 1n, value.exponent);
    const far = { value: sameFields(unum, this.grid.largest) ? infinity(sign) : next, open: true };
    return sign ? { low: far, high: near } : { low: near, high: far };
  }

  /** The unum whose own low or high end is this bound, rounded outward. */
  endpoint({ value, open }: Bound, side: 'low' | 'high'): Unum {
    if (!open || value.kind === 'nan') return this.enclose(value);
    if (value.kind === 'infinity') return { ...this.grid.largest, sign: value.sign, u: true };
    // An open end lies in the same unum as a point just inside it.
    const step = isZero(value) ? this.lsb : Math.min(value.exponent, leadingExponent(value) - this.precision);
    return this.enclose(exactSum([value, finite(side === 'low' ? 0 : 1, 1n, step - 1)]));
  }

  /** The narrowest unum that holds the value. */
  enclose(value: ExactValue): Unum {
    if (value.kind === 'nan') return { ...this.special, sign: 0, u: true };
    const { sign } = value;
    if (value.kind === 'infinity') return { ...this.special, sign, u: false };
    if (isZero(value)) return { ...ZERO_FIELDS, sign, u: false };
    const { fields, flags } = this.grid.round(value, 'rtz');
    return { ...(flags ? fields : shortest(fields)), sign, u: flags !== 0 };
  }

  /** One unum, or the two of a ubound: first the tags, then the exponents, then the fractions. */
  pack(unums: readonly Unum[]): bigint {
    const bodies = unums.filter((unum) => this.hasBody(unum));
    return packFields([
      ...unums.flatMap(({ sign, u, es, fs }): Field[] => [
        [sign, 1],
        [Number(u), 1],
        [es - 1, this.ess],
        [fs - 1, this.fss],
      ]),
      ...bodies.map(({ e, es }): Field => [e, es]),
      ...bodies.map(({ f, fs }): Field => [f, fs]),
    ]);
  }

  /** Reads any form, and ignores the bits above it. */
  unpack(code: bigint, count: 1 | 2): { unums: Unum[]; length: number } {
    const reader = new FieldReader(code);
    const unums = Array.from({ length: count }, () => ({
      sign: reader.number(1) as 0 | 1,
      u: reader.number(1) === 1,
      es: reader.number(this.ess) + 1,
      fs: reader.number(this.fss) + 1,
      e: 0,
      f: 0n,
    }));
    const bodies = unums.filter((unum) => this.hasBody(unum));
    for (const unum of bodies) unum.e = reader.number(unum.es);
    for (const unum of bodies) unum.f = reader.take(unum.fs);
    return { unums, length: reader.length };
  }

  private hasBody({ es, fs }: Magnitude): boolean {
    return !this.bounded || es !== this.special.es || fs !== this.special.fs;
  }
}

function sameFields(a: Magnitude, b: Magnitude): boolean {
  return a.es === b.es && a.fs === b.fs && a.e === b.e && a.f === b.f;
}

/** The same magnitude without the fraction's trailing zeros. */
function shortest(fields: Magnitude): Magnitude {
  const { e, fs, f } = fields;
  if (f === 0n) return e === 0 ? ZERO_FIELDS : { ...fields, fs: 1 };
  const zeros = trailingZeros(f);
  return { ...fields, fs: fs - zeros, f: f >> BigInt(zeros) };
}
