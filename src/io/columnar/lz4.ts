/**
 * Undoes an LZ4 frame, as Feather files have them. Its blocks may refer to earlier ones, which the block
 * decoder that serves Parquet cannot follow.
 */
export function decompressLz4Frame(frame: Uint8Array, size: number): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.byteLength);
  if (view.getUint32(0, true) !== 0x184d2204) throw new Error('a buffer is not an LZ4 frame');
  const flags = frame[4];
  const output = new Uint8Array(size);
  let at = 7 + (flags & 8 ? 8 : 0) + (flags & 1 ? 4 : 0);
  let filled = 0;
  const extended = (short: number): number => {
    let length = short;
    for (let byte = short === 15 ? 255 : 0; byte === 255; length += byte) byte = view.getUint8(at++);
    return length;
  };
  const copyLiterals = (length: number): void => {
    if (at + length > frame.length || filled + length > size)
      throw new Error('an LZ4 block runs past its end');
    for (let left = length; left > 0; left--) output[filled++] = frame[at++];
  };
  for (let word = view.getInt32(at, true); word !== 0; word = view.getInt32(at, true)) {
    at += 4;
    const end = at + (word & 0x7fffffff);
    if (word < 0) copyLiterals(end - at);
    while (at < end) {
      const token = frame[at++];
      copyLiterals(extended(token >> 4));
      if (at >= end) break;
      const distance = view.getUint16(at, true);
      at += 2;
      const last = filled + extended(token & 15) + 4;
      if (distance === 0 || distance > filled || last > size) throw new Error('an LZ4 match is out of range');
      for (; filled < last; filled++) output[filled] = output[filled - distance];
    }
    at = end + (flags & 16 ? 4 : 0);
  }
  if (filled !== size) throw new Error('an LZ4 frame is cut off');
  return output;
}
