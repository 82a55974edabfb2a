import { finite, fromInteger, toInteger } from '../../../numbers/formats/exact-value.js';
import type { Term } from './rounded-result.js';

/** A model's running total in units of 2^lsb. Each term's magnitude is truncated there. */
export class TermTally {
  total = 0n;
  count = 0;
  private readonly specials: Term[] = [];
  private readonly signs = [false, false];

  constructor(private readonly lsb: number) {}

  get hasSpecials(): boolean {
    return this.specials.length > 0;
  }

  /** Returns what the term added. */
  add(term: Term): bigint {
    const { value } = term;
    this.count++;
    if (value.kind !== 'finite') {
      this.specials.push(term);
      return 0n;
    }
    this.signs[value.sign] = true;
    if (value.significand === 0n) return 0n;
    const added = toInteger(value, this.lsb);
    this.total += added;
    return added;
  }

  /** A few terms with the same sum as all that were added, down to the sign of a zero. */
  terms(): Term[] {
    const zeros = ([0, 1] as const).filter((sign) => this.signs[sign]).map((sign) => finite(sign, 0n, 0));
    const numbers = this.total === 0n ? zeros : [fromInteger(this.total, this.lsb)];
    return [...numbers.map((value) => ({ value, invalid: false })), ...this.specials];
  }
}
