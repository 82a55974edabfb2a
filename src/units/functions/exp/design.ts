import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { type Enclosure, Enclosures } from '../../../numbers/precision/enclosure.js';

/** The results: their precision, and the exponents of the smallest and the largest. */
export interface Span {
  readonly fractionBits: number;
  readonly lsb: number;
  readonly msb: number;
}

export interface Shape {
  readonly output: Span;
  /** Bits of the reduced argument that address the table of e^A. */
  readonly tableBits: number;
  readonly degree: number;
  readonly guardBits: number;
}

/** x is cut to this many fraction bits to find E, which keeps |Y| below one half. */
export const COARSE_BITS = 3;
/** Horner's rule keeps this many bits below the datapath's last. */
export const HORNER_GUARD = 3;
/** Up to here, e^Z − 1 is tabulated on all the bits of Z. */
const WIDEST_DIRECT = 9;

/** The widths of an exponential unit. x = E ln 2 + A + Z, and e^x = 2^E × e^A × (1 + (e^Z − 1)). */
export class Widths {
  /** Fraction bits of the datapath, P. */
  readonly fraction: number;
  /** From |x| = 2^integer on, the result is infinite or zero. */
  readonly integer: number;
  readonly zBits: number;
  readonly isDirect: boolean;
  /** The top bits of Z that address the second table. */
  readonly segmentBits: number;
  /** The bits of Z below those that the polynomial uses. */
  readonly offsetBits: number;
  /** Fraction bits of the constants 1 / ln 2 and ln 2. */
  readonly inverseBits: number;
  readonly ln2Bits: number;

  constructor({ output, tableBits, degree, guardBits }: Shape) {
    this.fraction = output.fractionBits + guardBits;
    this.integer = Math.max(1, ceilLog2(Math.LN2 * Math.max(2 - output.lsb, output.msb + 2)));
    this.zBits = this.fraction - tableBits;
    this.isDirect = degree === 0 && this.zBits <= WIDEST_DIRECT;
    const used = this.isDirect ? this.zBits : Math.max(1, this.zBits - tableBits);
    // The first term that Taylor's series leaves out must be below a quarter of the last bit.
    const needed = Math.ceil((this.fraction + 3 - degree) / (degree + 1)) - tableBits - 1;
    this.segmentBits = degree === 0 ? used : Math.max(0, Math.min(used - 1, needed));
    this.offsetBits = used - this.segmentBits;
    this.inverseBits = this.integer + 5;
    this.ln2Bits = this.fraction + this.integer + 4;
  }
}

export interface Tables {
  readonly inverseLn2: bigint;
  readonly ln2: bigint;
  /** e^A by the two's-complement code of A. */
  readonly powers: readonly bigint[];
  /**
   * e^Z − 1 or e^Z − Z − 1. A lone row holds values; else the rows are Taylor coefficients from the constant
   * term up, in an offset that runs over [0, 1) in each segment.
   */
  readonly coefficients: readonly (readonly bigint[])[];
}

export function tablesOf(shape: Shape, widths: Widths): Tables {
  const { tableBits, degree } = shape;
  const { fraction, segmentBits, offsetBits, isDirect } = widths;
  const on = new Enclosures(widths.ln2Bits + 40);
  const nearest = ({ low }: Enclosure, bits: number): bigint =>
    ((low >> BigInt(on.bits - bits - 1)) + 1n) >> 1n;
  const ln2 = on.log(on.ratio(2n));
  const powers = Array.from({ length: 2 ** tableBits }, (_, code) =>
    nearest(on.exp(on.scaled(BigInt.asIntN(tableBits, BigInt(code)), -tableBits)), fraction),
  );

  const step = -tableBits - segmentBits;
  const segments = Array.from({ length: 2 ** segmentBits }, (_, segment): bigint[] => {
    if (isDirect) return [nearest(on.subtract(on.exp(on.scaled(BigInt(segment), step)), on.one), fraction)];
    const middle = on.scaled(BigInt(2 * segment + 1), step - 1);
    const power = on.exp(middle);
    const value = on.subtract(on.subtract(power, middle), on.one);
    if (degree === 0) return [nearest(value, fraction)];
    const slope = on.multiply(on.subtract(power, on.one), on.scaled(1n, step));
    const curve = degree > 1 ? on.multiply(power, on.scaled(1n, 2 * step - 1)) : on.ratio(0n);
    // From the segment's middle to its start, less half of the bits of Z that are cut off.
    const back = on.subtract(on.scaled(1n, -offsetBits - 1), on.scaled(1n, -1));
    const constant = on.add(value, on.multiply(back, on.add(slope, on.multiply(back, curve))));
    const linear = on.add(slope, on.multiply(on.add(back, back), curve));
    const rounding = on.scaled(1n, -fraction - 1);
    const row = [on.add(constant, rounding), linear, curve].slice(0, degree + 1);
    return row.map((coefficient) => nearest(on.max(coefficient, on.ratio(0n)), fraction + HORNER_GUARD));
  });
  return {
    inverseLn2: nearest(on.divide(on.one, ln2), widths.inverseBits),
    ln2: nearest(ln2, widths.ln2Bits),
    powers,
    coefficients: segments[0].map((_, power) => segments.map((row) => row[power])),
  };
}
