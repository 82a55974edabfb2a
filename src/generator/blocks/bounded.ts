import { bitLength, ceilLog2 } from '../../numbers/formats/bits.js';
import { concat, constant, HIGH, LOW, mux, type Signal } from '../hdl/index.js';

const widthOf = (largest: number): number => bitLength(BigInt(largest));

/**
 * A small integer, such as an exponent or a shift distance, whose range is known when the circuit is
 * built. Its value is `bits + offset`, so a bias costs nothing, widths follow from the ranges, and a
 * test that the range decides leaves no logic. Outside its range it may give anything.
 */
export class Bounded {
  constructor(
    readonly bits: Signal,
    readonly offset = 0,
    readonly min = offset,
    readonly max = offset + 2 ** bits.width - 1,
  ) {}

  static constant(value: number): Bounded {
    return new Bounded(constant(0, 0), value);
  }

  /** The value of a two's-complement word. */
  static signed(word: Signal): Bounded {
    return new Bounded(concat(word.msb.not(), word.dropHigh(1)), -(2 ** (word.width - 1)));
  }

  static mux(select: Signal, whenSet: Bounded, whenClear: Bounded): Bounded {
    const offset = Math.min(whenSet.offset, whenClear.offset);
    const max = Math.max(whenSet.max, whenClear.max);
    const [set, clear] = [whenSet, whenClear].map((side) => side.minus(offset).toBits(widthOf(max - offset)));
    return new Bounded(mux(select, set, clear), offset, Math.min(whenSet.min, whenClear.min), max);
  }

  /** Names the bits in the Verilog. */
  as(name: string): this {
    this.bits.as(name);
    return this;
  }

  /** The same value, with the promise that it lies in this range whenever it matters. */
  within(min: number, max: number): Bounded {
    const [least, most] = [Math.max(min, this.min), Math.min(max, this.max)];
    return new Bounded(this.bits.resize(widthOf(most - this.offset)), this.offset, least, most);
  }

  plus(other: Bounded | number): Bounded {
    if (typeof other === 'number')
      return new Bounded(this.bits, this.offset + other, this.min + other, this.max + other);
    const [offset, max] = [this.offset + other.offset, this.max + other.max];
    const width = widthOf(max - offset);
    return new Bounded(
      this.bits.resize(width).add(other.bits.resize(width)),
      offset,
      this.min + other.min,
      max,
    );
  }

  minus(other: Bounded | number): Bounded {
    return this.plus(typeof other === 'number' ? -other : other.negate());
  }

  negate(): Bounded {
    return new Bounded(this.bits.not(), 1 - 2 ** this.bits.width - this.offset, -this.max, -this.min);
  }

  atLeast(threshold: number): Signal {
    if (threshold <= this.min) return HIGH;
    return threshold > this.max ? LOW : atLeastConstant(this.bits, BigInt(threshold - this.offset));
  }

  /** The low `width` bits of the value, in two's complement. */
  toBits(width: number): Signal {
    return this.bits.resize(width).add(BigInt.asUintN(width, BigInt(this.offset)));
  }

  /** The whole value in two's complement, at least `width` bits wide. */
  toSigned(width = 1): Signal {
    return this.toBits(Math.max(width, 1 + ceilLog2(Math.max(-this.min, this.max + 1))));
  }

  /** A shift distance: 0 for a negative value, and `enough` or more for a value of `enough` or more. */
  toDistance(enough: number): Signal {
    if (this.max <= 0) return constant(0, 0);
    const magnitude = this.toBits(widthOf(this.max));
    const width = Math.min(magnitude.width, widthOf(enough));
    const saturated = magnitude.low(width).or(magnitude.dropLow(width).any().replicate(width));
    return saturated.keepIf(this.atLeast(0));
  }
}

/** Compares with a constant in plain logic, which is smaller than the carry chain that `<` becomes. */
export function atLeastConstant(value: Signal, threshold: bigint): Signal {
  if (threshold <= 0n) return HIGH;
  if (bitLength(threshold) > value.width) return LOW;
  const topIsSet = bitLength(threshold) === value.width;
  const rest = bitLength(topIsSet ? BigInt.asUintN(value.width, ~threshold) : threshold);
  const run = value.dropLow(rest);
  const below = atLeastConstant(value.low(rest), BigInt.asUintN(rest, threshold));
  return topIsSet ? run.all().and(below) : run.any().or(below);
}
