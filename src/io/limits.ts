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
  stateBytes: 256 * MIB,
} as const;
