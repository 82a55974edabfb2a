import { comment } from '../../hdl/text/lines.js';
import type { Elaborated } from '../elaborate.js';
import type { Cycle } from './recorder.js';

export type Tested = Pick<Elaborated, 'circuit' | 'clock' | 'top'>;

export interface Recorded {
  readonly vectors: readonly string[];
  readonly cases: number;
}

/** One column of the vector file. */
interface Column {
  /** The testbench's variable. */
  readonly name: string;
  readonly width: number;
  of(cycle: Cycle): bigint | number;
}

function columnsOf({ circuit }: Tested): Column[] {
  return [
    { name: 'case_number', width: 28, of: (cycle) => cycle.caseNumber },
    ...Object.entries(circuit.inputs).map(
      ([name, { width }]): Column => ({
        name,
        width,
        of: (cycle) => cycle.inputs[name],
      }),
    ),
    ...Object.entries(circuit.outputs).flatMap(([name, { width }]): Column[] => [
      { name: `check_${name}`, width: 1, of: (cycle) => Number(name in cycle.wanted) },
      { name: `want_${name}`, width, of: (cycle) => cycle.wanted[name] ?? 0 },
    ]),
  ];
}

const digitsOf = ({ width }: Column): number => Math.ceil(width / 4);

/** Turns a cycle into a line of the vector file. */
export function vectorWriter(unit: Tested): (cycle: Cycle) => string {
  const columns = columnsOf(unit);
  return (cycle) =>
    columns.map((column) => column.of(cycle).toString(16).padStart(digitsOf(column), '0')).join('_');
}

/** Where each column lies in a line that is read as one number. */
export function vectorLayout(unit: Tested): { columns: (Column & { low: number })[]; bits: number } {
  const bits = columnsOf(unit).reduce((total, column) => total + 4 * digitsOf(column), 0);
  let low = bits;
  const columns = columnsOf(unit).map((column) => {
    low -= 4 * digitsOf(column);
    return { ...column, low };
  });
  return { columns, bits };
}

export function vectorFile(unit: Tested, { vectors }: Recorded): string {
  const legend = comment(
    `One cycle per line: ${columnsOf(unit)
      .map(({ name }) => name)
      .join(', ')}`,
  );
  return `${[...legend, vectors.join('\n')].join('\n')}\n`;
}
