import { type Multiplier, multiply } from '../../../generator/blocks/index.js';
import { block, concat, mux, rom, type Signal } from '../../../generator/hdl/index.js';
import { FRACTION_BITS, SEED_BITS, seedAt } from '../../../generator/kit/model/rsqrt-seeds.js';
import type { Digits, Quotient, Root } from './digits.js';

/** A fixed-point number: `word` × 2^−point. */
interface Real {
  readonly word: Signal;
  readonly point: number;
}

const truncated = (value: Real, point: number): Real =>
  point >= value.point ? value : { word: value.word.dropLow(value.point - point), point };

/** A product that is known to lie below 2^whole. */
function times(a: Real, b: Real, whole: number, multiplier: Multiplier): Real {
  const point = a.point + b.point;
  return { word: multiply(a.word, b.word, multiplier).resize(point + whole), point };
}

/** A larger table costs more than the step that it might save. */
const MOST_ADDRESS_BITS = 10;
/** A step's truncations add up to less than this many units of its last place, relative to its result. */
const TRUNCATIONS = 5;

/** How the relative error of 1/√x, or of its square, shrinks. */
interface Convergence {
  /** Binades of x that the table covers. */
  readonly binades: number;
  readonly power: 1 | 2;
  /** A step leaves at most this times the square of the error. */
  readonly factor: number;
}

const RECIPROCAL: Convergence = { binades: 1, power: 2, factor: 1 };
const RECIPROCAL_ROOT: Convergence = { binades: 2, power: 1, factor: 2 };

interface Schedule {
  readonly addressBits: number;
  readonly seeds: readonly number[];
  /** The fraction bits that each step works with. */
  readonly points: readonly number[];
}

/** One seed of `rsqrt-seed`, or its square, for each range of x, and the worst relative error that they start with. */
function seedTable(addressBits: number, fractionBits: number, { binades, power }: Convergence) {
  const [size, stride] = [2 ** addressBits, 2 ** (FRACTION_BITS - addressBits)];
  const span = 1 / size - 2 ** -fractionBits;
  let error = 0;
  const seeds = Array.from({ length: binades * size }, (_, i) => {
    const ofRoot = seedAt(i * stride + Math.floor((span / 2) * 2 ** FRACTION_BITS));
    const seed = Math.round((ofRoot / 2 ** SEED_BITS) ** power * 2 ** SEED_BITS);
    for (const end of [0, span]) {
      const x = (1 + (i % size) / size + end) * (i < size ? 1 : 2);
      error = Math.max(error, Math.abs((seed / 2 ** SEED_BITS) * x ** (power / 2) - 1));
    }
    return seed;
  });
  return { seeds, error };
}

/** The fewest steps, and then the smallest table, that bring the relative error below 2^−bits. */
function scheduleFor(bits: number, fractionBits: number, convergence: Convergence): Schedule {
  const pointsFrom = (start: number): number[] => {
    const points: number[] = [];
    for (let error = start; error >= 2 ** -bits; ) {
      const ideal = convergence.factor * error ** 2;
      const point = Math.min(bits + 4, Math.ceil(-Math.log2(ideal)) + 5);
      error = ideal + TRUNCATIONS * 2 ** -point;
      points.push(point);
    }
    return points;
  };
  const tried = (addressBits: number): Schedule => {
    const { seeds, error } = seedTable(addressBits, fractionBits, convergence);
    return { addressBits, seeds, points: pointsFrom(error) };
  };
  let best = tried(Math.min(fractionBits, MOST_ADDRESS_BITS));
  // Fewer than three bits would not be sure to converge.
  for (let addressBits = best.addressBits - 1; addressBits >= 3; addressBits--) {
    const smaller = tried(addressBits);
    if (smaller.points.length > best.points.length) break;
    best = smaller;
  }
  return best;
}

function seedOf({ seeds }: Schedule, address: Signal): Real {
  return { word: rom(address, seeds.map(BigInt), SEED_BITS + 1).as('seed'), point: SEED_BITS };
}

/** The nearest multiple of 2^−point, for an estimate that is within half of that. It is the answer, or one more. */
function candidateOf(estimate: Real, point: number): Signal {
  const word = estimate.word.padLow(point + 1).dropLow(estimate.point);
  return word.dropLow(1).add(0, word.bit(0)).as('candidate');
}

/** The low bits of a × b. The upper half of a needs only the lower bits of b. */
function lowProduct(a: Signal, b: Signal, width: number, multiplier: Multiplier): Signal {
  const half = Math.min(a.width - 1, Math.ceil(width / 2));
  const part = (x: Signal, bits: number): Signal =>
    multiply(x.low(Math.min(x.width, bits)), b.low(Math.min(b.width, bits)), multiplier).resize(bits);
  return part(a.low(half), width).add(part(a.dropLow(half), width - half).padLow(half));
}

/** The remainder is small, so its low bits give its sign. */
function corrected(candidate: Signal, scaled: Signal, product: Signal): Digits {
  const remainder = scaled.resize(product.width).sub(product).as('remainder');
  const word = candidate.dropHigh(1);
  return { digits: word.sub(remainder.msb.zeroExtend(word.width)), sticky: remainder.any() };
}

/** The seed's square is near 1/y. Each step takes r to r(2 − yr). */
export function newtonQuotient({ x, y, bits }: Quotient, multiplier: Multiplier): Digits {
  const point = y.width - 1;
  const schedule = scheduleFor(bits + 1, point, RECIPROCAL);
  return block('newton', { x, y }, () => {
    let reciprocal = seedOf(schedule, y.dropHigh(1).high(schedule.addressBits));
    for (const [i, kept] of schedule.points.entries()) {
      const near = truncated(reciprocal, kept);
      const product = times(truncated({ word: y, point }, kept), near, 1, multiplier);
      const factor = complement(product, kept);
      reciprocal = truncated(times(near, factor, 1, multiplier), kept);
      reciprocal.word.as(`reciprocal${i + 1}`);
    }
    const candidate = candidateOf(times({ word: x, point }, reciprocal, 2, multiplier), bits - 1);
    return corrected(candidate, x.padLow(bits - 1), lowProduct(candidate, y, y.width + 1, multiplier));
  });
}

/** 2 − value, for one whole bit, within a unit of the last of `point` places. */
function complement(value: Real, point: number): Real {
  return { word: value.word.padLow(point).dropLow(value.point).not(), point };
}

/** Each step takes r to r(3 − xr²)/2. */
export function newtonRoot({ x, bits }: Root, multiplier: Multiplier): Digits {
  const radicand = { word: x, point: x.width - 2 };
  const schedule = scheduleFor(bits + 1, radicand.point, RECIPROCAL_ROOT);
  return block('newton', { x }, () => {
    const { addressBits } = schedule;
    const fraction = mux(x.msb, x.dropHigh(1).high(addressBits), x.dropHigh(2).high(addressBits));
    let inverse = seedOf(schedule, concat(x.msb, fraction));
    for (const [i, kept] of schedule.points.entries()) {
      const root = truncated(times(truncated(radicand, kept), inverse, 2, multiplier), kept);
      const { word } = complement(times(root, inverse, 1, multiplier), kept);
      // Adds one to 2 − xr², and halves it.
      const factor = { word: concat(word.msb, word.msb.not(), word.dropHigh(1)), point: kept + 1 };
      inverse = truncated(times(inverse, factor, 1, multiplier), kept);
      inverse.word.as(`inverse${i + 1}`);
    }
    const candidate = candidateOf(times(radicand, inverse, 2, multiplier), bits - 1);
    const square = lowProduct(candidate, candidate, bits + 2, multiplier);
    return corrected(candidate, x.padLow(2 * bits - x.width), square);
  });
}
