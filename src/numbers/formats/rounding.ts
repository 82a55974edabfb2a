import { InputError, quote } from '../../base/errors.js';
import { Random } from './random.js';

export const ROUNDING_MODES = ['rne', 'rtz', 'rdn', 'rup', 'rmm', 'rod'] as const;

/** To nearest even, toward zero, down, up, to nearest with ties away from zero, or to odd. */
export type RoundingMode = (typeof ROUNDING_MODES)[number];

/** The values of a unit's `mode` input. The first five are RISC-V's. */
export const MODE_CODES: Readonly<Record<RoundingMode, number>> = {
  rne: 0,
  rtz: 1,
  rdn: 2,
  rup: 3,
  rmm: 4,
  rod: 6,
};

/** A mode, or the generator that drives stochastic rounding. */
export type Rounding = RoundingMode | Random;

/** The IEEE 754 exceptions, as bits in RISC-V's order. */
export const Flag = { inexact: 1, underflow: 2, overflow: 4, divideByZero: 8, invalid: 16 } as const;

export function roundingMode(name: unknown): RoundingMode {
  const mode = ROUNDING_MODES.find((known) => known === name);
  if (mode) return mode;
  throw new InputError(`unknown rounding mode ${quote(String(name))}; use ${ROUNDING_MODES.join(', ')}`);
}

/**
 * The one rounding routine: drops the low `count` bits of a magnitude, or appends zeros when `count`
 * is negative. A format only decides where to cut.
 */
export function roundOff(
  magnitude: bigint,
  count: number,
  sign: 0 | 1,
  rounding: Rounding,
): { kept: bigint; inexact: boolean } {
  const shift = BigInt(count);
  const kept = magnitude >> shift;
  const dropped = count > 0 ? magnitude - (kept << shift) : 0n;
  if (dropped === 0n) return { kept, inexact: false };
  return { kept: roundsAway(kept, dropped, shift, sign, rounding) ? kept + 1n : kept, inexact: true };
}

const STOCHASTIC_BITS = 64;

function roundsAway(kept: bigint, dropped: bigint, shift: bigint, sign: 0 | 1, rounding: Rounding): boolean {
  if (rounding instanceof Random) {
    return rounding.bits(STOCHASTIC_BITS) < dropped >> (shift - BigInt(STOCHASTIC_BITS));
  }
  const halfOrMore = dropped >> (shift - 1n) === 1n;
  const odd = (kept & 1n) === 1n;
  switch (rounding) {
    case 'rne':
      return halfOrMore && (odd || dropped !== 1n << (shift - 1n));
    case 'rmm':
      return halfOrMore;
    case 'rtz':
      return false;
    case 'rdn':
      return sign === 1;
    case 'rup':
      return sign === 0;
    case 'rod':
      return !odd;
  }
}

/** Whether a result beyond the largest finite value stops at that value. */
export function overflowStaysFinite(sign: 0 | 1, rounding: Rounding): boolean {
  return rounding === 'rtz' || rounding === 'rod' || rounding === (sign ? 'rup' : 'rdn');
}
