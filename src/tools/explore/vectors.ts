import { fitsNumber } from '../../numbers/formats/bulk.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { toNumber } from '../../numbers/formats/number.js';

/** Rows of a matrix, or columns, as codes of one format. */
export interface VectorSource {
  readonly format: ScalarFormat;
  readonly count: number;
  readonly length: number;
  code(vector: number, index: number): bigint;
}

/** Elements that stay unpacked between uses. Beyond this they are read again, which bounds memory. */
const MOST_KEPT = 2 ** 22;

/** The vectors of one operand, in the forms that models and kernels take. */
export class Vectors {
  readonly format: ScalarFormat;
  readonly count: number;
  readonly length: number;
  /** Whether fp64 holds every value of the format, so that `numbers` is exact. */
  readonly fitsNumbers: boolean;
  private readonly keptCodes: bigint[][] = [];
  private readonly keptNumbers: Float64Array[] = [];

  constructor(private readonly source: VectorSource) {
    ({ format: this.format, count: this.count, length: this.length } = source);
    this.fitsNumbers = fitsNumber(this.format);
  }

  codes(vector: number): readonly bigint[] {
    return this.keep(this.keptCodes, vector, () =>
      Array.from({ length: this.length }, (_, index) => this.source.code(vector, index)),
    );
  }

  numbers(vector: number): Float64Array {
    return this.keep(this.keptNumbers, vector, () =>
      Float64Array.from(this.codes(vector), (code) => toNumber(this.format.value(code)) ?? Number.NaN),
    );
  }

  private keep<T>(kept: T[], vector: number, read: () => T): T {
    const value = kept[vector] ?? read();
    if (vector * this.length < MOST_KEPT) kept[vector] = value;
    return value;
  }
}
