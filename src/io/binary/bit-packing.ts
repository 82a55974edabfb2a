// Codes narrower than a byte, one after another from the lowest bit of the first byte.

export function unpackBits(bytes: Uint8Array, width: number, length: number): Uint8Array {
  const codes = new Uint8Array(length);
  const mask = 2 ** width - 1;
  for (let i = 0, at = 0, held = 0, bits = 0; i < length; i++) {
    if (bits < width) {
      held |= bytes[at++] << bits;
      bits += 8;
    }
    codes[i] = held & mask;
    held >>= width;
    bits -= width;
  }
  return codes;
}

/** 4-bit codes in pairs, with each row in whole bytes. */
export function packNibbles(codes: Uint8Array, rowLength: number): Uint8Array {
  const bytes = new Uint8Array((codes.length / rowLength) * Math.ceil(rowLength / 2));
  for (let start = 0, byte = 0; start < codes.length; start += rowLength) {
    for (let at = 0; at < rowLength; at += 2)
      bytes[byte++] = codes[start + at] | (at + 1 < rowLength ? codes[start + at + 1] << 4 : 0);
  }
  return bytes;
}
