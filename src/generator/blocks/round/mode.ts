import { MODE_CODES, type RoundingMode } from '../../../numbers/formats/rounding.js';
import { anyOf, constant, mux, type Signal } from '../../hdl/index.js';

/** A fixed mode, or the 3-bit `mode` input. Its two unassigned codes round to nearest even. */
export type Mode = RoundingMode | Signal;

export function isMode(mode: Mode, ...names: readonly Exclude<RoundingMode, 'rne'>[]): Signal {
  if (typeof mode !== 'string') return anyOf(...names.map((name) => mode.eq(MODE_CODES[name])));
  return constant(
    names.some((name) => name === mode),
    1,
  );
}

/** Where a number is cut: its last kept bit, the first dropped bit, and the OR of the others. */
export interface Cut {
  readonly last: Signal;
  readonly guard: Signal;
  readonly sticky: Signal;
}

/** Whether a magnitude that is cut there must grow by one. */
export function roundsAway(mode: Mode, sign: Signal, { last, guard, sticky }: Cut): Signal {
  const nearest = isMode(mode, 'rtz', 'rdn', 'rup', 'rod').not();
  const outward = mux(sign, isMode(mode, 'rdn'), isMode(mode, 'rup')).or(isMode(mode, 'rod').and(last.not()));
  return mux(nearest, guard.and(anyOf(sticky, last, isMode(mode, 'rmm'))), outward.and(guard.or(sticky)));
}

/**
 * As `roundsAway`, for bits that are a negative two's-complement number where `negative` is set. The
 * magnitude is then their inverse plus one, and that one shares the incrementer with the rounding.
 */
export function magnitudeGrows(mode: Mode, sign: Signal, negative: Signal, cut: Cut): Signal {
  const { last, guard, sticky } = cut;
  const ofMagnitude = { last: last.xor(negative), guard: guard.xor(negative.and(sticky)), sticky };
  return roundsAway(mode, sign, ofMagnitude).or(negative.and(guard.or(sticky).not()));
}

/** Whether a result beyond the largest finite value stops at that value. */
export function overflowStaysFinite(mode: Mode, sign: Signal): Signal {
  return isMode(mode, 'rtz', 'rod').or(mux(sign, isMode(mode, 'rup'), isMode(mode, 'rdn')));
}
