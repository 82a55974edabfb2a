import { faultAt, type Place } from './lexer.js';

export const MOST_BYTES = 2 ** 28;

/** The bytes of one section in one pass. Runs of zeros take no room until the image is built. */
export class Section {
  readonly pieces: { readonly address: number; readonly bytes: Uint8Array }[] = [];
  size = 0;

  constructor(
    readonly name: string,
    readonly start: number,
  ) {}

  get address(): number {
    return this.start + this.size;
  }

  bytes(bytes: Uint8Array): void {
    this.pieces.push({ address: this.address, bytes });
    this.size += bytes.length;
  }

  /** Little-endian, in two's complement. */
  integer(value: bigint | number, size: number): void {
    const whole = BigInt(value);
    this.bytes(Uint8Array.from({ length: size }, (_, i) => Number((whole >> BigInt(8 * i)) & 255n)));
  }

  fill(count: number, byte = 0): void {
    if (byte === 0) this.size += count;
    else this.bytes(new Uint8Array(count).fill(byte));
  }

  checkSize(place: Place): void {
    if (this.address > MOST_BYTES)
      throw faultAt(place, `the program is over the limit of ${MOST_BYTES >> 20} MiB`);
  }
}
