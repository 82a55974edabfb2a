import { InputError } from '../../base/errors.js';
import { type ByteStream, CHUNK_BYTES } from '../bytes/stream.js';
import { Limit, MIB } from '../limits.js';
import { CR, LF, QUOTE, SPACE, TAB } from './ascii.js';
import { decodeText } from './encoding.js';

/** One character; a space stands for any run of blanks, and nothing for a single column. */
export type Delimiter = string;
export const BLANKS = ' ';
export const NO_DELIMITER = '';

const USUAL_CELLS = 256;

export function cellText(bytes: Buffer, start: number, end: number): string {
  return decodeText(bytes, start, end).replaceAll('""', '"').trim();
}

/** Splits CSV records into cells, in place. After `split`, its fields describe that record. */
export class RecordSplitter {
  count = 0;
  /** The lines that the record covers: a quoted cell may hold line ends. */
  lines = 0;
  starts: Int32Array = new Int32Array(USUAL_CELLS);
  ends: Int32Array = new Int32Array(USUAL_CELLS);
  private readonly stops = new Uint8Array(256);
  private readonly padding = new Uint8Array(256);
  private readonly byBlanks: boolean;

  constructor(delimiter: Delimiter) {
    this.byBlanks = delimiter === BLANKS;
    for (const byte of [LF, CR, ...Buffer.from(this.byBlanks ? ' \t' : delimiter)]) this.stops[byte] = 1;
    for (const byte of [SPACE, TAB]) this.padding[byte] = this.byBlanks || !this.stops[byte] ? 1 : 0;
  }

  /** Returns where the next record starts, or −1 if a quote is still open. `bytes` must end with a line end. */
  split(bytes: Buffer, start: number): number {
    const { stops, padding } = this;
    let { starts, ends } = this;
    let at = start;
    let count = 0;
    this.lines = 1;
    for (;;) {
      while (padding[bytes[at]] === 1) at++;
      if (this.byBlanks && stops[bytes[at]]) break;
      let from = at;
      if (bytes[at] === QUOTE) at = this.afterQuoted(bytes, at);
      if (at < 0) return -1;
      const quotedEnd = at;
      while (stops[bytes[at]] === 0) at++;
      let to = at;
      while (to > from && padding[bytes[to - 1]]) to--;
      if (to === quotedEnd && to > from) {
        from++;
        to--;
      }
      if (count === starts.length) [starts, ends] = this.grow();
      starts[count] = from;
      ends[count++] = to;
      if (bytes[at] === LF || bytes[at] === CR) break;
      at++;
    }
    this.count = count;
    return bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
  }

  text(bytes: Buffer, cell: number): string {
    return cellText(bytes, this.starts[cell], this.ends[cell]);
  }

  /** The number of cells without the empty ones at the end. */
  filled(): number {
    let count = this.count;
    while (count > 0 && this.starts[count - 1] === this.ends[count - 1]) count--;
    return count;
  }

  private grow(): [Int32Array, Int32Array] {
    const doubled = (positions: Int32Array): Int32Array => {
      const larger = new Int32Array(2 * positions.length);
      larger.set(positions);
      return larger;
    };
    this.starts = doubled(this.starts);
    this.ends = doubled(this.ends);
    return [this.starts, this.ends];
  }

  private afterQuoted(bytes: Buffer, opening: number): number {
    for (let at = opening + 1; at < bytes.length; at++) {
      if (bytes[at] > QUOTE) continue;
      if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) return at;
      if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) this.lines++;
    }
    return -1;
  }
}

/** The whole lines among the next `length` bytes, with a line end added at the end of the file. */
export async function peekLines(
  stream: ByteStream,
  length: number,
): Promise<{ bytes: Buffer; last: boolean }> {
  const bytes = await stream.peek(length);
  if (bytes.length < length) {
    const ended = bytes.length === 0 || bytes.at(-1) === LF;
    return { bytes: ended ? bytes : Buffer.concat([bytes, Buffer.of(LF)]), last: true };
  }
  // A CR at the very end may be the first half of CRLF.
  let end = bytes.at(-1) === CR ? length - 1 : length;
  while (end > 0 && bytes[end - 1] !== LF && bytes[end - 1] !== CR) end--;
  return { bytes: bytes.subarray(0, end), last: false };
}

/**
 * Hands `consume` the stream in blocks of whole lines, and yields after each. It reads the records that start
 * before `end`, returns how many bytes it used, and sees the rest again. `place` names the line it has reached.
 */
export async function* eachBlock(
  stream: ByteStream,
  consume: (bytes: Buffer, end: number) => number,
  place: () => string,
  end = Number.POSITIVE_INFINITY,
): AsyncGenerator<void> {
  for (let length = CHUNK_BYTES; stream.position < end; ) {
    const { bytes, last } = await peekLines(stream, length);
    const wanted = Math.min(bytes.length, end - stream.position);
    const used = consume(bytes, wanted);
    if (last && used < wanted) throw new InputError(`${place()}: a quote opens here and never closes`);
    if (used === 0 && length >= Limit.lineBytes) {
      throw new InputError(
        `${place()}: the line, or a quote that opens in it, is longer than the limit of ${Limit.lineBytes / MIB} MiB`,
      );
    }
    length = used === 0 ? 4 * length : CHUNK_BYTES;
    await stream.skip(used);
    yield;
    if (last) return;
  }
}

export function countLines(bytes: Buffer): number {
  let lines = 0;
  for (let at = 0; at < bytes.length; at++)
    if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) lines++;
  return lines;
}
