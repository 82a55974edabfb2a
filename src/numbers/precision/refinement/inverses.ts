// Approximate inverses of one matrix, from the cheapest to the most accurate.
import { Random } from '../../formats/random.js';
import { cholesky } from '../factors/cholesky.js';
import { denseLu } from '../factors/dense-lu.js';
import type { Substitution } from '../factors/factors.js';
import { fp64Lu } from '../factors/fp64-lu.js';
import { gmres } from '../factors/gmres.js';
import type { ScaledMatrix } from '../factors/scaled-matrix.js';
import { isSingular } from '../factors/singular.js';
import { wideLu } from '../factors/wide-lu.js';
import { bytesPerNumber, tooLarge } from '../kernel.js';
import { MOST_BITS } from '../operations.js';
import type { Equations } from './equations.js';

export const FP64_BITS = 53;
export const SINGULAR = 'the matrix is exactly singular, so more bits will not help';

export interface Inverse {
  readonly bits: number;
  /** Sets the correction d to about A⁻¹ r. False if that overflows. */
  correct(equations: Equations): boolean;
}

/** What may be spent. Work counts multiplications. */
export interface Budget {
  /** Bytes, for the factors. */
  readonly memory: number;
  /** Beyond this, an iteration is tried before a factorisation. It also bounds each solve by iteration. */
  readonly quickWork: number;
  /** For a sparse factorisation in fp64. */
  readonly mostWork: number;
  /** For a factorisation in 128 bits; more bits count for more. */
  readonly wideWork: number;
}

/** The dense kernels do so many multiplications in the time of a sparse one. */
const DENSE_SPEED = 6;
/** A value, and its row for both the kernel and the search. */
const ENTRY_BYTES = 16;

/** The bytes and the work of the factors in fp64. */
function fp64Plan({ order, ordering, looksDefinite }: ScaledMatrix, memory: number): Plan {
  const dense = { isDense: true, bytes: 8 * order ** 2, work: order ** 3 / 3 / DENSE_SPEED };
  if (dense.work <= ordering.work && dense.bytes <= memory) return dense;
  const triangles = looksDefinite ? 1 : 2;
  return {
    isDense: false,
    bytes: triangles * ENTRY_BYTES * ordering.entries,
    work: (triangles * ordering.work) / 2,
  };
}

interface Plan {
  readonly isDense: boolean;
  readonly bytes: number;
  readonly work: number;
}

/** Factors of the scaled matrix, unless they outgrow the memory. */
export function fp64Factors(matrix: ScaledMatrix, memory: number): Substitution | undefined {
  const { scaled, ordering, looksDefinite } = matrix;
  const { isDense, bytes } = fp64Plan(matrix, memory);
  if (bytes > memory) return undefined;
  if (isDense) return denseLu(scaled);
  return (
    (looksDefinite && cholesky(scaled, ordering.order)) || fp64Lu(scaled, ordering, memory / ENTRY_BYTES)
  );
}

function fp64Inverse({ shifts }: ScaledMatrix, substitute: Substitution): Inverse {
  return {
    bits: FP64_BITS,
    correct(equations) {
      const scaled = equations.scaled(equations.r, shifts.rows, 1);
      substitute(scaled.values);
      return equations.setScaled(equations.d, scaled, shifts.columns);
    },
  };
}

const wideEntryBytes = (bits: number): number => bytesPerNumber(bits) + 8;

/** Undefined if the matrix is singular at this precision, or its factors outgrow the memory. */
export function wideInverse(matrix: ScaledMatrix, bits: number, memory: number): Inverse | undefined {
  const { terms, ordering, shifts } = matrix;
  const solve = wideLu(terms, {
    bits,
    ordering,
    rowShifts: shifts.rows,
    mostEntries: memory / wideEntryBytes(bits),
  });
  if (!solve) return undefined;
  return {
    bits,
    correct({ r, d }) {
      solve(r, d);
      return true;
    },
  };
}

export class Inverses {
  /** Why there are no more, once all have been taken. */
  obstacle = '';

  constructor(
    private readonly matrix: ScaledMatrix,
    private readonly budget: Budget,
    private readonly onNote?: (text: string) => void,
  ) {}

  *from(firstBits: number): Generator<Inverse> {
    const { matrix, budget } = this;
    const { entries, work } = matrix.ordering;
    let isTested = false;
    for (
      let bits = firstBits;
      bits <= MOST_BITS;
      bits = bits < FP64_BITS ? FP64_BITS : Math.max(128, 2 * bits)
    ) {
      const bytes = 2 * entries * wideEntryBytes(bits);
      if (bits === FP64_BITS) yield* this.inFp64();
      else if (bits === firstBits && bytes > budget.memory)
        throw tooLarge(`a factorisation in ${bits} bits`, bytes, budget.memory);
      else if (bits > firstBits && (bytes > budget.memory || work * (bits / 128) ** 1.5 > budget.wideWork)) {
        this.obstacle = `the matrix is singular or ill-conditioned, and too large to factorise in ${bits} bits`;
        return;
      } else {
        const inverse = wideInverse(matrix, bits, budget.memory);
        if (inverse) yield inverse;
      }
      if (
        !isTested &&
        work <= budget.wideWork &&
        isSingular(matrix.terms, matrix.ordering, budget.memory / 8)
      ) {
        this.obstacle = SINGULAR;
        return;
      }
      isTested = true;
    }
    this.obstacle = `the matrix is too ill-conditioned for ${MOST_BITS} bits`;
  }

  private *inFp64(): Generator<Inverse> {
    const { matrix, budget, onNote } = this;
    const { bytes, work } = fp64Plan(matrix, budget.memory);
    // Without much fill, the incomplete factors cost as much as the complete ones.
    const isSlow = work > budget.quickWork && matrix.ordering.entries > 2 * matrix.scaled.values.length;
    const iterate = (reason: string): Inverse => {
      onNote?.(`the factors would ${reason}, so corrections come from GMRES with an incomplete LU`);
      return fp64Inverse(matrix, gmres(matrix.scaled, budget.quickWork));
    };
    const limit = `the ${gigabytes(budget.memory)} of memory that they may take`;
    if (bytes > budget.memory) return yield iterate(`need ${gigabytes(bytes)}, more than ${limit}`);
    if (isSlow) {
      yield iterate(`take ${work.toPrecision(2)} multiplications`);
      if (work > budget.mostWork) return;
      onNote?.('GMRES does not converge, so the matrix is factorised after all');
    }
    const factors = fp64Factors(matrix, budget.memory);
    if (factors) yield fp64Inverse(matrix, factors);
    else if (!isSlow) yield iterate(`outgrow ${limit}`);
  }
}

const gigabytes = (bytes: number): string => `${Number((bytes / 1e9).toPrecision(2))} GB`;

const PROBE_STEPS = 10;
const PROBE_BITS = 30;

/**
 * Whether corrections remove any error: a random x must shrink to the solution of A x = 0. The corrections
 * of a real system cannot tell, since an error that the inverse is blind to leaves them small.
 */
export function contracts(equations: Equations, inverse: Inverse): boolean {
  const { x, matrix } = equations;
  const random = new Random(1);
  equations.start([]);
  const values = new Float64Array(x.length).map(() => 2 * random.fraction() - 1);
  equations.setScaled(x, { values, exponent: 0 }, matrix.shifts.columns);
  for (let step = 0, before = Number.POSITIVE_INFINITY; step < PROBE_STEPS; step++) {
    equations.updateResidual();
    if (!inverse.correct(equations)) return false;
    equations.addCorrection();
    const { exponent } = equations.scaled(x, matrix.shifts.columns, -1);
    if (exponent <= -PROBE_BITS) return true;
    if (exponent >= before) return false;
    before = exponent;
  }
  return false;
}
