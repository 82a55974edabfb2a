import { patternedBits } from '../../../generator/kit/cases/codes.js';
import { mask } from '../../../numbers/formats/bits.js';
import type { Random } from '../../../numbers/formats/random.js';
import { CHUNK, EXPONENT_BITS, HEADER, type IEEE_SIZES, type NumberWord } from '../isa/register.js';

/** Near 0, near the ends of some format's range, or a mantissa's length apart. */
function aimedExponent(random: Random, bits: number): number {
  const edge = 2 ** random.pick([random.between(0, 10), random.between(0, EXPONENT_BITS - 1)]);
  const centre = random.pick([
    0,
    0,
    0,
    0,
    edge,
    -edge,
    -edge - random.between(0, bits),
    CHUNK * random.between(-8, 8),
  ]);
  return centre + random.between(-3, 3);
}

/** A register's raw word. Chunks past its length hold bits that must be ignored. */
export function aimedWord(random: Random, bits: number): NumberWord {
  const flag = random.chance(0.15)
    ? 1 <<
      random.pick([
        HEADER.zero,
        HEADER.zero,
        HEADER.zero,
        HEADER.infinite,
        HEADER.infinite,
        HEADER.quiet,
        HEADER.signalling,
      ])
    : 0;
  const fields = (random.between(0, 1) << HEADER.sign) | (random.between(0, 7) << HEADER.length);
  const mantissa = patternedBits(random, bits);
  return {
    header: flag | fields | (aimedExponent(random, bits) & (2 ** EXPONENT_BITS - 1)),
    chunks: Array.from({ length: bits / CHUNK }, (_, i) =>
      BigInt.asUintN(CHUNK, mantissa >> BigInt(bits - CHUNK * (i + 1))),
    ),
  };
}

/** The code of a half, float or double, with noise above it. */
export function aimedIeee(random: Random, { bits, exponentBits }: (typeof IEEE_SIZES)[number]): bigint {
  const fractionBits = bits - 1 - exponentBits;
  const field = random.chance(0.6)
    ? mask(exponentBits - 1) + BigInt(random.between(-3, 3))
    : patternedBits(random, exponentBits);
  return (
    (random.bits(65 - bits) << BigInt(bits - 1)) |
    (field << BigInt(fractionBits)) |
    patternedBits(random, fractionBits)
  );
}

/** One of a few addresses, so that loads meet earlier stores, or any byte near them. */
export function aimedAddress(random: Random): bigint {
  return 0xffff_ff80n + BigInt(random.chance(0.6) ? random.pick([0, 7, 141]) : random.between(0, 255));
}
