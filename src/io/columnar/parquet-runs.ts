// Parquet's runs of repeated or bit-packed integers. hyparquet takes them a byte at a time, which would be
// a tenth of the time of `stats`.

/** Fills `integers`, each of `width` bits, from the runs in `bytes`. */
export function readRuns(bytes: Uint8Array, width: number, integers: Int32Array | Uint8Array): void {
  if (width > 32) throw new Error(`a page claims integers of ${width} bits`);
  // An integer is read as whole words, which may reach past the last byte.
  const padded = new Uint8Array(bytes.length + 8);
  padded.set(bytes);
  const view = new DataView(padded.buffer);
  let at = 0;
  const need = (bits: number): void => {
    if (8 * at + bits > 8 * bytes.length) throw new Error('a run goes past its page');
  };
  for (let filled = 0; filled < integers.length; ) {
    let header = 0;
    for (let shift = 0; shift === 0 || (shift < 32 && bytes[at - 1] > 127); shift += 7) {
      need(8);
      header |= (bytes[at++] & 127) << shift;
    }
    const length = header >>> 1;
    const end = Math.min(integers.length, filled + (header & 1 ? 8 * length : length));
    if (header & 1) {
      // Some writers leave out the padding of the last run.
      need((end - filled) * width);
      unpack(view, at, width, integers.subarray(filled, end));
      at += length * width;
    } else {
      need(width);
      integers.fill(view.getInt32(at, true) & maskOf(width), filled, end);
      at += (width + 7) >> 3;
    }
    filled = end;
  }
}

const maskOf = (width: number): number => (width === 32 ? -1 : ~(-1 << width));

function unpack(view: DataView, start: number, width: number, integers: Int32Array | Uint8Array): void {
  const mask = maskOf(width);
  for (let i = 0, at = start, shift = 0; i < integers.length; i++) {
    integers[i] =
      ((view.getInt32(at, true) >>> shift) | ((view.getUint8(at + 4) << 24) << (8 - shift))) & mask;
    at += (shift + width) >> 3;
    shift = (shift + width) & 7;
  }
}
