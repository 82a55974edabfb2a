import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Cost, Mapping, Recipe } from '../../targets/target.js';

/** The Yosys commands that write what `readCost` reads. */
export const statistics = ({ liberty }: Mapping): string[] => [
  'tee -q -o cells.json stat -json',
  ...(liberty ? [`tee -q -o area.txt stat -liberty ${liberty}`] : []),
];

/** The area in Yosys's statistics, if they were taken with a cell library. */
export function areaIn(statistics: string): number | undefined {
  const area = /Chip area for .*: ([\d.]+)/.exec(statistics)?.[1];
  return area === undefined ? undefined : Number(area);
}

export function readCost({ tally }: Recipe, folder: string): Cost {
  const read = (file: string): string =>
    existsSync(join(folder, file)) ? readFileSync(join(folder, file), 'utf8') : '';
  // Some versions of Yosys write JSON that does not parse as a whole.
  const cells: Record<string, number> = JSON.parse(
    /"num_cells_by_type":\s*(\{[^}]*\})/.exec(read('cells.json'))?.[1] ?? '{}',
  );
  const count = (pattern: RegExp): number =>
    Object.entries(cells).reduce((total, [cell, number]) => total + (pattern.test(cell) ? number : 0), 0);
  const figures = Object.entries(tally).map(([figure, kinds]) => [
    figure,
    kinds.reduce((total, [pattern, weight]) => total + weight * count(pattern), 0),
  ]);
  const depth = /length=(-?\d+)/.exec(read('path.txt'))?.[1];
  const area = areaIn(read('area.txt'));
  return {
    ...Object.fromEntries(figures),
    ...(depth && { depth: Math.max(0, Number(depth)) }),
    ...(area !== undefined && { area }),
  };
}
