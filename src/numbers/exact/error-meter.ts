import { sumError } from '../formats/error-free.js';
import { type ExactValue, exactProduct, exactSum, type Finite, negate } from '../formats/exact-value.js';
import { FP64, scalarFormat } from '../formats/names.js';
import { fromNumber } from '../formats/number.js';
import { Accumulator } from './accumulator.js';
import { checkLengths } from './terms.js';

/** How far values are from their reference. */
export interface ErrorFigures {
  /** The ratio of signal to noise, in dB; infinite where there is no error. */
  readonly sqnr: number;
  /** The Frobenius norm of the error over that of the reference. */
  readonly relativeError: number;
  readonly worstAbsolute: number;
  /** Pairs that differ where one is an infinity or a NaN. The other figures leave them out. */
  readonly nonFinite: number;
}

type Measured = Float64Array | Float32Array | readonly ExactValue[];

const CHUNK = 1 << 14;
/** No sum of squares of fp64 values overflows or underflows in it. */
const WIDE = 'ieee-e20m52';

/** Exact sums of the squares of a reference and of the errors, so the figures do not depend on the order. */
export class ErrorMeter {
  readonly #signal = new Accumulator();
  readonly #noise = new Accumulator();
  #worst = 0;
  #nonFinite = 0;

  add(reference: Measured, actual: Measured): this {
    checkLengths(reference.length, actual.length);
    if (ArrayBuffer.isView(reference) && ArrayBuffer.isView(actual)) {
      for (let at = 0; at < actual.length; at += CHUNK)
        this.#addNumbers(reference.subarray(at, at + CHUNK), actual.subarray(at, at + CHUNK));
    } else {
      const exact = (value: number | ExactValue): ExactValue =>
        typeof value === 'number' ? fromNumber(value) : value;
      for (let i = 0; i < actual.length; i++) this.#addExact(exact(reference[i]), exact(actual[i]));
    }
    return this;
  }

  merge(other: ErrorMeter): this {
    this.#signal.merge(other.#signal);
    this.#noise.merge(other.#noise);
    this.#worst = Math.max(this.#worst, other.#worst);
    this.#nonFinite += other.#nonFinite;
    return this;
  }

  figures(): ErrorFigures {
    const [signal, noise] = [this.#signal, this.#noise].map(
      (total) => scalarFormat(WIDE).value(total.roundToCode({ out: WIDE })) as Finite,
    );
    const rest = { worstAbsolute: this.#worst, nonFinite: this.#nonFinite };
    if (noise.significand === 0n) return { sqnr: Number.POSITIVE_INFINITY, relativeError: 0, ...rest };
    const ratio = Number(noise.significand) / Number(signal.significand);
    const binades = noise.exponent - signal.exponent;
    return {
      sqnr: 0 - 10 * (Math.log10(ratio) + binades * Math.log10(2)),
      relativeError: Math.sqrt(ratio * (1 + (binades & 1))) * 2 ** (binades >> 1),
      ...rest,
    };
  }

  #addNumbers(reference: Float64Array | Float32Array, actual: Float64Array | Float32Array): void {
    const signal = new Float64Array(reference);
    const errors = new Float64Array(signal.length);
    // What the subtraction rounded off. It is rare, as the two are usually near.
    let residues: Float64Array | undefined;
    let worst = this.#worst;
    for (let i = 0; i < signal.length; i++) {
      const wanted = signal[i];
      const got = actual[i];
      const error = got - wanted;
      const residue = sumError(got, -wanted, error);
      if (residue !== 0) {
        if (!Number.isFinite(residue)) {
          this.#addExact(fromNumber(wanted), fromNumber(got));
          signal[i] = 0;
          continue;
        }
        residues ??= new Float64Array(signal.length);
        residues[i] = residue;
      }
      errors[i] = error;
      if (Math.abs(error) > worst) worst = Math.abs(error);
    }
    this.#worst = Math.max(this.#worst, worst);
    this.#signal.addProducts(signal, signal);
    this.#noise.addProducts(errors, errors);
    if (!residues) return;
    this.#noise.addProducts(residues, residues).addProducts(errors, residues).addProducts(errors, residues);
  }

  #addExact(wanted: ExactValue, got: ExactValue): void {
    if (wanted.kind !== 'finite' || got.kind !== 'finite') {
      const sameInfinity = wanted.kind === 'infinity' && got.kind === 'infinity' && wanted.sign === got.sign;
      if (!sameInfinity && !(wanted.kind === 'nan' && got.kind === 'nan')) this.#nonFinite++;
      return;
    }
    const error = exactSum([got, negate(wanted)]);
    this.#signal.addExact(exactProduct(wanted, wanted));
    this.#noise.addExact(exactProduct(error, error));
    this.#worst = Math.max(this.#worst, Math.abs(FP64.decode(FP64.round(error).code)));
  }
}
