import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CellTiming, Cost, Mapping, Recipe, Router } from '../../targets/target.js';
import type { Port } from '../manifest.js';
import { complaint, findProgram, inScratchFolder, type Running, runProgram } from '../programs.js';
import { readCost, statistics } from './cost.js';
import { frameOf } from './frame.js';
import type { Yosys } from './yosys.js';

/** The shortest clock period in nanoseconds, what found it, and the cost with the ports' registers; or why there is none. */
export type Measured =
  | { readonly period: number; readonly timedBy: string; readonly framed: Cost }
  | { readonly notTimed: string };

type Period = { readonly period: number; readonly timedBy: string } | { readonly notTimed: string };

export interface Timed {
  readonly top: string;
  /** The Verilog, and the cell library where `mapping` names one. */
  readonly files: Readonly<Record<string, string>>;
  readonly ports: readonly Port[];
  readonly mapping: Mapping;
}

/** The program besides Yosys that a recipe's clock needs. */
export function timerOf({ clock }: Recipe): string | undefined {
  return clock === 'liberty' ? 'sta' : clock && 'program' in clock ? clock.program : undefined;
}

/** Maps a design with a register on every port, and times it. */
export function measureClock(
  design: Timed,
  recipe: Recipe,
  yosys: Yosys,
  running?: Running,
): Promise<Measured> {
  const clock = recipe.clock as NonNullable<Recipe['clock']>;
  const frame = frameOf(design.top, design.ports, clock !== 'liberty' && 'program' in clock);
  const files = { ...design.files, [`${frame.top}.v`]: frame.text };
  const sources = Object.keys(files).filter((file) => file !== design.mapping.liberty);
  return inScratchFolder(files, async (folder) => {
    const timed = async (after: string[], time: () => Period | Promise<Period>): Promise<Measured> => {
      const mapping = recipe.commands(frame.top, { ...design.mapping, timed: true });
      const commands = [
        `read_verilog ${sources.join(' ')}`,
        ...mapping,
        ...statistics(design.mapping),
        ...after,
      ];
      await yosys.run(commands, folder, running);
      return { ...(await time()), framed: readCost(recipe, folder) };
    };
    // OpenSTA reads no assignment to a concatenation, which constant outputs would be.
    if (clock === 'liberty')
      return timed(['write_verilog -noattr -noexpr -simple-lhs mapped.v'], () =>
        byOpenSta(frame.top, design.mapping.liberty as string, folder),
      );
    if ('program' in clock) return timed(['write_json mapped.json'], () => byRouter(clock, folder));
    return timed(
      [`tee -q -o blocks.txt dump t:${clock.dspPeriod.cell}`, clock.load, 'tee -q -o paths.txt sta'],
      () => byCellDelays(clock, folder),
    );
  });
}

async function byRouter({ program, flags, device }: Router, folder: string): Promise<Period> {
  const routed = await runProgram(
    findProgram(program) as string,
    [...flags, '--json', 'mapped.json'],
    folder,
  );
  const mhz = routed.lines
    .flatMap((line) => /Max frequency for clock.*?([\d.]+) MHz/.exec(line)?.[1] ?? [])
    .at(-1);
  if (routed.ok && mhz) return { period: 1000 / Number(mhz), timedBy: `routed by nextpnr on an ${device}` };
  return { notTimed: `nextpnr could not route the unit on an ${device}: ${complaint(routed)}` };
}

/** Any period serves to find the slack, if it is long enough. */
const AMPLE_PERIOD = 1000;

async function byOpenSta(top: string, liberty: string, folder: string): Promise<Period> {
  const script = [
    `read_liberty ${liberty}`,
    'read_verilog mapped.v',
    `link_design ${top}`,
    'set_cmd_units -time ns',
    `create_clock -name clk -period ${AMPLE_PERIOD} [get_ports clk]`,
    'report_checks -digits 3',
    'exit',
  ];
  writeFileSync(join(folder, 'paths.tcl'), `${script.join('\n')}\n`);
  const timed = await runProgram(findProgram('sta') as string, ['-no_splash', 'paths.tcl'], folder);
  const slacks = timed.lines.flatMap((line) => /(-?[\d.]+)\s+slack/.exec(line)?.[1] ?? []).map(Number);
  if (slacks.length === 0) return { notTimed: `OpenSTA found no path: ${complaint(timed)}` };
  return { period: AMPLE_PERIOD - Math.min(...slacks), timedBy: 'by OpenSTA, without wires' };
}

function byCellDelays({ wire, isDirect, dspPeriod }: CellTiming, folder: string): Period {
  const [paths, blocks] = ['paths.txt', 'blocks.txt'].map((file) => readFileSync(join(folder, file), 'utf8'));
  const longest = /Latest arrival time.*? is (\d+)(.*?)(Arrival histogram|$)/s.exec(paths);
  if (!longest) return { notTimed: 'Yosys found no path' };
  const hops = [...longest[2].matchAll(/\((\w+)\.(\w+)->\w+\)/g)].filter(
    ([, cell, pin]) => !isDirect(cell, pin),
  );
  const inner = [...blocks.matchAll(/\\MREG \S*(\d)$/gm)].map(([, isSet]) =>
    isSet === '1' ? dspPeriod.registered : dspPeriod.unregistered,
  );
  const period = Math.max(Number(longest[1]) / 1000 + (hops.length + 1) * wire, ...inner);
  return { period, timedBy: `by Yosys's cell delays and ${wire} ns for each wire` };
}
