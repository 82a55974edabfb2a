import { addendFor, codeNear, factorsFor } from '../../generator/kit/cases/aim.js';
import {
  anyCode,
  anyExponent,
  codeAt,
  exponentOf,
  landmarks,
  nearestCode,
  negatedCode,
  stepCode,
} from '../../generator/kit/cases/codes.js';
import type { Values } from '../../generator/kit/definition/unit.js';
import { packLanes } from '../../generator/kit/model/lanes.js';
import { inEveryMode } from '../../generator/kit/model/rounded-result.js';
import {
  type ExactValue,
  exactProduct,
  exactSum,
  finite,
  infinity,
  isZero,
  negate,
} from '../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../numbers/formats/float.js';
import type { Random } from '../../numbers/formats/random.js';
import type { DotParams } from './params.js';

export type Factors = readonly [a: bigint, b: bigint];

export function packFactors({ width }: FloatFormat, lanes: readonly Factors[]): { a: bigint; b: bigint } {
  const port = (side: number): bigint =>
    packLanes(
      lanes.map((factors) => factors[side]),
      width,
    );
  return { a: port(0), b: port(1) };
}

/** Draws products, and an addend if one is wanted, that cancel, tie and overlap where rounding is hardest. */
export function aimedTerms(
  params: DotParams,
  withAddend: boolean,
): (random: Random) => { lanes: Factors[]; c: bigint } {
  const { input, output } = params;
  const [anyFactor, anyAddend] = [anyCode(input, 0.3 / params.lanes), anyCode(output, 0.3)];
  const reach = 3 * input.precision + output.precision + 6;
  const valueOfLane = ([a, b]: Factors): ExactValue => exactProduct(input.value(a), input.value(b));

  return (random) => {
    const signedZero = (format: FloatFormat): bigint =>
      nearestCode(format, finite(random.pick([0, 1]), 0n, 0));
    const powerOfTwo = (format: FloatFormat, exponent: number): bigint =>
      nearestCode(format, finite(random.pick([0, 1]), 1n, exponent));
    const zero = (): Factors => [signedZero(input), codeAt(input, random, anyExponent(input, random))];
    const at = (exponent: number): Factors => {
      const first = random.chance(0.5) ? anyExponent(input, random) : exponent >> 1;
      return [codeAt(input, random, first), codeAt(input, random, exponent - first)];
    };
    const near = (target: ExactValue): Factors => {
      const [a] = at(exponentOf(target));
      return [a, codeNear(input, random, quotient(target, input.value(a), 3 * input.precision))];
    };
    const subnormal = (): number => input.lsb + random.pick([0, random.between(0, input.fractionBits)]);
    const square = codeAt(input, random, anyExponent(output, random) >> 1);
    const leader = random.pick<() => Factors>([
      () => [anyFactor(random), anyFactor(random)],
      () => Object.values(factorsFor(input, output, random)) as [bigint, bigint],
      () => at(anyExponent(output, random)),
      () => [square, square],
      () => [codeAt(input, random, subnormal()), codeAt(input, random, input.msb - random.between(0, 4))],
      () => [powerOfTwo(input, subnormal()), powerOfTwo(input, input.msb - random.between(0, 4))],
      () => [powerOfTwo(input, anyExponent(input, random)), powerOfTwo(input, anyExponent(input, random))],
    ]);
    const follower = (earlier: readonly Factors[], total: ExactValue): Factors => {
      const [a, b] = earlier.length > 0 ? random.pick(earlier) : leader();
      const leading = exponentOf(total);
      return random.pick<() => Factors>([
        () => [b, negatedCode(input, a)],
        // After a square, this leaves only the product's last bit.
        () => [stepCode(input, a, 1), negatedCode(input, stepCode(input, b, -1))],
        () => near(negate(total)),
        () => at(leading + random.between(-4, 1)),
        () => at(leading - output.precision + random.between(-3, 1)),
        () => at(leading - random.between(0, reach)),
        () => at(leading - random.between(reach, 3 * reach)),
        random.pick([zero, leader]),
      ])();
    };

    if (random.chance(0.03))
      return { lanes: Array.from({ length: params.lanes }, zero), c: signedZero(output) };
    const addendPlace = withAddend ? random.between(0, params.lanes) : -1;
    const lanes: Factors[] = [];
    const values: ExactValue[] = [];
    let c = 0n;
    while (values.length < params.lanes + Number(withAddend)) {
      const total = exactSum(values);
      if (values.length === addendPlace) {
        c = random.pick([
          () => anyAddend(random),
          () =>
            powerOfTwo(
              output,
              values.length > 0 ? exponentOf(total) + random.between(0, reach) : anyExponent(output, random),
            ),
          () => addendFor(total, output, output, reach, random),
          () => addendFor(total, output, output, 3 * reach, random),
        ])();
        values.push(output.value(c));
      } else {
        lanes.push(values.length === 0 ? leader() : follower(lanes, total));
        values.push(valueOfLane(lanes[lanes.length - 1]));
      }
    }
    return { lanes: random.shuffle(lanes), c };
  };
}

function quotient(dividend: ExactValue, divisor: ExactValue, bits: number): ExactValue {
  if (dividend.kind !== 'finite' || divisor.kind !== 'finite' || isZero(divisor)) return dividend;
  return finite(
    dividend.sign === divisor.sign ? 0 : 1,
    (dividend.significand << BigInt(bits)) / divisor.significand,
    dividend.exponent - divisor.exponent - bits,
  );
}

/**
 * Every pair of landmark products, the second in all lanes but the first, with each of `others`. The
 * signed zeros come first, in every mode; the rest take the modes in turn.
 */
export function* directedDots(params: DotParams, others: readonly Values[]): Generator<Values> {
  const { input, lanes } = params;
  const [plusZero, minusZero, minusOne] = [finite(0, 0n, 0), finite(1, 0n, 0), finite(1, 1n, 0)].map(
    (value) => nearestCode(input, value),
  );
  const pairs = (products: readonly Factors[]): Values[] =>
    products.flatMap((first) =>
      products.flatMap((rest) =>
        others.map((other) => ({ ...packFactors(input, [first, ...Array(lanes - 1).fill(rest)]), ...other })),
      ),
    );
  for (const operands of pairs([
    [plusZero, minusOne],
    [minusZero, minusOne],
  ]))
    yield* inEveryMode(params, operands);
  const products = landmarks(input).flatMap((a): Factors[] => [
    [a, minusOne],
    [a, a],
  ]);
  for (const [i, operands] of pairs([...products, [plusZero, input.round(infinity(0)).code]]).entries()) {
    const modes = inEveryMode(params, operands);
    yield modes[i % modes.length];
  }
}
