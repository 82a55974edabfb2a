import { InputError } from '../../base/errors.js';
import { extensionOf } from '../../io/operand.js';
import { cellAt, type ResultColumn, saveTable, TABLE_EXTENSIONS } from '../../io/save-table.js';
import { counted } from '../../io/wording.js';
import { checkWritable } from '../../io/write-whole.js';
import { type RoundOptions, targetOf } from '../../numbers/exact/options.js';
import { GroupResults, type Statistic } from '../../numbers/exact/statistics/group-results.js';
import { ratioOf } from '../../numbers/exact/statistics/ratio.js';
import { isSpecial } from '../../numbers/exact/total.js';
import { fitsNumber } from '../../numbers/formats/bulk.js';
import { decimalText, valueText } from '../../numbers/formats/decimal.js';
import { toNumber } from '../../numbers/formats/number.js';
import { textTable } from '../../tools/report/table.js';
import { type JsonOption, printResult, refuseSharedOutput } from '../output.js';
import type { Tally } from './tally.js';

export interface TableOptions extends RoundOptions, JsonOption {
  readonly output?: string;
}

export function checkTableDestination(options: TableOptions): void {
  const { output } = options;
  if (output === undefined) return;
  refuseSharedOutput(options, output);
  if (output !== '-' && !TABLE_EXTENSIONS.includes(extensionOf(output)))
    throw new InputError(`cannot write ${output}: its name must end in .csv, .tsv or .parquet`);
  checkWritable(output);
}

/** One statistic of one column, for every group. */
function resultsOf(
  tally: Tally,
  column: number,
  statistic: Statistic,
  options: RoundOptions,
): ResultColumn['cells'] {
  const totals = tally.totals[column];
  const { size } = tally.groups;
  const numbers = new Float64Array(size);
  if (statistic === 'count') return numbers.map((_, group) => totals.count(group));
  const target = targetOf(options);
  const { format, mode, saturate } = target;
  const results = new GroupResults(totals, target, tally.heading.population);
  const rounded = (group: number) => {
    const value = results.exact(group, statistic);
    return value.kind === 'nan' ? value : format.value(format.round(value, mode, saturate).code);
  };
  const isEmptySum = (group: number): boolean => statistic === 'sum' && totals.count(group) === 0;

  const places = tally.places[column] ?? (tally.heading.integers[column] ? 0 : null);
  if (
    places !== null &&
    options.out === undefined &&
    (statistic === 'sum' || statistic === 'min' || statistic === 'max')
  ) {
    // Money and integers keep every digit.
    const scale = 10n ** BigInt(places);
    return Array.from({ length: size }, (_, group) => {
      const total = statistic === 'sum' ? results.total(group, 'sum') : results.extreme(group, statistic);
      if (total && !isSpecial(total)) {
        const { top, twos, bottom } = ratioOf(total);
        const [above, below] = [
          (top * scale) << BigInt(Math.max(twos, 0)),
          bottom << BigInt(Math.max(-twos, 0)),
        ];
        if (above % below === 0n) return decimalText(above / below, places);
      }
      return valueText(rounded(group), format);
    });
  }
  if (!fitsNumber(format) || format.family === 'integer')
    return Array.from({ length: size }, (_, group) => {
      const value = rounded(group);
      return isEmptySum(group) ? '0' : value.kind === 'nan' ? 'NaN' : valueText(value, format);
    });
  for (let group = 0; group < size; group++) {
    const proven = isEmptySum(group) ? 0 : results.proven(group, statistic);
    numbers[group] = Number.isNaN(proven) ? (toNumber(rounded(group)) as number) : proven;
  }
  return numbers;
}

/** A row for each group and column. */
function tableOf(tally: Tally, options: RoundOptions): ResultColumn[] {
  const { keys, columns, statistics } = tally.heading;
  const [width, length] = [columns.length, columns.length * tally.groups.size];
  const byRow = (parts: readonly ResultColumn['cells'][]): ResultColumn['cells'] => {
    if (width === 1) return parts[0];
    if (parts.every((cells) => cells instanceof Float64Array))
      return new Float64Array(length).map((_, row) => parts[row % width][Math.floor(row / width)] as number);
    return Array.from({ length }, (_, row) => cellAt(parts[row % width], Math.floor(row / width)));
  };
  return [
    ...tally.groups.labels().map((labels, i) => ({
      name: keys[i],
      kind: 'text' as const,
      cells: byRow(columns.map(() => labels)),
    })),
    { name: 'column', kind: 'text', cells: Array.from({ length }, (_, row) => columns[row % width]) },
    ...statistics.map((name): ResultColumn => {
      const parts = columns.map((_, column) => resultsOf(tally, column, name, options));
      const kind =
        name === 'count' ? name : parts.some((cells) => cells instanceof Float64Array) ? 'float' : 'exact';
      return { name, kind, cells: byRow(parts) };
    }),
  ];
}

export async function deliverTable(tally: Tally, options: TableOptions): Promise<void> {
  const { output, json } = options;
  const table = tableOf(tally, options);
  const { length } = table[0].cells;
  const keys = tally.heading.keys.length;
  const eachRow = <Row>(make: (cells: string[]) => Row): Row[] =>
    Array.from({ length }, (_, row) => make(table.map(({ cells }) => cellAt(cells, row))));
  const asObject = (cells: string[]): object => ({
    key: cells.slice(0, keys),
    ...Object.fromEntries(table.slice(keys).map(({ name }, i) => [name, cells[keys + i]])),
  });
  if (output !== undefined) await saveTable(output, table);
  let text = output === '-' ? '' : `wrote ${counted(length, 'row')} to ${output}`;
  if (output === undefined && !json)
    text = textTable(
      table.map(({ name }) => name),
      eachRow((cells) => cells),
    );
  printResult(options, json ? { file: output, rows: eachRow(asObject) } : {}, text);
}
