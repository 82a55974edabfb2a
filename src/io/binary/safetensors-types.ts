import type { ScalarFormat } from '../../numbers/formats/format.js';

export interface Entry {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly data_offsets: readonly [number, number];
}

export interface SafetensorsIndex {
  readonly entries: ReadonlyMap<string, Entry>;
  readonly metadata: Readonly<Record<string, unknown>>;
  readonly dataBytes: number;
}

export interface PlannedTensor {
  readonly name: string;
  readonly shape: readonly number[];
  readonly format: ScalarFormat;
  readonly elementBytes: number;
}
