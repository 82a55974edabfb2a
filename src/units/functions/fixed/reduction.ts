import { InputError } from '../../../base/errors.js';
import { atLeastConstant, negateIf } from '../../../generator/blocks/index.js';
import { block, constant, mux, type Signal } from '../../../generator/hdl/index.js';
import type { Bounds, Span } from './specification.js';
import { type Approximation, largest, smallest } from './table.js';

export const WISHES = ['auto', 'on', 'off'] as const;
export type Wish = (typeof WISHES)[number];

/** How the tables serve negative inputs: `odd` mirrors about a centre, and `negative` needs no others. */
type Fold =
  { readonly kind: 'none' | 'even' | 'negative' } | { readonly kind: 'odd'; readonly twiceCentre: number };

/** At this width, taking |x| and restoring the sign cost what half the table saves. */
const NARROWEST_WORTH_FOLDING = 9;

/** What is left for the tables once symmetry and the difference from ReLU are taken out. */
export class Reduction {
  readonly bounds: Bounds;
  private readonly fromRelu: boolean;
  private readonly fold: Fold;
  /** |x| cannot hold the most negative input, so that one has a constant. */
  private readonly atMostNegative: number;

  constructor(
    whole: Bounds,
    private readonly input: Span,
    private readonly output: Span,
    symmetry: Wish,
    relu: Wish,
  ) {
    const canSubtract = input.signed && output.signed && input.lsb === output.lsb;
    if (relu === 'on' && !canSubtract)
      throw new InputError('--relu-difference needs the same signed format in and out');
    const ramp = whole.ideal.map((_, code) => Math.max(0, input.integerOf(code)));
    const less = (values: readonly number[]): number[] => values.map((value, code) => ramp[code] - value);
    const difference = { low: less(whole.high), high: less(whole.low), ideal: less(whole.ideal) };
    const spread = ({ ideal }: Bounds): number => largest(ideal) - smallest(ideal);
    this.fromRelu =
      relu === 'on' || (relu === 'auto' && canSubtract && 2 * spread(difference) < spread(whole));

    const rest = this.fromRelu ? difference : whole;
    const mirrors = symmetry === 'on' || (symmetry === 'auto' && input.bits >= NARROWEST_WORTH_FOLDING);
    const symmetric: Fold[] = mirrors
      ? [{ kind: 'even' }, { kind: 'odd', twiceCentre: Math.round(2 * rest.ideal[0]) }]
      : [];
    const folds: Fold[] = input.signed
      ? [...(this.fromRelu ? [{ kind: 'negative' } as const] : []), ...symmetric]
      : [];
    const fold = folds.find((candidate) => isFeasible(folded(rest, candidate)));
    if (!fold && symmetry === 'on')
      throw new InputError(
        '--symmetry on needs a signed domain, and a function that is even or odd about its middle',
      );
    this.fold = fold ?? { kind: 'none' };
    this.bounds = this.fromRelu ? folded(rest, this.fold) : this.belowTheTop(folded(rest, this.fold));
    this.atMostNegative = Math.min(output.most, whole.low[2 ** (input.bits - 1)]);
  }

  /** Saturating costs nothing where the tables can do it. A mirrored value may need the code above the top. */
  private belowTheTop(bounds: Bounds): Bounds {
    const { most } = this.output;
    if (this.fold.kind === 'odd' && largest(bounds.low) > most) return bounds;
    const capped = (values: readonly number[]): number[] => values.map((value) => Math.min(value, most));
    return { low: capped(bounds.low), high: capped(bounds.high), ideal: capped(bounds.ideal) };
  }

  /** The input code that an address of the tables stands for. */
  codeOf(address: number): number {
    return this.fold.kind === 'negative' ? address + this.bounds.low.length : address;
  }

  /** The result before saturation. */
  at(core: Approximation, code: number): number {
    const { fold, input } = this;
    const x = input.integerOf(code);
    let rest: number;
    if (fold.kind === 'none') rest = core.at(code);
    else if (fold.kind === 'negative') rest = x < 0 ? core.at(x - input.least) : 0;
    else if (x === input.least) return this.atMostNegative;
    else rest = fold.kind === 'odd' && x < 0 ? fold.twiceCentre - core.at(-x) : core.at(Math.abs(x));
    return this.fromRelu ? Math.max(0, x) - rest : rest;
  }

  build(core: Approximation, a: Signal): Signal {
    const { fold, output } = this;
    const saturates = Array.from({ length: 2 ** a.width }, (_, code) => this.at(core, code)).some(
      (value) => value > output.most,
    );
    const width = output.bits + Number(saturates);
    const negative = a.msb.as('negative');
    const isMirrored = fold.kind === 'even' || fold.kind === 'odd';
    const address =
      fold.kind === 'none'
        ? a
        : isMirrored
          ? negateIf(a.dropHigh(1), negative).as('magnitude')
          : a.dropHigh(1);
    let value = block('tables', { address }, () => core.build(address, width));
    if (fold.kind === 'negative') value = value.keepIf(negative);
    if (fold.kind === 'odd')
      value = value
        .invertIf(negative)
        .add(constant(BigInt.asUintN(width, BigInt(fold.twiceCentre + 1)), width).keepIf(negative));
    if (this.fromRelu) value = a.keepIf(negative.not()).resize(width).sub(value);
    let result = value.low(output.bits);
    if (saturates)
      result = mux(
        output.signed ? value.high(2).eq(1) : atLeastConstant(value, BigInt(output.most + 1)),
        output.most,
        result,
      );
    return isMirrored ? mux(negative.and(a.dropHigh(1).isZero()), this.atMostNegative, result) : result;
  }
}

const isFeasible = ({ low, high }: Bounds): boolean => low.every((least, i) => least <= high[i]);

function folded(bounds: Bounds, fold: Fold): Bounds {
  if (fold.kind === 'none') return bounds;
  const { low, high, ideal } = bounds;
  const half = low.length / 2;
  if (fold.kind === 'negative') {
    const isZeroAbove = low.slice(0, half).every((least, x) => least <= 0 && high[x] >= 0);
    return isZeroAbove
      ? { low: low.slice(half), high: high.slice(half), ideal: ideal.slice(half) }
      : { low: [1], high: [0], ideal: [0] };
  }
  const opposite = (x: number): [number, number] => {
    if (x === 0) return [low[0], high[0]];
    const [least, most] = [low[2 * half - x], high[2 * half - x]];
    return fold.kind === 'odd' ? [fold.twiceCentre - most, fold.twiceCentre - least] : [least, most];
  };
  return {
    low: low.slice(0, half).map((least, x) => Math.max(least, opposite(x)[0])),
    high: high.slice(0, half).map((most, x) => Math.min(most, opposite(x)[1])),
    ideal: ideal.slice(0, half),
  };
}
