import { alignedSum } from '../../generator/blocks/arithmetic.js';
import {
  anticipateSum,
  BitHeap,
  Bounded,
  type Multiplier,
  negateIf,
  normalize,
  type RoundedCode,
  round,
  type Scaled,
  shiftLeft,
  shiftRight,
  unpack,
} from '../../generator/blocks/index.js';
import { normalizeBy } from '../../generator/blocks/normalize.js';
import {
  anyOf,
  block,
  currentGoal,
  HIGH,
  LOW,
  mux,
  pack,
  type Signal,
  stageBoundary,
} from '../../generator/hdl/index.js';
import { modeSignal, resultSignals } from '../../generator/kit/circuit/datapath.js';
import { LUTZ } from '../../generator/kit/definition/credits.js';
import type { Architecture, Plan } from '../../generator/kit/definition/unit.js';
import { inGroups } from '../../generator/kit/model/lanes.js';
import type { RoundingParams } from '../../generator/kit/model/rounded-result.js';
import { bitLength, ceilLog2 } from '../../numbers/formats/bits.js';
import type { FloatFormat } from '../../numbers/formats/float.js';
import { scalarFormat } from '../../numbers/formats/names.js';
import { type AddendAdder, addAtAnchor, type ProductSum, specialsWith } from './shared/addend.js';
import { FP8_PRODUCT, type Pairing, unpackFp8 } from './shared/fp8.js';
import { laneProducts, traitsOfProducts } from './shared/products.js';

export interface ScaledParams extends RoundingParams, Pairing {
  readonly output: FloatFormat;
  readonly lanes: number;
  readonly multiplier: Multiplier;
  /** The unit has the mode with two half-length dot products. */
  readonly halves: boolean;
}

export const HALF_FORMAT = scalarFormat('fp16') as FloatFormat;

/** A product on the grid, in two's complement, except for a one that it may still lack. */
interface Row {
  readonly row: Signal;
  readonly lacks?: Signal;
}

export const SCALED_ARCHITECTURES: readonly Architecture<ScaledParams>[] = [
  {
    name: 'late',
    summary:
      'normalises the fixed-point sum, then adds c in a float adder, so c may come late: --latency 4 --late c=2',
    credit: LUTZ,
    plan: planned(invertedRow, addLate),
  },
  {
    name: 'early',
    summary: 'aligns signed products and c to a fixed anchor, and normalises only once',
    credit: LUTZ,
    plan: planned(anchoredRow, addAtAnchor, true),
  },
];

/** A c that comes early can give its sign to the short products. */
function planned(
  place: (term: Scaled) => Row,
  add: AddendAdder,
  isEarly = false,
): (params: ScaledParams) => Plan {
  return (params) => ({
    build(inputs) {
      const { lanes, output } = params;
      const [as, bs] = [unpackFp8(inputs.a, inputs.a_format), unpackFp8(inputs.b, inputs.b_format)];
      const products = laneProducts(as, bs, params.multiplier);
      const exponent = Bounded.constant(FP8_PRODUCT.lsb).minus(new Bounded(inputs.scale));
      const mode = modeSignal(params, inputs);
      if (!params.halves) {
        const flip = isEarly ? inputs.c.msb : LOW;
        const rows = products.map((term) => place({ ...term, sign: term.sign.xor(flip) }));
        const sum = { ...sumOf(rows), exponent, traits: traitsOfProducts(products), followsAddend: isEarly };
        return resultSignals(add(sum, inputs.c, output, mode), params);
      }

      const parts = inGroups(products, lanes / 2).map((group) => {
        const { heap, width } = sumOf(group.map(place));
        return { row: heap(width).sum().as('half_sum'), traits: traitsOfProducts(group) };
      });
      const addTo = (c: Signal, some: typeof parts, format: FloatFormat): RoundedCode =>
        add(
          { ...sumOf(some), exponent, traits: anyOf(...some.map(({ traits }) => traits)) },
          c,
          format,
          mode,
        );
      const whole = addTo(inputs.c, parts, output);
      const halves = inputs.c.split(HALF_FORMAT.width).map((c, i) => addTo(c, [parts[i]], HALF_FORMAT));
      const result = mux(inputs.halves, pack(halves.map((half) => half.result)), whole.result);
      const flags = mux(inputs.halves, anyOf(...halves.map((half) => half.flags)), whole.flags);
      return resultSignals({ result, flags }, params);
    },
  });
}

function sumOf(rows: readonly Row[]): Pick<ProductSum, 'width' | 'heap'> {
  return {
    width: rows[0].row.width + ceilLog2(rows.length),
    heap: (width) =>
      rows.reduce(
        (heap, { row, lacks = LOW }) => heap.add(row, { signed: true }).add(lacks),
        new BitHeap(width),
      ),
  };
}

/** The magnitude moves up to its place and is inverted there. */
function invertedRow({ sign, significand, exponent }: Scaled): Row {
  return block('expand', { sign, significand, exponent: exponent.bits }, () => {
    const below = FP8_PRODUCT.lsb - exponent.offset;
    const magnitude = shiftLeft(significand, exponent.bits, FP8_PRODUCT.width - 1 + below).dropLow(below);
    return { row: magnitude.zeroExtend(FP8_PRODUCT.width).invertIf(sign), lacks: sign };
  });
}

/** The low bits of the distance from the anchor act first, while the product is still short. */
const FINE_BITS = 3;

/** The signed product moves down from the anchor, which lies above the largest one. */
function anchoredRow({ sign, significand, exponent }: Scaled): Row {
  return block('anchor', { sign, significand, exponent: exponent.bits }, () => {
    const signed = negateIf(significand.zeroExtend(significand.width + 1), sign);
    // With the anchor at the exponent's all-ones code, the distance is its inverse.
    const distance = exponent.bits.not();
    const anchor = exponent.offset + 2 ** distance.width - 1 + signed.width;
    const fine = shiftRight(
      signed,
      distance.low(FINE_BITS),
      signed.width + 2 ** FINE_BITS - 1,
      signed.msb,
    ).kept;
    const { part } = stageBoundary({ part: fine });
    const coarse = distance.dropLow(FINE_BITS).padLow(FINE_BITS);
    return { row: shiftRight(part, coarse, anchor - FP8_PRODUCT.lsb, part.msb).kept.low(FP8_PRODUCT.width) };
  });
}

/** Bits below the wider significand, as in any float adder. */
const GUARD_BITS = 2;

/** The sum becomes a float with a long significand. Only the adder after that looks at c. */
function addLate(...[sum, c, format, mode]: Parameters<AddendAdder>): ReturnType<AddendAdder> {
  const { shallow } = currentGoal();
  const float = shallow ? anticipatedFloat(sum) : plainFloat(sum);
  const products = { ...float, ...stageBoundary({ sign: float.sign, significand: float.significand }) };
  return block('wide_add', { ...products, exponent: products.exponent.bits, c }, () => {
    const addend = unpack(c, format);
    const [x, y] = comparable(products, addend);
    const total = alignedSum(x, y, GUARD_BITS, false);
    const { significand } = stageBoundary({ significand: total.significand });
    const exponent = total.exponent.within(y.exponent.min - GUARD_BITS - 1, total.exponent.max);
    const how = { mode, anticipated: total.anticipated, shortPath: shallow };
    return round({ ...total, significand, exponent }, specialsWith(sum, addend, mode), format, how);
  });
}

function plainFloat({ heap, width, exponent }: ProductSum): Scaled {
  const total = heap(width).sum().as('product_sum');
  return block('to_float', { total, exponent: exponent.bits }, () => {
    const { kept, distance } = normalize(negateIf(total.dropHigh(1), total.msb));
    return { sign: total.msb, significand: kept, exponent: exponent.minus(new Bounded(distance)) };
  });
}

/** From two rows that are one short of the sum, its magnitude and its leading zeros come side by side. */
function anticipatedFloat({ heap, width, exponent }: ProductSum): Scaled {
  const rows = heap(width + 1)
    .addConstant(-1n)
    .carrySave();
  const { a, b } = stageBoundary({ a: rows[0], b: rows[1] });
  return block('to_float', { a, b, exponent: exponent.bits }, () => {
    const oneLess = a.add(b).as('one_less');
    const magnitude = mux(oneLess.msb, oneLess.not(), a.add(b, HIGH)).low(width);
    const { kept, distance, further } = normalizeBy(magnitude, anticipateSum([a, b]), { keep: width - 1 });
    const moved = exponent.plus(1).minus(new Bounded(distance));
    return { sign: oneLess.msb, significand: kept, exponent: Bounded.mux(further, moved.minus(1), moved) };
  });
}

/** The sum and the addend with significands of one width, and exponents of one bias. */
function comparable(sum: Scaled, addend: Scaled): Scaled[] {
  const width = Math.max(sum.significand.width, addend.significand.width);
  const padded = [sum, addend].map((value) => {
    const padding = width - value.significand.width;
    return {
      ...value,
      significand: value.significand.padLow(padding),
      exponent: value.exponent.minus(padding),
    };
  });
  const offset = Math.min(...padded.map(({ exponent }) => exponent.min));
  const exponentBits = bitLength(BigInt(Math.max(...padded.map(({ exponent }) => exponent.max)) - offset));
  const [x, y] = padded.map(({ exponent }) => exponent.minus(offset).toBits(exponentBits));
  // A zero sum must not push the addend out of the adder.
  return [
    {
      ...padded[0],
      exponent: new Bounded(x.keepIf(sum.significand.msb), offset, offset, padded[0].exponent.max),
    },
    { ...padded[1], exponent: new Bounded(y, offset, padded[1].exponent.min, padded[1].exponent.max) },
  ];
}
