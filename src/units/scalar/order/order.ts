import { type Classified, unpack } from '../../../generator/blocks/index.js';
import { mux, type Signal } from '../../../generator/hdl/index.js';
import { anyCode, cornerCodes, negatedCode, stepCode } from '../../../generator/kit/cases/codes.js';
import { FLOAT_OR_POSIT } from '../../../generator/kit/definition/format-kinds.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import type { Values } from '../../../generator/kit/definition/unit.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import type { Random } from '../../../numbers/formats/random.js';

/** What the operators that round nothing have in common. */
export interface OrderParams {
  readonly format: ScalarFormat;
  readonly flags: boolean;
}

export function readFormat(options: Options): ScalarFormat {
  return options.format('in', { help: "the operands' format", default: 'fp32', kind: FLOAT_OR_POSIT });
}

export function readOrderParams(options: Options): OrderParams {
  return {
    format: readFormat(options),
    flags: options.flag('flags', 'adds the output `flags`, of which only invalid is ever raised'),
  };
}

/** Two operands, and whether a comes before b, with −0 before +0. For equal codes and NaNs that means nothing. */
export function ordered(a: Signal, b: Signal, format: ScalarFormat): [Classified, Classified, Signal] {
  const below = a.dropHigh(1).lt(b.dropHigh(1));
  const alike = format.family === 'posit' ? below : below.xor(a.msb);
  const precedes = mux(a.msb.xor(b.msb), a.msb, alike).as('precedes');
  return [unpack(a, format), unpack(b, format), precedes];
}

export const invalidFlag = (invalid: Signal): Signal => invalid.padLow(4);

/** Every pair of corner values, under each of these settings. */
export function cornersUnder(format: ScalarFormat, settings: readonly Values[]): Values[] {
  const corners = cornerCodes(format);
  return corners.flatMap((a) => corners.flatMap((b) => settings.map((setting) => ({ a, b, ...setting }))));
}

/** Draws operands that are often equal, opposite or neighbours. */
export function closePair(format: ScalarFormat): (random: Random) => Values {
  const any = anyCode(format);
  return (random) => {
    const a = any(random);
    const near = stepCode(format, random.chance(0.3) ? negatedCode(format, a) : a, random.between(-1, 1));
    return { a, b: random.chance(0.5) ? near : any(random) };
  };
}

export const FORMATS = ['fp64', 'bf16', 'e4m3', 'e5m2fnuz', 'e2m1', 'binary8p1', 'posit16'];
