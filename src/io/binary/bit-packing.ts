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
