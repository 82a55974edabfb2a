import { describe, test } from 'vitest';
import { Bounded, NO_SPECIALS, round, roundFixed } from '../../src/generator/blocks/index.js';
import { patternedBits } from '../../src/generator/kit/cases/codes.js';
import { finite, fromInteger, infinity, NAN } from '../../src/numbers/formats/exact-value.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Random } from '../../src/numbers/formats/random.js';
import { MODE_CODES, ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';
import { assertSame, evaluator } from './evaluate.js';

const FORMATS =
  'fp16 e4m3 e4m3fnuz e2m1 ieee-e3m2 finite-e1m3 posit8 posit8es0 posit5es3 posit3 int8 uint4'.split(' ');

function expected(format, value, mode, saturate) {
  const { code, flags } = format.round(value, mode, saturate);
  return { result: code, flags: BigInt(flags) };
}

describe.each(FORMATS)('rounding to %s', (name) => {
  const format = scalarFormat(name);
  const random = new Random(1);

  test.each([
    [false, false],
    [true, false],
    [true, true],
  ])('matches the software (signed %s, saturating %s)', (signed, saturate) => {
    const width = format.precision + 5;
    const least = format.lsb - width - 4;
    const span = format.msb + 3 - least;
    const run = evaluator(
      { sign: 1, significand: width, exponent: 8, mode: 3, nan: 1, infinite: 1 },
      (port) => {
        const exponent = new Bounded(port.exponent, least).within(least, least + span);
        const specials = {
          ...NO_SPECIALS,
          isNaN: port.nan,
          isInfinity: port.infinite,
          infinitySign: port.sign,
          zeroSign: port.sign,
        };
        return round({ ...port, exponent, signed }, specials, format, { mode: port.mode, saturate });
      },
    );
    for (let i = 0; i < 4000; i++) {
      const [mode, sign, exponent] = [
        random.pick(ROUNDING_MODES),
        random.between(0, 1),
        random.between(0, span),
      ];
      const [nan, infinite] = [random.chance(0.02), random.chance(0.02)];
      const significand = patternedBits(random, width);
      const integer = fromInteger(signed ? BigInt.asIntN(width, significand) : significand);
      const number = finite(integer.sign ^ sign, integer.significand, least + exponent);
      const value = nan ? NAN : infinite ? infinity(sign) : number;
      const given = {
        sign: BigInt(sign),
        significand,
        exponent: BigInt(exponent),
        mode: BigInt(MODE_CODES[mode]),
        nan: BigInt(nan),
        infinite: BigInt(infinite),
      };
      assertSame(run(given), expected(format, value, mode, saturate), given);
    }
  });

  test.each([
    ['beyond both ends of the range', format.lsb - 9, format.msb - format.lsb + 20],
    ['on the finest bit', format.lsb, format.msb - format.lsb + 2],
    ['that is short', -1, 4],
    ['below the range', format.lsb - 12, 6],
    ['above the range', format.msb + 3, 6],
  ])('takes a fixed-point word %s', (_, lsb, width) => {
    for (const hasSticky of [false, true]) {
      const run = evaluator({ word: width, sticky: 1, mode: 3 }, ({ word, sticky, mode }) =>
        roundFixed({ word, lsb, sticky: hasSticky ? sticky : undefined }, NO_SPECIALS, format, { mode }),
      );
      for (let i = 0; i < 600; i++) {
        const integer =
          BigInt.asIntN(width, patternedBits(random, width)) >> BigInt(random.between(0, width));
        const [mode, sticky] = [random.pick(ROUNDING_MODES), hasSticky ? random.bits(1) : 0n];
        const given = { word: BigInt.asUintN(width, integer), sticky, mode: BigInt(MODE_CODES[mode]) };
        assertSame(run(given), expected(format, fromInteger(2n * integer + sticky, lsb - 1), mode), given);
      }
    }
  });
});
