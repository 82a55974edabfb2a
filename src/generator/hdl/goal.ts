import { TARGETS, type Target, USUAL_TARGET } from '../targets/index.js';

/** What a circuit is being built for. Blocks and lowering ask it; datapaths never do. */
export interface Goal {
  readonly target: Target;
  /** The clock period to meet, in nanoseconds. */
  readonly period?: number;
  /** Spend logic on short paths: count zeros before a sum is ready, and add products and addends at once. */
  readonly shallow?: boolean;
  /** Products become DSP tiles and logic, with the blocks' inner registers or without. Else they stay `*`. */
  readonly products?: 'tiled' | 'registered';
  /** The longest carry that one cycle may hold, in bits. Longer ones become pieces. */
  readonly carryBits?: number;
  /** Shared by all that is built for this goal. */
  readonly dsps?: { left: number };
}

let current: Goal = { target: TARGETS[USUAL_TARGET] };

export function currentGoal(): Goal {
  return current;
}

export function buildFor<T>(goal: Goal, body: () => T): T {
  const outer = current;
  current = goal;
  try {
    return body();
  } finally {
    current = outer;
  }
}
