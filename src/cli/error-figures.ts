import type { Values } from '../io/source.js';
import type { ErrorFigures, ErrorMeter } from '../numbers/exact/error-meter.js';
import { decimalToBinary } from '../numbers/formats/decimal.js';
import { type Cell, textTable } from '../tools/report/table.js';

/** Decimal text is measured at this precision, far beyond the digits that a figure shows. */
const FINE = { precision: 256, lsb: -20_000, msb: 20_000 };

export function measure(meter: ErrorMeter, reference: Values, actual: Values): void {
  const [a, b] = [reference, actual].map((values) =>
    Array.isArray(values)
      ? values.map((term) => (term.kind === 'decimal' ? decimalToBinary(term, FINE) : term))
      : values,
  );
  meter.add(a, b);
}

/** JSON has no infinity. No error gives an `sqnr` of null, and any other infinity is text. */
export function figuresAsJson({ sqnr, relativeError, worstAbsolute, nonFinite }: ErrorFigures): object {
  const spelled = (figure: number): number | string => (Number.isFinite(figure) ? figure : String(figure));
  return {
    sqnr: sqnr === Number.POSITIVE_INFINITY ? null : spelled(sqnr),
    relativeError: spelled(relativeError),
    worstAbsolute: spelled(worstAbsolute),
    nonFinite,
  };
}

export function shortly(figure: number): string {
  const rounded = Number(figure.toPrecision(3));
  return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}

const decibels = (sqnr: number): string =>
  Number.isFinite(sqnr) ? sqnr.toFixed(2) : sqnr > 0 ? '-' : '-Infinity';

export function figuresAsText({ sqnr, relativeError, worstAbsolute, nonFinite }: ErrorFigures): string {
  const finite =
    sqnr === Number.POSITIVE_INFINITY
      ? 'no error'
      : `SQNR ${decibels(sqnr)} dB, relative error ${shortly(relativeError)}, worst absolute error ${shortly(worstAbsolute)}`;
  return nonFinite > 0 ? `${finite}, apart from ${nonFinite} where an infinity or NaN differs` : finite;
}

export function figuresTable(heading: string, rows: readonly (readonly [string, ErrorFigures])[]): string {
  const hasNonFinite = rows.some(([, { nonFinite }]) => nonFinite > 0);
  return textTable(
    [
      heading,
      'SQNR (dB)',
      'relative error',
      'worst absolute',
      ...(hasNonFinite ? ['infinity or NaN differs'] : []),
    ],
    rows.map(([label, figures]): Cell[] => [
      label,
      decibels(figures.sqnr),
      shortly(figures.relativeError),
      shortly(figures.worstAbsolute),
      figures.nonFinite,
    ]),
  );
}
