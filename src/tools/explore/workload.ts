import { createHash } from 'node:crypto';
import type { Rows } from '../../generator/flow/verify/cases.js';
import { Accumulator } from '../../numbers/exact/accumulator.js';
import { exactProduct, exactSum } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { FP64 } from '../../numbers/formats/names.js';
import { type VectorSource, Vectors } from './vectors.js';

/** Terms in the sample that every design sees. */
const SAMPLE_TERMS = 200_000;
const FEWEST_SAMPLED = 4;
/** The layers of a model share the sample, down to this part of it. */
const MOST_SHARES = 4;
const MOST_REFERENCES = 2 ** 21;

/**
 * A user's sums or dot products in one input format. They are numbered in a scattered order, so that any
 * first few are a sample from all over the data.
 */
export class Workload {
  readonly operands: readonly Vectors[];
  readonly kind: 'sum' | 'dot';
  readonly input: ScalarFormat;
  /** The operands' formats, as the user names them. */
  readonly label: string;
  readonly fitsNumbers: boolean;
  readonly results: number;
  readonly terms: number;
  readonly sampled: number;
  private readonly stride: bigint;
  private readonly references: bigint[] = [];
  private readonly plainSums: number[] = [];

  /** One source gives sums of its vectors; two give the dot product of every pair. */
  constructor(
    sources: readonly VectorSource[],
    readonly output: ScalarFormat,
    /** The same data before it was rounded. */
    private readonly original?: Workload,
    layers = 1,
  ) {
    this.operands = sources.map((source) => new Vectors(source));
    this.kind = sources.length === 2 ? 'dot' : 'sum';
    this.input = sources[0].format;
    this.label = [...new Set(sources.map(({ blocks, format }) => (blocks ?? format).name))].join(' × ');
    this.fitsNumbers = this.operands.every(({ fitsNumbers }) => fitsNumbers);
    this.results = sources.reduce((pairs, { count }) => pairs * count, 1);
    this.terms = sources[0].length;
    this.sampled = Math.min(
      this.results,
      Math.max(FEWEST_SAMPLED, Math.ceil(SAMPLE_TERMS / Math.min(layers, MOST_SHARES) / this.terms)),
    );
    this.stride = scatteringStride(this.results);
  }

  /** The vector that each operand gives to a result. */
  vectorsOf(result: number): number[] {
    const place = Number((BigInt(result) * this.stride) % BigInt(this.results));
    const [{ count }] = this.operands;
    return [place % count, Math.floor(place / count)].slice(0, this.operands.length);
  }

  /** Some results, with those that share a vector of B side by side, which keeps it in the processor's cache. */
  inMemoryOrder(from: number, to: number): number[] {
    const placed = Array.from({ length: to - from }, (_, i) => [
      this.vectorsOf(from + i).at(-1) ?? 0,
      from + i,
    ]);
    return placed.sort(([a], [b]) => a - b).map(([, result]) => result);
  }

  rows(result: number): Rows {
    return this.vectorsOf(result).map((vector, i) => this.operands[i].codes(vector));
  }

  numbers(result: number): Float64Array[] {
    return this.vectorsOf(result).map((vector, i) => this.operands[i].numbers(vector));
  }

  /** What a result must be multiplied by to stand for one of the original data. */
  scaleOf(result: number): number {
    return this.vectorsOf(result).reduce(
      (scale, vector, i) => scale * (this.operands[i].source.scale?.(vector) ?? 1),
      1,
    );
  }

  /** The result of the data as it is stored, exact but for its rounding to fp64. */
  unquantised(result: number): number {
    if (this.original) return this.original.unquantised(result);
    const value = this.plainSums[result] ?? FP64.decode(this.exactly(result, FP64));
    if (result < MOST_REFERENCES) this.plainSums[result] = value;
    return value;
  }

  /** The code of the correctly rounded result. */
  reference(result: number): bigint {
    const code = this.references[result] ?? this.exactly(result, this.output);
    if (result < MOST_REFERENCES) this.references[result] = code;
    return code;
  }

  /** Tells this data from any other. */
  fingerprint(): string {
    const hash = createHash('sha256');
    for (const operand of this.operands) {
      hash.update(`${this.label} ${operand.count}\n`);
      for (let vector = 0; vector < operand.count; vector++) {
        hash.update(operand.fitsNumbers ? operand.numbers(vector) : operand.codes(vector).join());
        hash.update(`${operand.source.scale?.(vector)}\n`);
      }
    }
    hash.update(this.original?.fingerprint() ?? '');
    return hash.digest('hex');
  }

  private exactly(result: number, format: ScalarFormat): bigint {
    if (this.fitsNumbers && format.nanCode !== undefined) {
      const [as, bs] = this.numbers(result);
      const total = new Accumulator();
      if (bs) total.addProducts(as, bs);
      else total.addAll(as);
      return total.roundToCode({ out: format.name });
    }
    const [as, bs] = this.rows(result).map((row, i) =>
      row.map((code) => this.operands[i].format.value(code)),
    );
    return format.round(exactSum(bs ? as.map((a, i) => exactProduct(a, bs[i])) : as)).code;
  }
}

/** A step near the golden section that visits each of `count` places once. */
function scatteringStride(count: number): bigint {
  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  let stride = Math.max(1, Math.round(count * 0.618));
  while (gcd(stride, count) > 1) stride++;
  return BigInt(stride);
}
