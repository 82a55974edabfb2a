import type { ByteStream } from '../bytes/stream.js';
import { Limit, MIB } from '../limits.js';
import { CR, QUOTE, TAB } from './ascii.js';
import { countLines, type Delimiter, peekLines, RecordSplitter } from './records.js';
import { isMissing, isNumber } from './spelling.js';

/** A table's layout is judged from its start: this many rows or cells, whichever comes first. */
const MOST_ROWS = 1000;
const MOST_CELLS = 20_000;
const FEWEST_ROWS = 8;
/** A longer row is a list or a row of a matrix, and its first cells tell enough. */
const MOST_CELLS_IN_ROW = 2 ** 16;

export interface Sample {
  readonly bytes: Buffer;
  /** Whether it is all of the file. */
  readonly last: boolean;
}

export type Kind = 'number' | 'missing' | 'word';

/** A record that is not blank. */
export interface Row {
  readonly line: number;
  readonly offset: number;
  readonly width: number;
  readonly startsQuoted: boolean;
  readonly cells: readonly string[];
  readonly kinds: readonly Kind[];
}

export async function takeSample(stream: ByteStream): Promise<Sample> {
  for (let length = 2 ** 16; ; length *= 4) {
    const sample = await peekLines(stream, length);
    const { bytes } = sample;
    if (looksBinary(bytes.length > 0 ? bytes : await stream.peek(length))) {
      throw stream.fault(
        'this is not text, .npy, .npz, safetensors, Parquet or Arrow, nor one of those in gzip',
      );
    }
    if (sample.last || countLines(bytes) >= FEWEST_ROWS) return sample;
    if (length < Limit.lineBytes) continue;
    if (bytes.length > 0) return sample;
    throw stream.fault(`line 1 is longer than the limit of ${Limit.lineBytes / MIB} MiB`);
  }
}

/** Text may have a stray control character, but not many. */
function looksBinary(bytes: Buffer): boolean {
  const start = bytes.subarray(0, 1024);
  const controls = start.filter((byte) => byte < TAB || (byte > CR && byte < 0x1a)).length;
  return controls > 2 + start.length / 32;
}

export function sampleRows({ bytes }: Sample, delimiter: Delimiter): Row[] {
  const splitter = new RecordSplitter(delimiter);
  const rows: Row[] = [];
  let seen = 0;
  for (let offset = 0, line = 1; offset < bytes.length && rows.length < MOST_ROWS; line += splitter.lines) {
    const next = splitter.split(bytes, offset);
    if (next < 0 || (seen > MOST_CELLS && rows.length >= FEWEST_ROWS)) break;
    const width = splitter.count;
    if (splitter.filled() > 0) {
      const cells = Array.from({ length: Math.min(width, MOST_CELLS_IN_ROW) }, (_, i) =>
        splitter.text(bytes, i),
      );
      const kinds = cells.map(
        (cell): Kind => (isNumber(cell) ? 'number' : isMissing(cell) ? 'missing' : 'word'),
      );
      rows.push({ line, offset, width, startsQuoted: bytes[offset] === QUOTE, cells, kinds });
      seen += width;
    }
    offset = next;
  }
  return rows;
}

/** The line of a quote that does not close within the sample, if only rows without numbers are above it. */
export function earlyOpenQuote(sample: Sample, delimiter: Delimiter): number | undefined {
  const rows = sampleRows(sample, delimiter);
  if (rows.some(hasNumber)) return undefined;
  const splitter = new RecordSplitter(delimiter);
  for (let offset = 0, line = 1; offset < sample.bytes.length && line <= MOST_ROWS; line += splitter.lines) {
    offset = splitter.split(sample.bytes, offset);
    if (offset < 0) return line;
  }
  return undefined;
}

/** The commonest number of cells among rows; the later row's on a tie. 0 without rows. */
export function usualWidth(rows: readonly Row[]): number {
  const tally = new Map<number, number>();
  let usual = 0;
  for (const { width } of rows) {
    tally.set(width, (tally.get(width) ?? 0) + 1);
    if ((tally.get(width) as number) >= (tally.get(usual) ?? 0)) usual = width;
  }
  return usual;
}

export const hasNumber = (row: Row): boolean => row.kinds.includes('number');
export const hasNoWord = (row: Row): boolean => !row.kinds.includes('word');

/** The number of columns up to the last that holds anything. */
export function usedWidth(rows: readonly Row[]): number {
  const used = (row: Row): number =>
    row.width > row.cells.length ? row.width : row.cells.findLastIndex(Boolean) + 1;
  return Math.max(0, ...rows.map(used));
}
