import { type Multiplier, multiplySigned } from '../../../generator/blocks/index.js';
import { concat, type Signal } from '../../../generator/hdl/index.js';
import type { Bounds } from './specification.js';
import { type Approximation, fitSigned, roundestWithin, signedWidth, Table } from './table.js';

const MOST_GUARD_BITS = 7;
/** Rough gates for a stored bit, and for a partial product. */
const GATES = { stored: 0.3, product: 5 };

/** Horner's rule on equal segments, in units of 2^−guardBits. Each product is truncated. */
class Piecewise implements Approximation {
  readonly tableBits: number;
  /** Of each running value, from the highest coefficient down. */
  private readonly widths: number[] = [];

  constructor(
    /** From the constant term up. */
    private readonly coefficients: readonly Table[],
    private readonly offsetBits: number,
    private readonly guardBits: number,
    private readonly multiplier: Multiplier,
  ) {
    this.tableBits = coefficients.reduce((bits, table) => bits + table.tableBits, 0);
    let reach = 0;
    for (const { least, most } of coefficients.toReversed()) {
      this.widths.push(signedWidth(least - reach, most + reach));
      reach += Math.max(-least, most);
    }
  }

  get gates(): number {
    const products = this.widths.slice(0, -1).reduce((bits, width) => bits + width * this.offsetBits, 0);
    return GATES.stored * this.tableBits + GATES.product * products;
  }

  at(address: number): number {
    const segment = address >> this.offsetBits;
    return (
      horner(
        this.coefficients.map((table) => table.at(segment)),
        address,
        this.offsetBits,
      ) >> this.guardBits
    );
  }

  build(address: Signal, width: number): Signal {
    const { offsetBits, guardBits, widths } = this;
    const segment = address.dropLow(offsetBits).as('segment');
    const offset = concat(address.bit(offsetBits - 1).not(), address.low(offsetBits - 1)).as('offset');
    const [highest, ...others] = this.coefficients.toReversed();
    const total = others.reduce(
      (value, table, i) => {
        const product = multiplySigned(value, offset, this.multiplier).dropLow(offsetBits - 1);
        const reach = i === others.length - 1 ? width + guardBits : widths[i + 1];
        return table
          .build(segment, reach)
          .as(`c${others.length - 1 - i}`)
          .add(fitSigned(product, reach));
      },
      highest.build(segment, widths[0]).as(`c${others.length}`),
    );
    return total.dropLow(guardBits);
  }
}

/** The offset runs over [−1, 1) within its segment. */
function horner(coefficients: readonly number[], address: number, offsetBits: number): number {
  const half = 2 ** (offsetBits - 1);
  const offset = (address % (2 * half)) / half - 1;
  return coefficients.reduceRight((value, coefficient) => coefficient + Math.floor(value * offset));
}

/** The cheapest number of segments and of guard bits; or else an address that even the finest cannot meet. */
export function fitPolynomial(
  bounds: Bounds,
  degree: number,
  multiplier: Multiplier,
  segmentBits?: number,
): Approximation | { missed: number } {
  const addressBits = Math.log2(bounds.low.length);
  let best: Piecewise | undefined;
  let missed = 0;
  const finest = Math.min(segmentBits ?? addressBits, addressBits - 1);
  for (let bits = segmentBits === undefined ? 0 : finest, worse = 0; bits <= finest && worse < 2; bits++) {
    const offsetBits = addressBits - bits;
    const real = Array.from({ length: 2 ** bits }, (_, segment) =>
      interpolate(bounds.ideal, segment, offsetBits, degree),
    );
    worse += Number(best !== undefined);
    for (let guardBits = 0; guardBits <= MOST_GUARD_BITS; guardBits++) {
      const tables = quantize(bounds, real, offsetBits, guardBits);
      if (typeof tables === 'number') {
        missed = tables;
        continue;
      }
      const design = new Piecewise(tables, offsetBits, guardBits, multiplier);
      if (!best || design.gates < best.gates) [best, worse] = [design, 0];
      break;
    }
  }
  return best ?? { missed };
}

/** Rounds the higher coefficients, and gives the constant term whatever meets the bounds. */
function quantize(
  { low, high }: Bounds,
  real: readonly number[][],
  offsetBits: number,
  guardBits: number,
): Table[] | number {
  const scale = 2 ** guardBits;
  const rounded = real.map((coefficients) =>
    coefficients.map((value, power) => (power > 0 ? Math.round(value * scale) + 0 : 0)),
  );
  const [floors, ceilings]: number[][] = [[], []];
  for (const [segment, coefficients] of rounded.entries()) {
    let [floor, ceiling] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    for (let address = segment << offsetBits; address < (segment + 1) << offsetBits; address++) {
      const rest = horner(coefficients, address, offsetBits);
      floor = Math.max(floor, low[address] * scale - rest);
      ceiling = Math.min(ceiling, (high[address] + 1) * scale - 1 - rest);
      if (floor > ceiling) return address;
    }
    floors.push(floor);
    ceilings.push(ceiling);
  }
  const higher = rounded[0].slice(1).map((_, i) => rounded.map((coefficients) => coefficients[i + 1]));
  return [roundestWithin(floors, ceilings), ...higher].map((entries) => new Table(entries));
}

/** Through the addresses nearest to the Chebyshev nodes, which is close to the best fit. */
function interpolate(
  ideal: readonly number[],
  segment: number,
  offsetBits: number,
  degree: number,
): number[] {
  const size = 2 ** offsetBits;
  const nodes = Array.from(
    { length: degree + 1 },
    (_, i) => (1 - Math.cos((Math.PI * (i + 0.5)) / (degree + 1))) / 2,
  );
  const places = [...new Set(nodes.map((node) => Math.round(node * (size - 1))))];
  const offsetAt = (place: number): number => (2 * place) / size - 1;
  const coefficients: number[] = Array(degree + 1).fill(0);
  for (const place of places) {
    let basis = [ideal[segment * size + place]];
    for (const other of places.filter((candidate) => candidate !== place)) {
      const before = basis;
      basis = [...before, 0].map(
        (value, power) =>
          ((before[power - 1] ?? 0) - value * offsetAt(other)) / (offsetAt(place) - offsetAt(other)),
      );
    }
    for (const [power, value] of basis.entries()) coefficients[power] += value;
  }
  return coefficients;
}
