import { expect, test } from 'vitest';
import { range } from '../../src/base/range.js';
import { readRuns } from '../../src/io/columnar/parquet-runs.js';

const bytesOf = (word, bits) => range(Math.ceil(bits / 8)).map((i) => Number((word >> BigInt(8 * i)) & 255n));

test.for(range(32).map((i) => i + 1))('runs of %i-bit integers, repeated and packed', (width) => {
  const values = range(13).map((i) => BigInt.asUintN(width, (0x9e3779b97f4a7c15n * BigInt(i + 1)) >> 7n));
  const packed = values.reduceRight((word, value) => (word << BigInt(width)) | value);
  // 300 repeats, and then two groups of eight without their padding.
  const bytes = Uint8Array.of(0xd8, 4, ...bytesOf(values[0], width), 5, ...bytesOf(packed, 13 * width));
  const integers = new Int32Array(313);
  readRuns(bytes, width, integers);
  expect(Array.from(integers, (integer) => BigInt(integer >>> 0))).toEqual([
    ...Array(300).fill(values[0]),
    ...values,
  ]);
  expect(() => readRuns(bytes.subarray(0, -1), width, integers)).toThrow(/past its page/);
});
