import { InputError } from '../../base/errors.js';

export const CHUNK_BYTES = 2 ** 18;

/** Bytes that can be read at any position. */
export interface Seekable {
  readonly size: number;
  /** Fewer than `length` bytes only at the end. */
  read(position: number, length: number): Buffer;
  /** Fills these bytes, which the file must have. */
  readInto?(position: number, bytes: Uint8Array): void;
}

/** Each read is a copy, as a file's is. */
export function inMemory(bytes: Buffer): Seekable {
  return { size: bytes.length, read: (at, length) => Buffer.from(bytes.subarray(at, at + length)) };
}

/** Bytes read from front to back, with look-ahead. Nothing is allocated for bytes that are not there. */
export class ByteStream {
  position = 0;
  /** Present where the bytes are those of a plain file. */
  readonly file: Seekable | undefined;
  private chunks: AsyncIterator<Uint8Array> | undefined;
  private ahead: Buffer = Buffer.alloc(0);

  constructor(
    readonly name: string,
    from: Seekable | AsyncIterable<Uint8Array>,
  ) {
    if ('size' in from) this.file = from;
    else this.chunks = from[Symbol.asyncIterator]();
  }

  /** The next `length` bytes, or all that are left, without passing them. */
  async peek(length: number): Promise<Buffer> {
    if (this.file) return this.file.read(this.position, length);
    const pieces: Uint8Array[] = [this.ahead];
    for (let held = this.ahead.length; held < length && this.chunks; ) {
      const next = await this.chunks.next();
      if (next.done) this.chunks = undefined;
      else {
        pieces.push(next.value);
        held += next.value.length;
      }
    }
    if (pieces.length > 1) this.ahead = Buffer.concat(pieces);
    return this.ahead.subarray(0, length);
  }

  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    await this.skip(bytes.length);
    return bytes;
  }

  /** Refuses a file that ends within `what`. */
  async takeExactly(length: number, what: string): Promise<Buffer> {
    const bytes = await this.take(length);
    if (bytes.length < length) throw this.fault(`the file is cut off in ${what}, at byte ${this.position}`);
    return bytes;
  }

  /** Passes `length` bytes, or all that are left. */
  async skip(length: number): Promise<void> {
    const end = this.position + length;
    if (this.file) this.position = Math.min(end, this.file.size);
    while (!this.file && this.position < end) {
      const { length: step } = await this.peek(Math.min(end - this.position, CHUNK_BYTES));
      if (step === 0) return;
      this.ahead = this.ahead.subarray(step);
      this.position += step;
    }
  }

  /** The next `length` bytes, or all that are left, a chunk at a time. */
  async *rest(length = Number.POSITIVE_INFINITY): AsyncGenerator<Buffer> {
    const end = this.position + length;
    while (this.position < end) {
      const chunk = await this.take(Math.min(end - this.position, CHUNK_BYTES));
      if (chunk.length === 0) return;
      yield chunk;
    }
  }

  /** Whether the next bytes are these Latin-1 characters. */
  async startsWith(magic: string): Promise<boolean> {
    return (await this.peek(magic.length)).toString('latin1') === magic;
  }

  fault(cause: string): InputError {
    return new InputError(`${this.name}: ${cause}`);
  }
}
