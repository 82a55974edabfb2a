import { range } from '../../../base/range.js';
import type { Design, Values } from '../../kit/definition/unit.js';
import { unpackLanes } from '../../kit/model/lanes.js';

/** A case whose last item has gone in. */
export interface Awaited {
  readonly caseNumber: number;
  readonly wanted: Values;
}

/** What each of a case's pulses must show: for a unit with several, one lane of each output. */
export function pulsesOf({ caseNumber, wanted }: Awaited, { plan, ports }: Design): Awaited[] {
  const { results = 1 } = plan;
  if (results === 1) return [{ caseNumber, wanted }];
  const lanes = Object.entries(wanted).map(
    ([port, all]) => [port, unpackLanes(all, ports.outputs[port], results)] as const,
  );
  return range(results).map((i) => ({
    caseNumber,
    wanted: Object.fromEntries(lanes.map(([port, codes]) => [port, codes[i]])),
  }));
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
