import type { Values } from '../../kit/definition/unit.js';

/** A case whose last item has gone in. */
export interface Awaited {
  readonly caseNumber: number;
  readonly wanted: Values;
}

/** One item on offer. */
export interface Offer {
  readonly item: Values;
  /** Set on a case's last item. */
  readonly ends?: Awaited;
}

/** A unit's way of taking items and giving results. Each call is one clock cycle, and checks it. */
export interface Link {
  /** Results that have yet to come out. */
  readonly pending: number;
  /** Offers an item, or with none drives noise. `pressure` is the chance of a stall. True if taken. */
  cycle(offer: Offer | undefined, pressure: number): boolean;
  /** Resets the unit for one cycle, and forgets what was in flight. */
  reset(): void;
}
