// Operands that are E5M2 or E4M3, as an input says at run time.

import { Bounded, type Grid, type Unpacked, unpack } from '../../../generator/blocks/index.js';
import { block, mux, type Signal } from '../../../generator/hdl/index.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import { type Formats, productLsb, productWidth } from '../../../generator/kit/definition/pairs.js';
import type { Values } from '../../../generator/kit/definition/unit.js';
import { countedTermReader } from '../../../generator/kit/model/lanes.js';
import type { Term } from '../../../generator/kit/model/rounded-result.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { scalarFormat } from '../../../numbers/formats/names.js';

/** In the order of the codes on `a_format` and `b_format`. */
export const FP8_NAMES = ['e5m2', 'e4m3'] as const;
const FP8 = FP8_NAMES.map((name) => scalarFormat(name));
const [E5M2, E4M3] = FP8;

export const FP8_WIDTH = 8;
export const FORMAT_PORTS = { a_format: 1, b_format: 1 };
export const FORMATS_PHRASE = 'a_format and b_format give the format of each: 0 for e5m2, 1 for e4m3.';

/** E5M2's products span those of every other pairing. */
export const FP8_PRODUCT: Grid = { lsb: productLsb([E5M2, E5M2]), width: productWidth([E5M2, E5M2]) };

/** Two formats, and the inputs that choose them. */
export interface Pairing {
  readonly formats: Formats;
  readonly select: Values;
}

export const PAIRINGS: readonly Pairing[] = [0, 1].flatMap((b) =>
  [0, 1].map(
    (a): Pairing => ({ formats: [FP8[a], FP8[b]], select: { a_format: BigInt(a), b_format: BigInt(b) } }),
  ),
);

const placeOf = ({ a_format, b_format }: Values): number => Number(a_format) + 2 * Number(b_format);

/** The pairing that a user's data goes through. */
export function readDataPairing(options: Options): Pairing {
  const help = 'the format that `verify --data` feeds; the circuit takes both, as a_format and b_format say';
  const code = BigInt(
    FP8_NAMES.indexOf(options.formatName('in', { help, default: 'e4m3', choices: FP8_NAMES })),
  );
  return PAIRINGS[placeOf({ a_format: code, b_format: code })];
}

export const isFp8 = (format: ScalarFormat): boolean => FP8_NAMES.some((name) => name === format.name);

/** Reads an item's exact products, in the formats that it selects. */
export function fp8ProductReader(lanes: number): (item: Values) => Term[] {
  const readers = PAIRINGS.map(({ formats }) => countedTermReader({ formats, lanes }));
  return (item) => readers[placeOf(item)](item);
}

/** Each code as E5M3, which holds both formats. The hidden bit is explicit, so subnormals survive. */
export function unpackFp8(port: Signal, isE4m3: Signal): Unpacked[] {
  return port.split(FP8_WIDTH).map((code) =>
    block('unpack_fp8', { code, isE4m3 }, () => {
      const [wide, narrow] = [unpack(code, E5M2), unpack(code, E4M3)];
      const either = (flag: 'isInfinity' | 'isNaN' | 'isSignalling'): Signal =>
        mux(isE4m3, narrow[flag], wide[flag]);
      return {
        sign: wide.sign,
        significand: mux(isE4m3, narrow.significand, wide.significand.padLow(1)),
        exponent: Bounded.mux(isE4m3, narrow.exponent, wide.exponent.minus(1)),
        isZero: wide.isZero,
        isInfinity: either('isInfinity'),
        isNaN: either('isNaN'),
        isSignalling: either('isSignalling'),
      };
    }),
  );
}
