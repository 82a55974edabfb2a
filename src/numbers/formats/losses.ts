/** A conversion that loses more than this share of its non-zero values says so. */
const WORTH_A_NOTE = 0.01;

/** Counts the values that a conversion flushes to zero or clips. */
export class Losses {
  nonZero = 0;
  flushed = 0;
  clipped = 0;

  /** What to tell the user, if anything. */
  describe(format: string): string | undefined {
    const { nonZero, flushed, clipped } = this;
    if (flushed + clipped <= WORTH_A_NOTE * nonZero) return undefined;
    const share = (count: number): string => `${count} (${Math.floor((1000 * count) / nonZero) / 10}%)`;
    const verbs = [
      flushed > 0 && `flushed ${share(flushed)} to zero`,
      clipped > 0 && `clipped ${share(clipped)}`,
    ];
    return `of ${nonZero} non-zero values, ${format} ${verbs.filter(Boolean).join(' and ')}`;
  }
}
