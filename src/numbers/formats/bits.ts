/** The number of bits in a non-negative integer; 0 for zero. */
export function bitLength(value: bigint): number {
  if (value <= 0xffff_ffffn) return 32 - Math.clz32(Number(value));
  if (value <= 0xffff_ffff_ffff_ffffn) return 64 - Math.clz32(Number(value >> 32n));
  const hex = value.toString(16);
  return 4 * (hex.length - 1) + 32 - Math.clz32(Number.parseInt(hex[0], 16));
}

/** The number of zeros below the lowest set bit of a non-zero integer. */
export function trailingZeros(value: bigint): number {
  return bitLength(value & -value) - 1;
}

/** An integer of `width` ones. */
export function mask(width: number): bigint {
  return (1n << BigInt(width)) - 1n;
}

/** The bits needed to tell `count` things apart. */
export function ceilLog2(count: number): number {
  return count <= 1 ? 0 : bitLength(BigInt(Math.ceil(count)) - 1n);
}

/** A code as `0x…`, with as many digits as its width needs. */
export function toHex(code: bigint, width: number): string {
  return `0x${code.toString(16).padStart(Math.ceil(width / 4), '0')}`;
}

/** floor(√square), by Newton's method from the root of the upper half. */
export function integerRoot(square: bigint): bigint {
  if (square < 1n << 50n) return BigInt(Math.floor(Math.sqrt(Number(square))));
  const quarter = BigInt(bitLength(square) >> 2);
  let root = (integerRoot(square >> (2n * quarter)) + 1n) << quarter;
  while (root * root > square) root = (root + square / root) >> 1n;
  return root;
}
