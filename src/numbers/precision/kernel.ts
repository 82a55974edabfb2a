import { InputError } from '../../base/errors.js';
import { instantiate, type Kernel, PAGE_BYTES } from '../exact/wasm.js';
import { type ExactValue, type Finite, fromInteger, leadingExponent } from '../formats/exact-value.js';
import { MODE_CODES, type RoundingMode } from '../formats/rounding.js';
import { wasm } from './generated/vectors.js';
import { ZERO } from './operations.js';

/** See assembly/precision/vectors.ts. Vectors and scalars are given by address. */
interface VectorKernel extends Kernel {
  readonly HEAP: WebAssembly.Global;
  configure(bits: number, digits: number, mode: number, fused: boolean): void;
  leftRange(): number;
  fromFp64(result: number, values: number, count: number): void;
  fromScaled(result: number, values: number, exponents: number, count: number): void;
  toScaled(values: number, exponents: number, x: number, count: number): void;
  scatter(y: number, indices: number, alpha: number, x: number, count: number): void;
  dot(result: number, x: number, y: number, count: number, step: number): void;
  axpy(result: number, alpha: number, x: number, y: number, count: number): void;
  multiplyEach(result: number, x: number, y: number, count: number): void;
  multiply(result: number, starts: number, indices: number, values: number, rows: number, x: number): void;
  residual(
    result: number,
    starts: number,
    indices: number,
    values: number,
    rows: number,
    x: number,
    b: number,
  ): void;
  narrow(x: number, count: number, table: number, reach: number): number;
}

const DIGIT_BITS = 26;
const DIGITS_AT = 4;

/** What one `Heap` may hold: all that WebAssembly can address, less the kernel's own needs. */
export const MOST_BYTES = 4e9;

/** The top digit may hold a single bit. Three digits hold any fp64 value. */
function digitCount(precision: number): number {
  return Math.max(3, Math.ceil((precision - 1) / DIGIT_BITS) + 1);
}

export function bytesPerNumber(precision: number): number {
  return 4 * (digitCount(precision) + 7);
}

export function tooLarge(what: string, bytes: number, limit: number = MOST_BYTES): InputError {
  const [needed, most] = [bytes, limit].map((amount) => Number((amount / 1e9).toFixed(2)));
  return new InputError(`${what} needs ${needed} GB of memory, and the limit is ${most} GB`);
}

/** A result that vectors cannot hold. */
export class OutOfRange extends InputError {}

/** An instance of the kernel and its memory, which is only ever freed as a whole. */
export class Heap {
  readonly kernel = instantiate<VectorKernel>(wasm);
  readonly stride: number;
  /** The bytes in use. */
  used: number = this.kernel.HEAP.value;
  private readonly digits: number;
  private words = new Int32Array(this.kernel.memory.buffer);

  constructor(
    readonly precision: number,
    private readonly round: RoundingMode,
    private readonly fused: boolean,
  ) {
    this.digits = digitCount(precision);
    this.stride = bytesPerNumber(precision);
    this.configure(precision, round, fused);
  }

  /** Runs kernels with fused operations, rounding up to 53 bits. */
  bounding<T>(work: () => T): T {
    this.configure(53, 'rup', true);
    try {
      return work();
    } finally {
      this.configure(this.precision, this.round, this.fused);
    }
  }

  /** The address of so many new zero bytes. */
  allocate(bytes: number): number {
    const address = 16 * Math.ceil(this.used / 16);
    if (address + bytes > MOST_BYTES) throw tooLarge(`this work at ${this.precision} bits`, address + bytes);
    const { memory } = this.kernel;
    const size = memory.buffer.byteLength;
    if (address + bytes > size) {
      // Growing is slow, so many small requests share one step.
      const wanted = Math.max(address + bytes, Math.min(1.25 * size, MOST_BYTES));
      try {
        memory.grow(Math.ceil((wanted - size) / PAGE_BYTES));
      } catch {
        throw new InputError(
          `this machine has no room for ${Math.ceil((address + bytes) / 1e6)} MB of vectors`,
        );
      }
      this.words = new Int32Array(memory.buffer);
    }
    this.used = address + bytes;
    return address;
  }

  /** The address of a copy. */
  copyIn({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const address = this.allocate(byteLength);
    new Uint8Array(this.words.buffer, address).set(new Uint8Array(buffer, byteOffset, byteLength));
    return address;
  }

  copy(target: number, source: number, count: number): void {
    this.words.copyWithin(target / 4, source / 4, (source + count * this.stride) / 4);
  }

  clear(address: number, count: number): void {
    this.words.fill(0, address / 4, (address + count * this.stride) / 4);
  }

  /** log2 of a number's magnitude, less than 1 too low. */
  roughLog2(address: number): number {
    const top = this.digits - 1;
    const digit = this.words[address / 4 + DIGITS_AT + top];
    return Math.log2(Math.abs(digit)) + DIGIT_BITS * (this.words[address / 4] + top);
  }

  read(address: number): Finite {
    const { words, digits } = this;
    const first = address / 4 + DIGITS_AT;
    if (words[first + digits - 1] === 0) return ZERO;
    let integer = 0n;
    // Two digits at a time still fit a number. A zero lies above the top one.
    for (let i = (digits - 1) & ~1; i >= 0; i -= 2) {
      integer = (integer << 52n) + BigInt(words[first + i + 1] * 2 ** DIGIT_BITS + words[first + i]);
    }
    return fromInteger(integer, DIGIT_BITS * words[address / 4]);
  }

  /** Stores a value that is already rounded to this precision. */
  write(address: number, value: ExactValue): void {
    if (value.kind !== 'finite') throw new OutOfRange('a vector holds only finite numbers');
    const { words, digits } = this;
    const exponent = Math.floor(leadingExponent(value) / DIGIT_BITS) - digits + 1;
    let rest = value.significand << BigInt(value.exponent - DIGIT_BITS * exponent);
    words[address / 4] = exponent;
    for (let i = 0; i < digits; i++, rest >>= 26n) {
      words[address / 4 + DIGITS_AT + i] = (value.sign ? -1 : 1) * Number(rest & 0x3ffffffn);
    }
  }

  checkRange(): void {
    if (this.kernel.leftRange()) throw new OutOfRange('a result is outside the range of 2^±1048576');
  }

  private configure(bits: number, round: RoundingMode, fused: boolean): void {
    this.kernel.configure(bits, this.digits, MODE_CODES[round], fused);
  }
}
