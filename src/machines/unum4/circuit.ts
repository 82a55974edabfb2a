import { either, Flow, merge, Router } from '../../generator/blocks/flow.js';
import {
  leadingSigns,
  leadingZeros,
  lowOnes,
  multiplySigned,
  negateIf,
  shiftLeft,
  shiftRight,
  shiftRightJam,
  shorten,
  smaller,
} from '../../generator/blocks/index.js';
import {
  allOf,
  block,
  concat,
  constant,
  HIGH,
  LOW,
  mux,
  type Signal,
  type Signals,
} from '../../generator/hdl/index.js';
import { ceilLog2 } from '../../numbers/formats/bits.js';
import type { Unum4Format } from '../../numbers/formats/unum4.js';

export interface Unum4Params {
  readonly format: Unum4Format;
  /** Truncating two's complement rounds down. */
  readonly round: 'rne' | 'rdn';
}

/** By the `op` input. */
export const OPERATIONS = ['add', 'subtract', 'divide', 'multiply'] as const;

/** Guard, round and sticky. */
const EXTRA_BITS = 3;

/** s × 2^exponent, with s in [−1, 1). Both are in two's complement. */
interface Scaled {
  readonly significand: Signal;
  readonly exponent: Signal;
}

/** It has the extra bits, and is normalised unless its exponent is the least. */
interface Unrounded extends Scaled {
  readonly dividedByZero: Signal;
}

type Operands = Flow<{ a: Scaled; b: Scaled; subtracts: Signal }>;

export function buildUnum4Fpu(params: Unum4Params, { start, op, a, b }: Signals): Signals {
  const stages = new Stages(params);
  const { valid, data } = block('unpack', { start, op, a, b }, () => {
    const flow = stages.unpack(new Flow(start, { op, codes: [a, b] }));
    flow.ready.drive(1);
    return { valid: flow.valid, data: flow.data };
  });
  const router = new Router(new Flow(valid, data));
  const operands = { a: data.values[0], b: data.values[1], subtracts: data.op.bit(0) };
  const [sums, quotients, products] = [data.op.msb.not(), data.op.eq(2), data.op.eq(3)].map((selects) =>
    router.route(selects, operands),
  );
  const results = merge([
    block('add', {}, () => stages.add(sums)),
    block('divide', {}, () => stages.divide(quotients)),
    block('multiply', {}, () => stages.multiply(products)),
  ]);
  const packed = block('pack', {}, () => stages.pack(results));
  packed.ready.drive(1);
  const { o, ...strobes } = packed.data;
  return {
    o,
    done: packed.valid,
    ...Object.fromEntries(Object.entries(strobes).map(([name, flag]) => [name, flag.and(packed.valid)])),
  };
}

/** The bits that a quotient needs, and so the turns of the divider. */
export function quotientBits({ format, round }: Unum4Params): number {
  return format.precision + 1 + (round === 'rne' ? EXTRA_BITS : 0);
}

class Stages {
  private readonly format: Unum4Format;
  /** The largest exponent size. */
  private readonly longest: number;
  /** A significand with its sign and the extra bits. */
  private readonly width: number;
  private readonly least: Signal;

  constructor(private readonly params: Unum4Params) {
    this.format = params.format;
    this.longest = 2 ** this.format.k - 1;
    this.width = this.format.precision + 1 + EXTRA_BITS;
    this.least = constant(
      this.format.minExponent,
      2 + ceilLog2(2 * this.format.maxExponent + 2 * this.width),
    );
  }

  unpack(flow: Flow<{ op: Signal; codes: Signal[] }>): Flow<{ op: Signal; values: Scaled[] }> {
    const { k, precision } = this.format;
    return flow
      .buffer('read_size')
      .stage('extract', ({ op, codes }) => {
        const parts = codes.map((code) => {
          const [size, shifted] = [
            code.low(k),
            shiftLeft(code.dropLow(k), code.low(k), precision + this.longest),
          ];
          return {
            size,
            isPositive: code.msb,
            field: shifted.high(this.longest),
            fraction: shifted.low(precision),
          };
        });
        return { op, parts };
      })
      .stage('convert', ({ op, parts }) => {
        const values = parts.map(({ size, isPositive, field, fraction }) => {
          const subnormal = size.all().and(field.isZero());
          const offset = lowOnes(size, this.longest).keepIf(isPositive.not());
          const exponent = this.extended(field).sub(this.extended(offset)).add(0, subnormal);
          return { significand: concat(fraction.msb.xor(subnormal.not()), fraction), exponent };
        });
        return { op, values };
      });
  }

  add(flow: Operands): Flow<Unrounded> {
    return flow
      .stage('difference', (operands) => ({ ...operands, gap: operands.a.exponent.sub(operands.b.exponent) }))
      .stage('swap', ({ a, b, subtracts, gap }) => {
        const [big, small] = either(gap.msb, [b, a], [a, b]);
        return {
          big,
          small: small.significand,
          distance: this.capped(negateIf(gap, gap.msb)),
          subtracts,
          swapped: gap.msb,
        };
      })
      .stage('shift', ({ small, distance, ...others }) => ({
        ...others,
        small: shiftRightJam(small, distance, this.width - 1, small.msb),
      }))
      .stage('add', ({ big, small, subtracts, swapped }) => {
        const [x, y] = [big.significand.padLow(EXTRA_BITS), small].map((term) =>
          term.signExtend(this.width + 1),
        );
        const significand = x
          .invertIf(subtracts.and(swapped))
          .add(y.invertIf(subtracts.and(swapped.not())), subtracts);
        return { significand, exponent: big.exponent.add(1) };
      })
      .stage('count', (sum) => ({
        ...sum,
        signs: this.extended(leadingSigns(sum.significand)),
        room: sum.exponent.sub(this.least),
      }))
      .stage('normalize', ({ signs, room, ...sum }) => ({
        ...this.shiftedLeft(sum, smaller(signs, room)),
        dividedByZero: LOW,
      }));
  }

  multiply(flow: Operands): Flow<Unrounded> {
    const products = flow
      .stage('product', ({ a, b }) => ({
        significand: multiplySigned(a.significand, b.significand),
        exponent: a.exponent.add(b.exponent, HIGH),
      }))
      .stage('count', (product) => ({ ...product, signs: leadingSigns(product.significand) }))
      .stage('normalize', ({ signs, ...product }) => ({
        ...this.shiftedLeft(product, signs),
        dividedByZero: LOW,
      }));
    return this.denormalize(products);
  }

  /** Shifts and subtracts magnitudes, one bit of the quotient in each cycle. */
  divide(flow: Operands): Flow<Unrounded> {
    const turns = quotientBits(this.params);
    const quotients = flow
      .stage('magnitudes', ({ a, b }) => ({
        negative: a.significand.msb.xor(b.significand.msb),
        exponent: a.exponent.sub(b.exponent),
        terms: [a, b].map(({ significand }) => negateIf(significand, significand.msb)),
      }))
      .stage('count', (job) => ({ ...job, zeros: job.terms.map(leadingZeros) }))
      .stage('prescale', ({ negative, exponent, terms, zeros }) => ({
        negative,
        exponent: exponent.sub(this.extended(zeros[0])).add(this.extended(zeros[1]), HIGH),
        terms: terms.map((term, i) => shiftLeft(term, zeros[i])),
      }))
      .loop('subtract', ({ terms: [dividend, divisor], ...others }, turn) => {
        const [count, quotient] = [
          turn.carry('count', constant(turns - 1, ceilLog2(turns))),
          turn.carry('quotient', constant(0, turns)),
        ];
        const remainder = turn.carry('remainder', dividend.zeroExtend(dividend.width + 1));
        const trial = remainder.now.sub(divisor.zeroExtend(remainder.now.width));
        count.next(count.now.sub(1));
        const data = {
          ...others,
          quotient: quotient.next(concat(quotient.now.dropHigh(1), trial.msb.not())),
          remainder: remainder.next(mux(trial.msb, remainder.now, trial).dropHigh(1).padLow(1)),
          dividedByZero: divisor.msb.not(),
          isZero: dividend.msb.not(),
        };
        return { data, last: count.now.isZero() };
      })
      .stage('restore_sign', ({ negative, exponent, quotient, remainder, dividedByZero, isZero }) => {
        const magnitude = mux(dividedByZero, HIGH.padLow(turns), concat(quotient, remainder.any())).keepIf(
          isZero.not(),
        );
        const huge = constant(this.format.maxExponent + 2, exponent.width);
        return {
          significand: negateIf(concat(LOW, magnitude), negative),
          exponent: mux(dividedByZero, huge, exponent),
          dividedByZero,
        };
      })
      .stage('normalize', ({ dividedByZero, ...quotient }) => ({
        ...this.shiftedLeft(quotient, leadingSigns(quotient.significand.high(4))),
        dividedByZero,
      }));
    return this.denormalize(quotients);
  }

  pack(flow: Flow<Unrounded>): Flow<Signals> {
    const { format, width } = this;
    const placed = flow.stage('find_size', ({ significand, exponent, dividedByZero }) => {
      // The binade above the largest is rounded in the largest one's steps, since its first value is in range.
      const size = mux(
        this.isAbove(exponent),
        this.longest - 1,
        this.sizeOf(exponent, isSubnormal(significand)),
      );
      const dropped = concat(lowOnes(size, width - EXTRA_BITS), constant(-1, EXTRA_BITS));
      return {
        significand: significand.signExtend(width + 1),
        dropped: dropped.zeroExtend(width + 1),
        exponent,
        dividedByZero,
        wasZero: significand.isZero(),
      };
    });
    const rounded =
      this.params.round === 'rdn'
        ? placed
        : placed.stage('round', ({ significand, dropped, ...others }) => {
            const isOdd = significand.and(concat(dropped.dropHigh(1), LOW).and(dropped.not())).any();
            return {
              ...others,
              dropped,
              significand: significand.add(dropped.dropLow(1).zeroExtend(dropped.width), isOdd),
            };
          });
    return rounded
      .stage('renormalize', ({ significand: uncut, dropped, exponent, dividedByZero, wasZero }) => {
        const whole = uncut.and(dropped.not()).dropLow(EXTRA_BITS);
        const [carries, usual] = [isSubnormal(whole).not(), whole.dropHigh(1)];
        const falls = allOf(carries.not(), isSubnormal(usual), exponent.ne(this.least));
        return {
          significand: mux(carries, whole.dropLow(1), mux(falls, usual.dropHigh(1).padLow(1), usual)),
          exponent: exponent.add(falls.replicate(exponent.width), carries),
          dividedByZero,
          underflow: whole.isZero().and(wasZero.not()),
        };
      })
      .stage('assemble', ({ significand, exponent, dividedByZero, underflow }) => {
        const [subnormal, over] = [isSubnormal(significand), this.isAbove(exponent)];
        const size = this.sizeOf(exponent, subnormal);
        const field = exponent.sub(this.extended(exponent.msb)).low(this.longest).keepIf(subnormal.not());
        const body = shiftRight(concat(field, significand.dropHigh(1)), size).kept.low(format.precision);
        const extreme = mux(significand.msb, constant(format.minCode, format.width), format.maxCode);
        return {
          o: mux(over, extreme, concat(body, size)),
          overflow: over.and(dividedByZero.not()),
          underflow,
          div_by_zero: dividedByZero,
        };
      });
  }

  private denormalize(flow: Flow<Unrounded>): Flow<Unrounded> {
    return flow.stage('denormalize', ({ significand, exponent, dividedByZero }) => {
      const room = exponent.sub(this.least);
      const shifted = shiftRightJam(
        significand,
        this.capped(room.negate().keepIf(room.msb)),
        this.width - 1,
        significand.msb,
      );
      return { significand: shifted, exponent: mux(room.msb, this.least, exponent), dividedByZero };
    });
  }

  /** Zero takes the least exponent. */
  private shiftedLeft({ significand, exponent }: Scaled, distance: Signal): Scaled {
    const levels = Math.min(distance.width, ceilLog2(significand.width));
    const { kept, sticky } = shorten(shiftLeft(significand, distance.low(levels)), this.width - 1);
    return {
      significand: concat(kept, sticky),
      exponent: mux(significand.isZero(), this.least, exponent.sub(this.extended(distance))),
    };
  }

  /** The bits of an exponent in range. */
  private sizeOf(exponent: Signal, subnormal: Signal): Signal {
    const zeros = leadingZeros(negateIf(exponent, exponent.msb).low(this.longest));
    return mux(subnormal, this.longest, zeros.not());
  }

  private isAbove(exponent: Signal): Signal {
    return exponent.msb.not().and(exponent.dropLow(this.longest).any());
  }

  private capped(distance: Signal): Signal {
    const levels = ceilLog2(this.width + 1);
    return mux(distance.dropLow(levels).any(), -1, distance.low(levels));
  }

  private extended(unsigned: Signal): Signal {
    return unsigned.zeroExtend(this.least.width);
  }
}

/** Whether the top two bits are equal. */
function isSubnormal(significand: Signal): Signal {
  return significand.msb.eq(significand.bit(significand.width - 2));
}
