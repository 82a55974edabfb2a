import { type BlockFormat, valueTable } from '../../numbers/formats/block.js';
import { fitsNumber } from '../../numbers/formats/bulk.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import { toNumber } from '../../numbers/formats/number.js';

/** Rows of a matrix, or columns, as codes of one format. */
export interface VectorSource {
  readonly format: ScalarFormat;
  readonly count: number;
  readonly length: number;
  code(vector: number, index: number): bigint;
  /** A vector's values, where that is quicker than decoding it or they are not those of its codes. */
  numbers?(vector: number): Float64Array;
  /** What a vector's values stand for, over what they are. */
  scale?(vector: number): number;
  /** Set where a unit cuts the codes into such blocks. */
  readonly blocks?: BlockFormat;
}

/** Elements that stay unpacked between uses. Beyond this they are read again, which bounds memory. */
const MOST_CODES = 2 ** 22;
const MOST_NUMBERS = 2 ** 25;
const WIDEST_TABLE = 16;

/** The vectors of one operand, in the forms that models and kernels take. */
export class Vectors {
  readonly format: ScalarFormat;
  readonly count: number;
  readonly length: number;
  /** Whether fp64 holds every value of the format, so that `numbers` is exact. */
  readonly fitsNumbers: boolean;
  private readonly keptCodes: bigint[][] = [];
  private readonly keptNumbers: Float64Array[] = [];

  constructor(
    readonly source: VectorSource,
    private readonly mostNumbers = MOST_NUMBERS,
  ) {
    ({ format: this.format, count: this.count, length: this.length } = source);
    this.fitsNumbers = fitsNumber(this.format);
  }

  codes(vector: number): readonly bigint[] {
    return this.keep(this.keptCodes, MOST_CODES, vector, () =>
      Array.from({ length: this.length }, (_, index) => this.source.code(vector, index)),
    );
  }

  numbers(vector: number): Float64Array {
    return this.keep(
      this.keptNumbers,
      this.mostNumbers,
      vector,
      () => this.source.numbers?.(vector) ?? this.decoded(vector),
    );
  }

  private decoded(vector: number): Float64Array {
    const { format, source } = this;
    const table = format.width <= WIDEST_TABLE ? valueTable(format) : undefined;
    return new Float64Array(this.length).map((_, index) => {
      const code = source.code(vector, index);
      return table?.[Number(code)] ?? toNumber(format.value(code)) ?? Number.NaN;
    });
  }

  private keep<T>(kept: T[], most: number, vector: number, read: () => T): T {
    const value = kept[vector] ?? read();
    if (vector * this.length < most) kept[vector] = value;
    return value;
  }
}
