import { InputError, quote } from '../../base/errors.js';
import type { ByteStream } from '../bytes/stream.js';
import { Limit } from '../limits.js';
import type { Request, Values } from '../source.js';
import { CR, LF, PERCENT, ZERO } from '../text/ascii.js';
import { Collector } from '../text/collector.js';
import { BLANKS, eachBlock, RecordSplitter } from '../text/records.js';
import { PLAIN } from '../text/spelling.js';
import { counted } from '../wording.js';

const ONE = Buffer.from('1\n');
const SYMMETRIES = ['general', 'symmetric', 'skew-symmetric', 'hermitian'];
const FIELDS = ['real', 'double', 'integer', 'unsigned-integer', 'pattern'];

/** Entries with 0-based positions. Those that a symmetric file leaves out are among them. */
export interface Entries {
  readonly rows: Uint32Array;
  readonly columns: Uint32Array;
  readonly values: Values;
}

export interface MatrixMarket {
  readonly name: string;
  readonly shape: readonly [number, number];
  readonly integers: boolean;
  readonly entries: AsyncIterable<Entries>;
}

/** Reads the header, and the entries as they are asked for. */
export async function openMatrixMarket(stream: ByteStream, request: Request): Promise<MatrixMarket> {
  const parser = new Parser(stream.name, request);
  const blocks = eachBlock(
    stream,
    (bytes) => parser.read(bytes),
    () => parser.place(),
  );
  while (!parser.shape) {
    if ((await blocks.next()).done) throw stream.fault('the file is cut off before the size of its matrix');
  }
  async function* entries(): AsyncGenerator<Entries> {
    yield parser.take();
    for await (const _ of blocks) yield parser.take();
    if (parser.stored < parser.promised) {
      throw stream.fault(
        `the file is cut off: its header promises ${parser.promised} entries, and it holds ${parser.stored}`,
      );
    }
  }
  return {
    name: stream.name,
    shape: parser.shape,
    integers: parser.banner?.integers ?? false,
    entries: entries(),
  };
}

interface Banner {
  readonly coordinate: boolean;
  readonly pattern: boolean;
  readonly integers: boolean;
  readonly symmetry: string;
}

class Parser {
  shape: [number, number] | undefined;
  promised = 0;
  stored = 0;
  private line = 1;
  banner: Banner | undefined;
  /** The next position of an array file, which goes down each column. */
  private row = 0;
  private column = 0;
  /** The side of the diagonal that a symmetric file stores. */
  private side = 0;
  private rows: number[] = [];
  private columns: number[] = [];
  private readonly oddities = new Set<string>();
  private readonly splitter = new RecordSplitter(BLANKS);
  private readonly collector: Collector;

  constructor(
    private readonly name: string,
    private readonly request: Request,
  ) {
    this.collector = new Collector(request, PLAIN);
  }

  place(): string {
    return `${this.name}, line ${this.line}`;
  }

  read(bytes: Buffer): number {
    const { splitter } = this;
    let at = 0;
    try {
      for (; at < bytes.length; this.line++) {
        if (this.banner && bytes[at] === PERCENT) {
          at = afterLine(bytes, at);
          continue;
        }
        const next = splitter.split(bytes, at);
        if (next < 0) break;
        at = next;
        if (this.banner) dropComment(splitter, bytes);
        if (splitter.count === 0) continue;
        if (!this.banner) this.readBanner(bytes);
        else if (!this.shape) this.readSize(bytes, this.banner);
        else this.readEntry(bytes, this.banner, this.shape);
      }
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${this.place()}: ${error.message}`) : error;
    }
    return at;
  }

  take(): Entries {
    const entries = {
      rows: Uint32Array.from(this.rows),
      columns: Uint32Array.from(this.columns),
      values: this.collector.take().values,
    };
    [this.rows, this.columns] = [[], []];
    return entries;
  }

  private readBanner(bytes: Buffer): void {
    const words = Array.from({ length: Math.min(this.splitter.count, 6) }, (_, i) =>
      this.splitter.text(bytes, i),
    );
    const [tag, object, layout, field, symmetry] = words.map((word) => word.toLowerCase());
    if (field === 'complex') throw new InputError('the matrix is complex, and only real ones can be read');
    const coordinate = layout === 'coordinate';
    const pattern = field === 'pattern';
    const known =
      /^%%?matrixmarket$/.test(tag) &&
      object === 'matrix' &&
      FIELDS.includes(field) &&
      SYMMETRIES.includes(symmetry);
    if (!known || !(coordinate || (layout === 'array' && !pattern))) {
      throw new InputError(
        `${quote(words.join(' '))} is not "%%MatrixMarket matrix", then coordinate or array, then real, integer or pattern, then general, symmetric or skew-symmetric`,
      );
    }
    const integers = field.endsWith('integer');
    // A real matrix is its own conjugate.
    this.banner = {
      coordinate,
      pattern,
      integers,
      symmetry: symmetry === 'hermitian' ? 'symmetric' : symmetry,
    };
  }

  private readSize(bytes: Buffer, { coordinate, symmetry }: Banner): void {
    this.expectCells(coordinate ? 3 : 2, 'the size line');
    const rows = this.wholeNumber(bytes, 0, 'the number of rows', 0, Limit.elements);
    const columns = this.wholeNumber(bytes, 1, 'the number of columns', 0, Limit.elements);
    if (symmetry !== 'general' && rows !== columns)
      throw new InputError(`a ${symmetry} matrix cannot be ${rows}×${columns}`);
    if (coordinate)
      this.promised = this.wholeNumber(bytes, 2, 'the number of entries', 0, Number.MAX_SAFE_INTEGER);
    else if (symmetry === 'general') this.promised = rows * columns;
    else this.promised = (rows * (symmetry === 'symmetric' ? rows + 1 : rows - 1)) / 2;
    this.row = topOfColumn(0, symmetry);
    this.shape = [rows, columns];
  }

  private readEntry(
    bytes: Buffer,
    { coordinate, pattern, integers, symmetry }: Banner,
    shape: readonly number[],
  ): void {
    const { splitter, collector } = this;
    if (this.stored++ === this.promised)
      throw new InputError(`there are more entries than the ${this.promised} that the header promises`);
    this.expectCells((coordinate ? 2 : 0) + (pattern ? 0 : 1), 'an entry');
    const row = coordinate ? this.wholeNumber(bytes, 0, 'the row index', 1, shape[0]) - 1 : this.row;
    const column = coordinate ? this.wholeNumber(bytes, 1, 'the column index', 1, shape[1]) - 1 : this.column;
    if (!coordinate && ++this.row === shape[0]) this.row = topOfColumn(++this.column, symmetry);

    const last = splitter.count - 1;
    if (pattern) collector.add(ONE, 0, 1);
    else if (!collector.add(bytes, splitter.starts[last], splitter.ends[last], integers)) {
      // Here nothing else can be meant by 15D2.
      const text = splitter.text(bytes, last);
      const respelled = Buffer.from(`${text.replace(/d/i, 'e')}\n`);
      if (!collector.add(respelled, 0, respelled.length - 1))
        throw new InputError(`${quote(text)} is not a number`);
    }
    this.rows.push(row);
    this.columns.push(column);
    if (
      symmetry === 'skew-symmetric' &&
      row === column &&
      (pattern || Number(splitter.text(bytes, last)) !== 0)
    )
      this.tolerate('a skew-symmetric matrix has zeros on its diagonal; this entry was kept all the same');
    if (symmetry === 'general' || row === column) return;
    this.side ||= Math.sign(row - column);
    if (this.side !== Math.sign(row - column))
      this.tolerate(`a ${symmetry} file stores one triangle; entries in the other were mirrored too`);
    collector.repeat(symmetry === 'skew-symmetric');
    this.rows.push(column);
    this.columns.push(row);
  }

  /** Says once that the file breaks the format's rules, in a way that SciPy reads too. */
  private tolerate(oddity: string): void {
    if (!this.oddities.has(oddity)) this.request.onNote?.(`${this.place()}: ${oddity}`);
    this.oddities.add(oddity);
  }

  private expectCells(expected: number, what: string): void {
    const { count } = this.splitter;
    if (count !== expected)
      throw new InputError(`${what} needs ${counted(expected, 'number')}, and this line has ${count}`);
  }

  private wholeNumber(bytes: Buffer, cell: number, what: string, least: number, most: number): number {
    const { starts, ends } = this.splitter;
    let value = starts[cell] < ends[cell] ? 0 : Number.NaN;
    for (let at = starts[cell]; at < ends[cell]; at++) {
      const digit = bytes[at] - ZERO;
      value = digit >= 0 && digit <= 9 ? value * 10 + digit : Number.NaN;
    }
    if (value >= least && value <= most) return value;
    throw new InputError(
      `${what} ${quote(this.splitter.text(bytes, cell))} is out of range: it must be a whole number from ${least} to ${most}`,
    );
  }
}

function dropComment(splitter: RecordSplitter, bytes: Buffer): void {
  for (let cell = 0; cell < splitter.count; cell++)
    if (bytes[splitter.starts[cell]] === PERCENT) splitter.count = cell;
}

function topOfColumn(column: number, symmetry: string): number {
  return symmetry === 'general' ? 0 : symmetry === 'symmetric' ? column : column + 1;
}

/** Comments are not split into cells, because a quote in one means nothing. */
function afterLine(bytes: Buffer, start: number): number {
  let at = start;
  while (bytes[at] !== LF && bytes[at] !== CR) at++;
  return bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
}
