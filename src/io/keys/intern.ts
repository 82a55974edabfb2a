// Hash tables that number their keys in the order of first sight, without a string or an object for each.

function mixed(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) ^ (product >>> 13);
}

function doubled<Data extends Int32Array | Uint8Array>(data: Data, least = 0): Data {
  const larger = new (data.constructor as new (length: number) => Data)(Math.max(2 * data.length, least));
  larger.set(data);
  return larger;
}

/** Keys of two 32-bit words. */
export class PairTable {
  size = 0;
  /** The two words of each key. */
  pairs = new Int32Array(1024);
  /** A key's number plus one, or 0. At most half are in use. */
  #slots = new Int32Array(1024);

  intern(a: number, b: number): number {
    const { pairs } = this;
    const slots = this.#slots;
    const mask = slots.length - 1;
    let slot = mixed(Math.imul(b, 0x27d4eb2f), a) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const id = slots[slot] - 1;
      if (pairs[2 * id] === a && pairs[2 * id + 1] === b) return id;
    }
    pairs[2 * this.size] = a;
    pairs[2 * this.size + 1] = b;
    slots[slot] = ++this.size;
    if (2 * this.size === slots.length) this.#grow();
    return this.size - 1;
  }

  #grow(): void {
    const { pairs, size } = this;
    this.pairs = new Int32Array(2 * pairs.length);
    this.#slots = new Int32Array(2 * pairs.length);
    this.size = 0;
    for (let id = 0; id < size; id++) this.intern(pairs[2 * id], pairs[2 * id + 1]);
  }
}

/** Keys of any bytes. */
export class BytesTable {
  size = 0;
  #pool = new Uint8Array(4096);
  /** Where each key starts in the pool, and then where the last one ends. */
  #starts = new Int32Array(1024);
  /** A key's number plus one, or 0, and then its hash. */
  #slots = new Int32Array(2048);

  intern(bytes: Uint8Array, start: number, end: number): number {
    let hash = 0x811c9dc5 | 0;
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hash = mixed(hash, end - start);
    const slots = this.#slots;
    const mask = slots.length - 2;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot + 1] === hash && this.#equals(slots[slot] - 1, bytes, start, end))
        return slots[slot] - 1;
    }
    const from = this.#starts[this.size];
    if (from + end - start > this.#pool.length) this.#pool = doubled(this.#pool, from + end - start);
    for (let at = start; at < end; at++) this.#pool[from + at - start] = bytes[at];
    slots[slot] = ++this.size;
    slots[slot + 1] = hash;
    this.#starts[this.size] = from + end - start;
    if (4 * this.size === slots.length) this.#grow();
    return this.size - 1;
  }

  #equals(id: number, bytes: Uint8Array, start: number, end: number): boolean {
    const pool = this.#pool;
    const shift = this.#starts[id] - start;
    if (this.#starts[id + 1] !== end + shift) return false;
    for (let at = start; at < end; at++) if (pool[at + shift] !== bytes[at]) return false;
    return true;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let slot = old[from + 1] & mask;
      while (slots[slot] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.#slots = slots;
    this.#starts = doubled(this.#starts);
  }
}
