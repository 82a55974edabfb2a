import { InputError, quote } from '../../../base/errors.js';
import { OptionNames } from '../../../base/option-names.js';
import type { ExactValue } from '../../formats/exact-value.js';
import type { Format } from '../../formats/format.js';
import { Arithmetic, checkWhole, type Real } from '../arithmetic.js';
import { MOST_BYTES } from '../kernel.js';
import { signOf } from '../operations.js';
import type { Entry } from '../refinement/exact-system.js';
import { VECTOR_OPTIONS, type VectorOptions } from '../vectors.js';
import type { Pivot } from './gauss.js';
import type { Stop } from './monitor.js';

export const METHOD_NAMES = ['refine', 'cg', 'pcg', 'bicg', 'jacobi', 'gauss'] as const;

/** Refinement; conjugate gradients, plain or with Jacobi's preconditioner; biconjugate gradients; Jacobi; elimination. */
export type MethodName = (typeof METHOD_NAMES)[number];
/** The methods that do all their work in one precision. */
export type WideMethod = Exclude<MethodName, 'refine'>;

export const DEFAULT_PRECISION = 128;
export const DEFAULT_TOLERANCE = '1e-12';
export const DEFAULT_DIGITS = 16;
export const MOST_DIGITS = 4000;

/** The method, the precision and when to stop. */
export interface SolveOptions extends VectorOptions {
  /** One right-hand side, or for `refine` an array of several. Default: ones. */
  readonly rhs?: ArrayLike<Entry> | readonly ArrayLike<Entry>[];
  /**
   * Default: `refine`. Given `precision` or an option that only the other methods take, it is `cg` for a
   * symmetric matrix with a positive diagonal, else `gauss` to order 500, else `bicg`.
   */
  readonly method?: MethodName;
  /** Significant bits. Default: 128. For `refine` those of its first factorisation, by default 53. */
  readonly precision?: number;
  /** For `refine`: the significant digits that every component must reach. */
  readonly digits?: number;
  /** For `refine`: proves that the matrix is regular, and that the solution lies within `radii`. */
  readonly verify?: boolean;
  /** For `refine`: `decimal` takes text and bigints, in the matrix and in `rhs`, at their exact values. */
  readonly in?: 'fp64' | 'decimal';
  /** The relative residual to reach. Default: 1e-12, unless `digits` is given. */
  readonly tol?: Real;
  /** Default: 20 times the order, and at least 10,000. */
  readonly maxIterations?: number;
  /** The bytes that the factors of `refine`, or of an estimate of the error, may take. Default and most: 4e9. */
  readonly maxMemory?: number;
  /** A memory format that every vector is rounded to when it is written. */
  readonly store?: string | Format;
  /** `recurrence` stops on the method's own residual, as textbooks do. `converged` still tests the true one. */
  readonly stop?: Stop;
  /** For `gauss`. Default: `largest`. */
  readonly pivot?: Pivot;
  /** Called after each iteration with log10 of the method's own residual, or after each column of `gauss`. */
  readonly onProgress?: (iterations: number, log10Residual?: number) => void;
  /** Hears when `refine` turns to an iteration, before it starts. */
  readonly onNote?: (text: string) => void;
}

export const SOLVE_OPTIONS = new OptionNames<SolveOptions>({
  ...VECTOR_OPTIONS.keys,
  rhs: true,
  method: true,
  precision: true,
  digits: true,
  verify: true,
  in: true,
  tol: true,
  maxIterations: true,
  maxMemory: true,
  store: true,
  stop: true,
  pivot: true,
  onProgress: true,
  onNote: true,
});

type Name = keyof SolveOptions;

/** Whether the options mean `refine`. Refuses a mix. `spell` writes an option as the caller knows it. */
export function meansRefine(options: SolveOptions, spell = (name: Name): string => name): boolean {
  const { method, precision } = options;
  if (method !== undefined && !METHOD_NAMES.includes(method))
    throw new InputError(`unknown method ${quote(String(method))}; use ${METHOD_NAMES.join(', ')}`);
  const isDecimal = choice('in', options.in, ['fp64', 'decimal']) === 'decimal';
  const given = (...names: Name[]): Name | undefined =>
    names.find((name) => (options[name] ?? false) !== false);
  const forRefine = given('digits', 'verify') ?? (isDecimal ? 'in' : undefined);
  const forOthers = given('exactDot', 'store', 'stop', 'pivot', 'round');
  const refines = method
    ? method === 'refine'
    : forRefine !== undefined || (precision === undefined && !forOthers);
  if (refines && forOthers) throw new InputError(`the method refine does not take ${spell(forOthers)}`);
  if (!refines && forRefine)
    throw new InputError(`${spell(forRefine)} needs the method refine, not ${method}`);
  return refines;
}

/** The first choice is the default. */
export function choice<T extends string>(option: string, given: T | undefined, choices: readonly T[]): T {
  if (given === undefined || choices.includes(given)) return given ?? choices[0];
  throw new InputError(`${option} must be ${choices.join(' or ')}, not ${quote(String(given))}`);
}

export function tolerance(given: Real = DEFAULT_TOLERANCE): ExactValue {
  const value = new Arithmetic(53).from(given);
  if (value.kind === 'finite' && signOf(value) >= 0) return value;
  throw new InputError('the tolerance must be a finite number, 0 or more');
}

export function mostIterations({ maxIterations }: SolveOptions, order: number): number {
  return checkWhole(
    maxIterations ?? Math.max(10_000, 20 * order),
    'the most iterations',
    0,
    Number.MAX_SAFE_INTEGER,
  );
}

export function mostMemory({ maxMemory = MOST_BYTES }: SolveOptions): number {
  return Math.min(checkWhole(maxMemory, 'the most memory', 0, Number.MAX_SAFE_INTEGER), MOST_BYTES);
}

/** Each right-hand side, with a value for each row. */
export function sidesOf({ rhs }: SolveOptions, rows: number): readonly ArrayLike<Entry>[] {
  if (rhs === undefined) return [new Float64Array(rows).fill(1)];
  const areSeveral = Array.isArray(rhs[0]) || ArrayBuffer.isView(rhs[0]);
  const sides = (areSeveral ? rhs : [rhs]) as readonly ArrayLike<Entry>[];
  const misfit = sides.find(({ length }) => length !== rows);
  if (!misfit) return sides;
  throw new InputError(`the right-hand side has ${misfit.length} values, and the matrix has ${rows} rows`);
}

export function asFp64(side: ArrayLike<Entry>): Float64Array {
  const rhs = Float64Array.from(side, Number);
  const bad = rhs.findIndex((value) => !Number.isFinite(value));
  if (bad < 0) return rhs;
  throw new InputError(`value ${bad + 1} of the right-hand side is ${side[bad]}, which is not finite`);
}
