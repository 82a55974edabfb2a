import type { StoredPart } from '../io/part-file.js';
import { checkWritable, writeWhole } from '../io/write-whole.js';
import type { Exploration } from '../tools/explore/choose.js';
import { type ExplorationPart, joinParts, type Progress } from '../tools/explore/explore.js';
import { parseStored, sealed } from '../tools/explore/stored.js';
import {
  featured,
  genCommand,
  layerTable,
  summarize,
  tableHeadings,
  tableRow,
} from '../tools/explore/summary.js';
import { textTable } from '../tools/report/table.js';
import { type JsonOption, note, printResult } from './output.js';
import { clearProgress, progressBar } from './progress.js';

interface ReportOptions extends JsonOption {
  readonly output?: string;
}

export function explorationProgress(): Progress {
  const bars = {
    designs: progressBar('running designs'),
    checking: progressBar('checking on all the data'),
    synthesis: progressBar('synthesizing'),
  };
  return (phase, done, total) => bars[phase](done, total);
}

/** Prints an exploration, after writing its report if `-o` asks for one. */
export async function deliverExploration(exploration: Exploration, options: ReportOptions): Promise<void> {
  if (options.output !== undefined) {
    const { explorationPage } = await import('../tools/explore/page.js');
    clearProgress();
    await writeWhole(options.output, explorationPage(exploration));
    if (options.output === '-') return;
    note(`wrote the report to ${options.output}`);
  }
  const { job, answer, notes } = summarize(exploration);
  const front = exploration.designs.filter(({ pareto }) => pareto);
  const table = textTable(
    tableHeadings(exploration),
    front.map((design) => tableRow(exploration, design)),
  );
  const layers = layerTable(exploration);
  const text = [
    job,
    `The Pareto front of ${exploration.designs.length} designs:\n${table}`,
    ...(layers && layers.rows.length > 1 ? [textTable(layers.headings, layers.rows)] : []),
    `${answer}\n  ${genCommand(featured(exploration))}`,
    notes.join('\n'),
  ];
  printResult(options, sealed(exploration), text.join('\n\n'));
}

export async function mergeExploration(parts: readonly StoredPart[], options: ReportOptions): Promise<void> {
  if (options.output !== undefined) checkWritable(options.output);
  const contents = parts
    .toSorted((a, b) => a.shard.index - b.shard.index)
    .map(({ content }) => content as ExplorationPart);
  await deliverExploration(await joinParts(contents, explorationProgress()), options);
}

export function reopenExploration(
  { file, bytes }: { file: string; bytes: Uint8Array },
  options: ReportOptions,
): Promise<void> {
  return deliverExploration(parseStored(new TextDecoder().decode(bytes), file), options);
}
