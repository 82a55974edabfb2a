import { createHash } from 'node:crypto';
import type { Rows } from '../../generator/flow/verify/cases.js';
import { Accumulator } from '../../numbers/exact/accumulator.js';
import { exactProduct, exactSum } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { type VectorSource, Vectors } from './vectors.js';

/** Terms in the sample that every design sees. */
const SAMPLE_TERMS = 200_000;
const FEWEST_SAMPLED = 4;

/**
 * A user's sums or dot products in one input format. They are numbered in a scattered order, so that any
 * first few are a sample from all over the data.
 */
export class Workload {
  readonly operands: readonly Vectors[];
  readonly kind: 'sum' | 'dot';
  readonly input: ScalarFormat;
  readonly results: number;
  readonly terms: number;
  readonly sampled: number;
  private readonly stride: bigint;
  private readonly references: bigint[] = [];

  /** One source gives sums of its vectors; two give the dot product of every pair. */
  constructor(
    sources: readonly VectorSource[],
    readonly output: ScalarFormat,
  ) {
    this.operands = sources.map((source) => new Vectors(source));
    this.kind = sources.length === 2 ? 'dot' : 'sum';
    this.input = sources[0].format;
    this.results = sources.reduce((pairs, { count }) => pairs * count, 1);
    this.terms = sources[0].length;
    this.sampled = Math.min(this.results, Math.max(FEWEST_SAMPLED, Math.ceil(SAMPLE_TERMS / this.terms)));
    this.stride = scatteringStride(this.results);
  }

  /** The vector that each operand gives to a result. */
  vectorsOf(result: number): number[] {
    const place = Number((BigInt(result) * this.stride) % BigInt(this.results));
    const [{ count }] = this.operands;
    return [place % count, Math.floor(place / count)].slice(0, this.operands.length);
  }

  rows(result: number): Rows {
    return this.vectorsOf(result).map((vector, i) => this.operands[i].codes(vector));
  }

  /** The code of the correctly rounded result. */
  reference(result: number): bigint {
    const code = this.references[result] ?? this.computeReference(result);
    if (result < this.sampled) this.references[result] = code;
    return code;
  }

  /** Tells this data from any other. */
  fingerprint(): string {
    const hash = createHash('sha256');
    for (const operand of this.operands) {
      hash.update(`${operand.format.name} ${operand.count}\n`);
      for (let vector = 0; vector < operand.count; vector++) hash.update(`${operand.codes(vector).join()}\n`);
    }
    return hash.digest('hex');
  }

  private computeReference(result: number): bigint {
    if (this.operands.every(({ fitsNumbers }) => fitsNumbers) && this.output.nanCode !== undefined) {
      const [as, bs] = this.vectorsOf(result).map((vector, i) => this.operands[i].numbers(vector));
      const total = new Accumulator();
      if (bs) total.addProducts(as, bs);
      else total.addAll(as);
      return total.roundToCode({ out: this.output.name });
    }
    const [as, bs] = this.rows(result).map((row, i) =>
      row.map((code) => this.operands[i].format.value(code)),
    );
    return this.output.round(exactSum(bs ? as.map((a, i) => exactProduct(a, bs[i])) : as)).code;
  }
}

/** A step near the golden section that visits each of `count` places once. */
function scatteringStride(count: number): bigint {
  const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));
  let stride = Math.max(1, Math.round(count * 0.618));
  while (gcd(stride, count) > 1) stride++;
  return BigInt(stride);
}
