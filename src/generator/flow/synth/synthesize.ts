import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, quote } from '../../../base/errors.js';
import type { Given } from '../../kit/definition/options.js';
import type { Unit } from '../../kit/definition/unit.js';
import { type Cost, TARGET_NAMES, TARGETS, type TargetName, USUAL_TARGET } from '../../targets/index.js';
import type { Mapping } from '../../targets/target.js';
import { CacheEntry } from '../cache.js';
import { elaborate } from '../elaborate.js';
import { MANIFEST_FILE, type Port, readManifest, readSources } from '../manifest.js';
import { findProgram, inScratchFolder } from '../programs.js';
import { settle } from '../settle.js';
import { portsOf, verilogOf } from '../verilog.js';
import { readCost, statistics } from './cost.js';
import { type Measured, measureClock, timerOf } from './measure.js';
import { findYosys } from './yosys.js';

/** How `synthesize` maps a unit. */
export interface SynthesisOptions {
  /** The default is the target that the unit was generated for, which is `xc7` unless it was given. */
  readonly target?: TargetName;
  /** Lets multipliers go to DSP blocks. Unless the unit was built for a clock they stay in logic, so that LUT counts compare. */
  readonly dsp?: boolean;
  /** The cell library for `asic`. The default is Debian's copy of OSU 0.18 µm, where it is installed. */
  readonly liberty?: string;
  /** False skips the second run that measures the clock. */
  readonly clock?: boolean;
  /** Told of each step as it starts. */
  readonly onStep?: (step: string) => void;
}

/** What `synthesize` found. */
export interface Synthesis extends Cost {
  readonly target: TargetName;
  /** The Yosys that gave the figures. */
  readonly tool: string;
  readonly cached: boolean;
  /** The measured clock rate, with a register on every port. */
  readonly mhz?: number;
  /** The same as a period. */
  readonly ns?: number;
  /** How the clock was measured. */
  readonly timedBy?: string;
  /** Why there is no measured clock, on a target that has one. */
  readonly notTimed?: string;
  /** The same, where it is nextpnr that gave none. */
  readonly notRouted?: string;
  /** What `gen` expected, if it built the unit for this target. */
  readonly estimatedMhz?: number;
}

/** Verilog to synthesize. With its ports, its clock is also measured where that is possible. */
export interface Netlist {
  readonly top: string;
  readonly sources: Readonly<Record<string, string>>;
  readonly ports?: readonly Port[];
}

const USUAL_LIBERTY = '/usr/share/qflow/tech/osu018/osu018_stdcells.lib';
const LARGEST_LIBERTY = 256 * 2 ** 20;
const LIBERTY_COPY = 'cells.lib';

/** Synthesizes the Verilog in a unit's folder with Yosys. */
export async function synthesize(folder: string, options: SynthesisOptions = {}): Promise<Synthesis> {
  const manifest = readManifest(folder);
  const { target: own = USUAL_TARGET, mhz, 'max-dsps': maxDsps } = manifest.params;
  const target = options.target ?? TARGET_NAMES.find((name) => name === own);
  if (target === undefined) {
    throw new InputError(
      `in ${join(folder, MANIFEST_FILE)}, the target ${quote(String(own))} is unknown; give --target`,
    );
  }
  const countsOnBlocks =
    target === own && TARGETS[target].dsp !== undefined && (mhz ?? maxDsps) !== undefined;
  if (manifest.params.language === 'vhdl')
    throw new InputError('Yosys reads no VHDL; synthesize the same unit generated without --language');
  const netlist = { ...manifest, sources: readSources(folder, manifest) };
  const result = await synthesizeVerilog(netlist, { ...options, target, dsp: options.dsp ?? countsOnBlocks });
  return target === own && manifest.estimatedMhz
    ? { ...result, estimatedMhz: manifest.estimatedMhz }
    : result;
}

/** Synthesizes a unit without a folder. */
export function synthesizeUnit(unit: Unit, given: Given, options?: SynthesisOptions): Promise<Synthesis> {
  const elaborated = elaborate(settle(unit, given));
  const { top } = elaborated;
  return synthesizeVerilog(
    { top, sources: { [`${top}.v`]: verilogOf(elaborated) }, ports: portsOf(elaborated) },
    options,
  );
}

/** What Yosys is to read and do. */
function jobFor(
  { top, sources }: Netlist,
  { target = USUAL_TARGET, dsp = false, liberty }: SynthesisOptions,
) {
  if (!TARGET_NAMES.includes(target))
    throw new InputError(`--target must be one of ${TARGET_NAMES.join(', ')}, not ${quote(String(target))}`);
  const recipe = TARGETS[target].synthesis;
  const needsLibrary = recipe.clock === 'liberty';
  if (liberty !== undefined && !needsLibrary)
    throw new InputError(`--liberty is for --target asic, and the target is ${target}`);
  const mapping: Mapping = { dsp, liberty: needsLibrary ? LIBERTY_COPY : undefined };
  const files = needsLibrary ? { ...sources, [LIBERTY_COPY]: readLiberty(liberty) } : sources;
  const commands = [
    `read_verilog ${Object.keys(sources).join(' ')}`,
    ...recipe.commands(top, mapping),
    ...statistics(mapping),
  ];
  return { top, target, recipe, needsLibrary, mapping, files, commands, yosys: findYosys() };
}

type Job = ReturnType<typeof jobFor>;

/** The run that measures the clock, by itself. */
export async function timeVerilog(netlist: Required<Netlist>, options: SynthesisOptions): Promise<Measured> {
  return timeJob(jobFor(netlist, options), netlist.ports);
}

async function timeJob(job: Job, ports: readonly Port[]): Promise<Measured> {
  const { top, recipe, mapping, files, commands, yosys } = job;
  const entry = new CacheEntry<Measured>('timed', [yosys.name, commands, recipe.clock, files]);
  const known = entry.read();
  if (known) return known;
  const measured = await measureClock({ top, files, ports, mapping }, recipe, yosys);
  // The timer may have been killed or since been repaired, so a failure is not kept.
  return 'notTimed' in measured ? measured : entry.write(measured);
}

export async function synthesizeVerilog(
  netlist: Netlist,
  options: SynthesisOptions = {},
): Promise<Synthesis> {
  const job = jobFor(netlist, options);
  // The runs are independent. Both must end before a failure is reported, so that neither outlives the call.
  const runs = [costOf(job, options), clockOf(job, netlist, options)] as const;
  await Promise.allSettled(runs);
  const [cost, clock] = await Promise.all(runs);
  return { ...cost, ...clock };
}

async function costOf(job: Job, options: SynthesisOptions): Promise<Synthesis> {
  const { target, recipe, files, commands, yosys } = job;
  const entry = new CacheEntry<Cost>('synth', [yosys.name, commands, files]);
  const known = entry.read();
  const onLine = (line: string): void => {
    const step = /^\d+\.\d+\. Executing (\w+)/.exec(line)?.[1];
    if (step) options.onStep?.(step.toLowerCase());
  };
  const cost =
    known ??
    (await inScratchFolder(files, async (folder) => {
      await yosys.run(commands, folder, { onLine });
      return entry.write(readCost(recipe, folder));
    }));
  if (recipe.clock && options.clock !== false) options.onStep?.('timing');
  return { target, ...cost, tool: yosys.name, cached: known !== undefined };
}

async function clockOf(job: Job, { ports }: Netlist, options: SynthesisOptions): Promise<Partial<Synthesis>> {
  const { recipe, needsLibrary } = job;
  if (!recipe.clock || !ports || options.clock === false) return {};
  const timer = timerOf(recipe);
  if (timer && !findProgram(timer)) return { notTimed: `${timer} is not installed, so no clock is measured` };
  const measured = await timeJob(job, ports);
  if ('notTimed' in measured) {
    const { notTimed } = measured;
    return { notTimed, ...(!needsLibrary && timer && { notRouted: notTimed }) };
  }
  const rounded = (figure: number): number => Math.round(100 * figure) / 100;
  return { mhz: rounded(1000 / measured.period), ns: rounded(measured.period), timedBy: measured.timedBy };
}

function readLiberty(given: string | undefined): string {
  const path = given ?? USUAL_LIBERTY;
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile())
    throw new InputError(
      given
        ? `the cell library ${path} is not a file`
        : '--target asic needs a cell library: give --liberty FILE',
    );
  if (stats.size > LARGEST_LIBERTY) throw new InputError(`${path} is larger than the limit of 256 MiB`);
  const text = readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
  if (/\blibrary\s*\(/.test(text)) return text;
  throw new InputError(`${path} is not a Liberty file: it declares no library`);
}
