import type { Random } from '../../../numbers/formats/random.js';
import type { Memory } from '../isa/extension.js';

/** Every address holds a byte: the last one written, or else noise. */
export class SparseMemory implements Memory {
  private readonly bytes = new Map<bigint, number>();

  read(address: bigint, length: number): Uint8Array {
    return Uint8Array.from({ length }, (_, i) => {
      const at = BigInt.asUintN(64, address + BigInt(i));
      const mixed = Math.imul(Number(BigInt.asUintN(32, at)), 0x9e3779b1);
      return this.bytes.get(at) ?? Math.imul(mixed ^ (mixed >>> 15), 0x2c1b3c6d) >>> 24;
    });
  }

  write(address: bigint, bytes: Uint8Array): void {
    for (const [i, byte] of bytes.entries()) this.bytes.set(BigInt.asUintN(64, address + BigInt(i)), byte);
  }
}

/** How the host and the memory hold a unit up. It changes now and then. */
export class Pace {
  private current = { readiness: 1, longestDelay: 0 };

  /** Without a generator nothing ever waits. */
  constructor(private readonly random?: Random) {}

  tick(): void {
    if (this.random?.chance(0.02))
      this.current = {
        readiness: this.random.pick([1, 1, 0.7, 0.2]),
        longestDelay: this.random.pick([0, 3, 10, 60]),
      };
  }

  ready(): boolean {
    return this.random?.chance(this.current.readiness) ?? true;
  }

  delay(): number {
    return this.random?.between(0, this.current.longestDelay) ?? 0;
  }
}

/** Requests that memory has taken and not yet answered. */
export class Outstanding<T> {
  private readonly waiting: { readonly item: T; left: number }[] = [];

  constructor(
    private readonly pace: Pace,
    private readonly order: 'in order' | 'any order',
  ) {}

  get isEmpty(): boolean {
    return this.waiting.length === 0;
  }

  add(item: T): void {
    this.waiting.push({ item, left: this.pace.delay() });
  }

  /** Call once in each cycle. */
  due(): T | undefined {
    const found = this.waiting.findLastIndex(
      ({ left }, i) => left <= 0 && (i === 0 || this.order === 'any order'),
    );
    for (const entry of this.waiting) entry.left--;
    return found < 0 ? undefined : this.waiting.splice(found, 1)[0].item;
  }
}
