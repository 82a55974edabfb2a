import { InputError, quote } from '../../../base/errors.js';
import { type Enclosure, Enclosures, OutsideDomain } from '../../../numbers/precision/enclosure.js';
import type { Formula } from './expression.js';

/** A fixed-point word that spans [0, 2^msb), or [−2^msb, 2^msb) where it is signed. */
export class Span {
  readonly lsb: number;
  readonly least: number;
  readonly most: number;

  constructor(
    readonly bits: number,
    readonly msb: number,
    readonly signed: boolean,
  ) {
    this.lsb = msb + Number(signed) - bits;
    this.least = signed ? -(2 ** (bits - 1)) : 0;
    this.most = this.least + 2 ** bits - 1;
  }

  static parse(option: string, text: string, bits: number): Span {
    const [low, high, ...rest] = text.split(/[:,]/).map((end) => (end.trim() ? Number(end) : Number.NaN));
    const msb = Math.log2(high);
    if (rest.length === 0 && Number.isInteger(msb) && Math.abs(msb) <= 32 && (low === 0 || low === -high))
      return new Span(bits, msb, low !== 0);
    throw new InputError(
      `--${option} must be 0:P or -P:P with P a power of two, such as -8:8, not ${quote(text)}`,
    );
  }

  /** The integer that a code stands for. */
  integerOf(code: number): number {
    return code > this.most ? code - 2 ** this.bits : code;
  }

  toString(): string {
    return `[${this.least * 2 ** this.lsb}, ${2 ** this.msb})`;
  }
}

/** For each address, the integers that are allowed, and a real value between them to aim at. */
export interface Bounds {
  readonly low: readonly number[];
  readonly high: readonly number[];
  readonly ideal: readonly number[];
}

export type Accuracy = 'faithful' | 'correct';

const PRECISIONS = [96, 384].map((bits) => new Enclosures(bits));

/** f at every input code, to the first precision. */
export class Samples {
  private readonly values: readonly Enclosure[];

  constructor(
    private readonly formula: Formula,
    readonly input: Span,
  ) {
    this.values = Array.from({ length: 2 ** input.bits }, (_, code) => {
      try {
        return this.at(code, PRECISIONS[0]);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        const finer = this.at(code, PRECISIONS[1]);
        const drop = BigInt(PRECISIONS[1].bits - PRECISIONS[0].bits);
        return { low: finer.low >> drop, high: (finer.high >> drop) + 1n };
      }
    });
  }

  placeOf(code: number): string {
    return `x = ${this.input.integerOf(code) * 2 ** this.input.lsb} (input 0x${code.toString(16)})`;
  }

  /** The narrowest span that holds every value, or that the top one just touches. */
  narrowestSpan(bits: number): Span {
    const middles = this.values.map(
      ({ low, high }) => Number((low + high) >> 33n) * 2 ** (32 - PRECISIONS[0].bits),
    );
    const reach = middles.reduce((most, value) => Math.max(most, Math.abs(value)), 2 ** -32);
    return new Span(
      bits,
      Math.min(32, Math.ceil(Math.log2(reach))),
      middles.some((value) => value < -(2 ** -60)),
    );
  }

  /** In output steps. They may pass the top code by one, where the unit saturates. */
  bounds(output: Span, accuracy: Accuracy): Bounds {
    const [low, high, ideal]: number[][] = [[], [], []];
    for (const [code, value] of this.values.entries()) {
      let halves = inHalfSteps(value, PRECISIONS[0], output.lsb);
      if (halves.isUnsure) halves = inHalfSteps(this.at(code, PRECISIONS[1]), PRECISIONS[1], output.lsb);
      if (halves.isVague) throw new InputError(`f loses too much to cancellation at ${this.placeOf(code)}`);
      const floor = Math.floor(halves.floor / 2);
      const ceiling = halves.isExact && halves.floor % 2 === 0 ? floor : floor + 1;
      if (floor < output.least || ceiling > output.most + 1) {
        const value = Number((halves.ideal * 2 ** output.lsb).toPrecision(6));
        throw new InputError(
          `f is ${value} at ${this.placeOf(code)}, outside the range ${output}; widen --range`,
        );
      }
      const isUpper = halves.floor % 2 !== 0 && (!halves.isExact || floor % 2 !== 0);
      const nearest = isUpper ? floor + 1 : floor;
      low.push(accuracy === 'correct' ? nearest : floor);
      high.push(accuracy === 'correct' ? nearest : ceiling);
      ideal.push(halves.ideal);
    }
    return { low, high, ideal };
  }

  private at(code: number, on: Enclosures): Enclosure {
    try {
      return this.formula(on, on.scaled(BigInt(this.input.integerOf(code)), this.input.lsb));
    } catch (error) {
      if (!(error instanceof OutsideDomain)) throw error;
      throw new InputError(`f is undefined at ${this.placeOf(code)}: ${error.message}`);
    }
  }
}

interface Halves {
  readonly floor: number;
  readonly isExact: boolean;
  /** The enclosure holds a boundary. At the last precision, the value is taken to be that boundary. */
  readonly isUnsure: boolean;
  readonly isVague: boolean;
  readonly ideal: number;
}

function inHalfSteps({ low, high }: Enclosure, { bits }: Enclosures, lsb: number): Halves {
  const shift = BigInt(bits + lsb - 1);
  const floor = high >> shift;
  const isExact = floor << shift >= low;
  const isVague = (high - low) >> (shift >> 1n) > 0n;
  return {
    floor: Number(floor),
    isExact,
    isUnsure: isVague || (isExact && low !== high),
    isVague,
    ideal: Number(high >> (shift - 30n)) / 2 ** 31,
  };
}

/** A line for each input code from 0 up, with the lowest and the highest output code allowed. */
export function parseIntervals(text: string): Bounds {
  const [low, high]: number[][] = [[], []];
  for (const [i, line] of text
    .replace(/^\uFEFF/, '')
    .split(/\r\n|[\r\n]/)
    .entries()) {
    // A comment starts with #, but so does a spreadsheet's #N/A.
    const cells = line
      .replace(/#(?![A-Z/0]+(?:[!?,;\t]|$)).*/, '')
      .replaceAll('−', '-')
      .split(/[\s,;"]+/)
      .filter(Boolean);
    const isHeader = low.length === 0 && cells.every((cell) => /^\p{L}/u.test(cell));
    if (cells.length === 0 || isHeader) continue;
    if (cells.length !== 2 || !cells.every((cell) => Number.isSafeInteger(Number(cell))))
      throw new InputError(
        `--intervals, line ${i + 1}: expected two whole numbers, the lowest and highest output, not ${quote(line)}`,
      );
    const [least, most] = cells.map(Number);
    if (least > most)
      throw new InputError(
        `--intervals, line ${i + 1}: no output is from ${least} to ${most}, so no design can meet input 0x${low.length.toString(16)}`,
      );
    low.push(least);
    high.push(most);
  }
  return { low, high, ideal: low.map((least, i) => (least + high[i]) / 2) };
}
