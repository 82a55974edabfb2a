export const MIB = 2 ** 20;

/** The limits that docs/files.md states. */
export const Limit = {
  lineBytes: 16 * MIB,
  numberCharacters: 20_000,
  npyHeaderBytes: 64 * 1024,
  /** A safetensors header, or the directory of a `.npz`. */
  indexBytes: 16 * MIB,
  /** The index of a sharded checkpoint. */
  shardIndexBytes: 128 * MIB,
  dimensions: 64,
  /** Of a tensor that is held whole, and the rows or columns of a sparse matrix. */
  elements: 2 ** 28,
  /** Of a pipe that has to be held in memory: a `.npz`, or an operand of `explore`. */
  pipedBytes: 1024 * MIB,
  /** A Parquet footer, or the header of an Arrow message. */
  footerBytes: 256 * MIB,
  /** A Parquet page, or an Arrow buffer, once uncompressed. */
  pageBytes: 1024 * MIB,
  decimalPlaces: 100,
  /** Of `stats`. It is what a `Map` holds. */
  groups: 2 ** 24 - 1,
  stateBytes: 256 * MIB,
} as const;
