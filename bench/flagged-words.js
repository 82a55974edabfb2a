// The long accumulator of Müller, Rüb and Rülling on machine words, for fp64 terms.
const WORDS = 68;
const FLAG_WORDS = Math.ceil(WORDS / 32);
/** Words that a shifted significand can touch. */
const SPAN = 3;

/** A two's-complement total in units of 2^−1075. A flagged word's storage is stale, and reads as its flag says. */
class FlaggedWords {
  words = new Int32Array(WORDS);
  ones = new Int32Array(FLAG_WORDS);
  zeros = new Int32Array(FLAG_WORDS).fill(-1);

  read(index) {
    const isOnes = (this.ones[index >> 5] >> index) & 1;
    const isZeros = (this.zeros[index >> 5] >> index) & 1;
    return (this.words[index] | -isOnes) & (isZeros - 1);
  }

  /** Adds to one word, and gives the carry. */
  addAt(index, piece, carry) {
    const old = this.read(index);
    const word = (old + piece + carry) | 0;
    const group = index >> 5;
    const bit = 1 << index;
    this.words[index] = word;
    this.ones[group] = word === -1 ? this.ones[group] | bit : this.ones[group] & ~bit;
    this.zeros[group] = word === 0 ? this.zeros[group] | bit : this.zeros[group] & ~bit;
    return ((old & piece) | ((old | piece) & ~word)) >>> 31;
  }

  /** Adding one to the flags turns those of the words that a carry passes, and shows the word that absorbs it. */
  carryInto(index, invert) {
    const passing = invert ? this.zeros : this.ones;
    for (let group = index >> 5, bit = 1 << index; group < FLAG_WORDS; group++, bit = 1) {
      const flags = passing[group];
      const sum = (flags + bit) | 0;
      const skipped = flags & ~sum;
      const stop = sum & ~flags;
      this.ones[group] ^= skipped;
      this.zeros[group] ^= skipped;
      if (stop === 0) continue;
      const absorber = 32 * group + 31 - Math.clz32(stop);
      if (absorber < WORDS) this.addAt(absorber, invert, invert + 1);
      return;
    }
  }

  /** A finite value, by the two halves of its code. */
  add(low, high) {
    const field = (high >>> 20) & 0x7ff;
    const top = field === 0 ? high & 0xfffff : (high & 0xfffff) | 0x100000;
    const position = field || 1;
    const index = position >> 5;
    const shift = position & 31;
    // A subtraction adds the inverse with a carry of one, so a carry that stays one is no borrow.
    const invert = high >> 31;
    // A shift by 32 would be one by nothing.
    const middle = (top << shift) | ((low >>> 1) >>> (31 - shift));
    let carry = this.addAt(index, (low << shift) ^ invert, invert & 1);
    carry = this.addAt(index + 1, middle ^ invert, carry);
    carry = this.addAt(index + 2, ((top >>> 1) >>> (31 - shift)) ^ invert, carry);
    if (carry !== (invert & 1)) this.carryInto(index + SPAN, invert);
  }

  /** To nearest. The flags give the leading word and the sticky bit, so four words are read. */
  round() {
    const isNegative = this.read(WORDS - 1) !== 0;
    const blank = isNegative ? this.ones : this.zeros;
    let leading = WORDS - 1;
    while (leading > SPAN && blank[leading >> 5] & (1 << leading)) leading--;
    const lowest = leading - SPAN;
    let kept = isNegative ? -1n : 0n;
    for (let index = leading; index >= lowest; index--) kept = (kept << 32n) | BigInt(this.read(index) >>> 0);
    const isSticky = this.zeros.some((flags, group) => {
      const below = lowest - 32 * group;
      return below > 0 && (~flags & (below < 32 ? (1 << below) - 1 : -1)) !== 0;
    });
    // The scale alone may be out of range.
    const half = 2 ** (16 * lowest - 538);
    return Number((kept << 1n) | BigInt(isSticky)) * half * half;
  }
}

/** The correctly rounded sum of a Float64Array of finite values. */
export function flaggedSum(values) {
  const total = new FlaggedWords();
  const halves = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  for (let i = 0; i < halves.length; i += 2) total.add(halves[i], halves[i + 1]);
  return total.round();
}
