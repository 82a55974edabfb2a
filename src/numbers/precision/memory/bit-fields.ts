/** A value and its width in bits. */
export type Field = readonly [value: number | bigint, width: number];

/** Packs fields from bit 0 upward. */
export function packFields(fields: readonly Field[]): bigint {
  return fields.reduceRight((code, [value, width]) => (code << BigInt(width)) | BigInt(value), 0n);
}

/** Takes fields from bit 0 upward. */
export class FieldReader {
  /** The bits taken so far. */
  length = 0;

  constructor(private readonly code: bigint) {}

  take(width: number): bigint {
    const field = BigInt.asUintN(width, this.code >> BigInt(this.length));
    this.length += width;
    return field;
  }

  number(width: number): number {
    return Number(this.take(width));
  }
}

/** A code as it lies in memory: little-endian. */
export function toBytes(code: bigint, length: number): Uint8Array {
  return Uint8Array.from({ length }, (_, i) => Number(BigInt.asUintN(8, code >> BigInt(8 * i))));
}

export function fromBytes(bytes: Uint8Array): bigint {
  return bytes.reduceRight((code, byte) => (code << 8n) | BigInt(byte), 0n);
}
