import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, quote } from '../../../base/errors.js';
import { TARGETS, type Target } from '../../hdl/pipeline/delay-model.js';
import type { Given } from '../../kit/definition/options.js';
import type { Unit } from '../../kit/definition/unit.js';
import { CacheEntry } from '../cache.js';
import { elaborate } from '../elaborate.js';
import { MANIFEST_FILE, type Port, readManifest, readSources } from '../manifest.js';
import { findProgram, inScratchFolder } from '../programs.js';
import { settle } from '../settle.js';
import { portsOf, verilogOf } from '../verilog.js';
import { type Cost, RECIPES, tally } from './recipes.js';
import { ROUTER_FLAGS, type Routed, routeOnIce40 } from './route.js';
import { findYosys } from './yosys.js';

/** How `synthesize` maps a unit. */
export interface SynthesisOptions {
  /** The default is the target that the unit was generated for, which is `xc7` unless it was given. */
  readonly target?: Target;
  /** Lets multipliers go to DSP blocks. They stay in logic by default, so that LUT counts compare. */
  readonly dsp?: boolean;
  /** Told of each step as it starts. */
  readonly onStep?: (step: string) => void;
}

/** What `synthesize` found. */
export interface Synthesis extends Cost {
  readonly target: Target;
  /** The Yosys that gave the figures. */
  readonly tool: string;
  readonly cached: boolean;
  /** The routed clock rate, for `ice40` where nextpnr-ice40 is installed. */
  readonly mhz?: number;
  /** Why nextpnr gave no clock rate. */
  readonly notRouted?: string;
}

/** Verilog to synthesize. With its ports, it is also routed where that is possible. */
export interface Netlist {
  readonly top: string;
  readonly sources: Readonly<Record<string, string>>;
  readonly ports?: readonly Port[];
}

/** Synthesizes the Verilog in a unit's folder with Yosys. */
export async function synthesize(folder: string, options: SynthesisOptions = {}): Promise<Synthesis> {
  const manifest = readManifest(folder);
  const target = options.target ?? TARGETS.find((name) => name === manifest.params.target);
  if (target === undefined && manifest.params.target !== undefined) {
    throw new InputError(
      `in ${join(folder, MANIFEST_FILE)}, the target ${quote(String(manifest.params.target))} is unknown; give --target`,
    );
  }
  return synthesizeVerilog({ ...manifest, sources: readSources(folder, manifest) }, { ...options, target });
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

export async function synthesizeVerilog(
  netlist: Netlist,
  options: SynthesisOptions = {},
): Promise<Synthesis> {
  const { target = 'xc7', dsp = false, onStep } = options;
  if (!TARGETS.includes(target))
    throw new InputError(`--target must be one of ${TARGETS.join(', ')}, not ${quote(String(target))}`);
  const { top, sources, ports } = netlist;
  const yosys = findYosys();
  const commands = [
    `read_verilog ${Object.keys(sources).join(' ')}`,
    ...RECIPES[target].commands(top, dsp),
    'tee -q -o cells.json stat -json',
  ];
  const entry = new CacheEntry<Cost>('synth', [yosys.name, commands, sources]);
  const known = entry.read();
  const onLine = (line: string): void => {
    const step = /^\d+\.\d+\. Executing (\w+)/.exec(line)?.[1];
    if (step) onStep?.(step.toLowerCase());
  };
  const cost =
    known ??
    (await inScratchFolder(sources, async (folder) => {
      await yosys.run(commands, folder, { onLine });
      return entry.write(readCost(target, folder));
    }));

  const result = { target, ...cost, tool: yosys.name, cached: known !== undefined };
  const nextpnr = target === 'ice40' && findProgram('nextpnr-ice40');
  if (!nextpnr || !ports) return result;
  onStep?.('nextpnr');
  const routing = new CacheEntry<Routed>('route', [yosys.name, ROUTER_FLAGS, sources]);
  return {
    ...result,
    ...(routing.read() ?? routing.write(await routeOnIce40(nextpnr, yosys, sources, top, ports))),
  };
}

function readCost(target: Target, folder: string): Cost {
  // Some versions of Yosys write JSON that does not parse as a whole.
  const cells = /"num_cells_by_type":\s*(\{[^}]*\})/.exec(readFileSync(join(folder, 'cells.json'), 'utf8'));
  const cost = tally(target, JSON.parse(cells?.[1] ?? '{}'));
  const path = join(folder, 'path.txt');
  if (!existsSync(path)) return cost;
  return { ...cost, depth: Math.max(0, Number(/length=(-?\d+)/.exec(readFileSync(path, 'utf8'))?.[1])) };
}
