import { range } from '../../../base/range.js';
import { fromInteger } from '../../../numbers/formats/exact-value.js';
import { flagOf, MODES, type Mode, QUIRE_BITS } from '../modes.js';
import { type Lane, lanesOf, NAR, powerOfTwo, toLane, vectorOf } from '../vector.js';
import { Addend, type Factors, LATENCY, Link, type Operation, Product } from './operation.js';

/** Each lane's total, in two's complement and in units of minpos². */
export interface Quire {
  readonly mode: Mode;
  readonly totals: readonly bigint[];
  readonly nars: readonly boolean[];
}

export function emptyQuire(mode = MODES[0], nar = false): Quire {
  return { mode, totals: range(mode.lanes).map(() => 0n), nars: range(mode.lanes).map(() => nar) };
}

/** A quire as its port has it: each lane at the top of its share of the bits. */
export function quireBits({ mode, totals, nars }: Quire): bigint {
  let bits = BigInt(mode.code) << BigInt(QUIRE_BITS + 8);
  for (const [lane, total] of totals.entries()) {
    const top = ((lane + 1) * QUIRE_BITS) / mode.lanes;
    bits |= BigInt.asUintN(mode.quireBits, total) << BigInt(top - mode.quireBits);
    bits |= BigInt(nars[lane]) << BigInt(QUIRE_BITS + flagOf(mode, lane));
  }
  return bits;
}

/** A term on the quire's grid, its magnitude truncated. The top one of its `width` bits weighs 2^scale. */
function aligned(mode: Mode, significand: bigint, width: number, scale: number, negative: boolean): bigint {
  const distance = (mode.quireTop - scale) & (mode.quireBits - 1);
  const magnitude = significand << BigInt(mode.quireBits - width - distance);
  return negative ? -magnitude : magnitude;
}

function folded(quire: Quire, level: number): Quire {
  const { mode, totals, nars } = quire;
  const away = mode.lanes >> level;
  if (away === 0) return emptyQuire(mode);
  return { mode, totals: totals.map((_, i) => totals[i ^ away]), nars: nars.map((_, i) => nars[i ^ away]) };
}

export function operate(operation: Operation & Factors, own: Quire, neighbour: Quire): Quire {
  const { product, addend, accumulate, link } = operation;
  const mode = MODES[operation.precision];
  const [totals, nars] = [range(mode.lanes).map(() => 0n), range(mode.lanes).map(() => false)];
  const add = (lane: number, term: bigint, nar: boolean): void => {
    totals[lane] = BigInt.asIntN(mode.quireBits, totals[lane] + term);
    nars[lane] ||= nar;
  };
  const addQuire = (quire: Quire): void => {
    for (const [lane, total] of quire.totals.entries()) add(lane, total, quire.nars[lane]);
  };
  const matching = (quire: Quire): Quire => (quire.mode === mode ? quire : emptyQuire(mode, true));
  if (product !== Product.none) {
    const others = product === Product.aAlone ? undefined : lanesOf(operation.b, mode);
    for (const [lane, a] of lanesOf(operation.a, mode).entries()) {
      const b = others?.[lane] ?? powerOfTwo(mode, 0);
      const negative = (a.negative !== b.negative) !== (product === Product.minus);
      const term = aligned(mode, a.fraction * b.fraction, 2 * mode.width, a.scale + b.scale + 1, negative);
      add(lane, term, a.nar || b.nar);
    }
  }
  if (addend !== Addend.none) {
    for (const [lane, c] of lanesOf(operation.c, mode).entries())
      add(lane, aligned(mode, c.fraction, mode.width, c.scale, c.negative !== addend >= Addend.minus), c.nar);
  }
  if (accumulate) addQuire(matching(own));
  if (link >= Link.left) addQuire(matching(neighbour));
  else if (link !== Link.none) addQuire(own.mode === mode ? folded(own, link) : matching(own));
  return { mode, totals, nars };
}

export function extract({ mode, totals, nars }: Quire): bigint {
  const laneOf = (total: bigint, lane: number): Lane =>
    nars[lane] ? NAR : toLane(fromInteger(total, 2 * mode.format.lsb), mode);
  return vectorOf(totals.map(laneOf), mode);
}

/** The unit, cycle by cycle. */
export class VmaModel {
  quire = emptyQuire();
  private multiplying: (Operation & Factors) | undefined;
  /** What each of the last three stages holds, the newest first. */
  private readonly leaving = new Array<Quire | undefined>(LATENCY - 1).fill(undefined);
  private finished = this.quire;

  get hasResult(): boolean {
    return this.leaving.at(-1) !== undefined;
  }

  /** The last result to have come out. */
  get result(): bigint {
    return extract(this.finished);
  }

  /** The link of the operation that is adding now, which was issued a cycle ago. */
  get link(): number {
    return this.multiplying?.link ?? Link.none;
  }

  tick(issued: (Operation & Factors) | undefined, neighbour: Quire): void {
    const summed = this.multiplying && operate(this.multiplying, this.quire, neighbour);
    this.leaving.unshift(summed);
    this.leaving.pop();
    this.finished = this.leaving.at(-1) ?? this.finished;
    this.quire = summed ?? this.quire;
    this.multiplying = issued;
  }
}
