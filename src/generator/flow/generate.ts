import { OptionNames } from '../../base/option-names.js';
import type { Given } from '../kit/definition/options.js';
import type { Unit } from '../kit/definition/unit.js';
import { type Elaborated, elaborate } from './elaborate.js';
import { writeFolder } from './folder.js';
import { MANIFEST_VERSION, type Manifest } from './manifest.js';
import { settle } from './settle.js';
import { exercise } from './verify/exercise.js';
import { testbenchFiles } from './verify/testbench.js';
import { portsOf, verilogOf } from './verilog.js';

/** A generated unit. */
export interface Generated {
  readonly manifest: Manifest;
  /** The Verilog, the testbench, its vectors and the FuseSoC core, by file name. */
  readonly files: Readonly<Record<string, string>>;
  readonly registerBits: number;
  readonly ramBits: number;
  /** The clock rate that the target's delay model expects. */
  readonly estimatedMhz: number;
}

/** Where `generate` writes. */
export interface Destination {
  /** Without a folder, nothing is written. */
  readonly folder?: string;
  /** Replaces generated files that have been edited since. Other files are never replaced. */
  readonly force?: boolean;
  /** @internal */
  readonly onSearch?: (done: number, total: number) => void;
  /** @internal */
  readonly onCase?: (done: number) => void;
}

const DESTINATION_OPTIONS = new OptionNames<Destination>({
  folder: true,
  force: true,
  onSearch: false,
  onCase: false,
});

export function generateUnit(unit: Unit, options: Given = {}, to: Destination = {}): Generated {
  DESTINATION_OPTIONS.check(to);
  const generated = assemble(elaborate(settle(unit, options, to.onSearch)), to.onCase);
  if (to.folder !== undefined) writeFolder(to.folder, generated.manifest, generated.files, to.force ?? false);
  return generated;
}

export function assemble(elaborated: Elaborated, onCase?: Destination['onCase']): Generated {
  const { unit, design, params, top, circuit, latency, interval, estimatedMhz } = elaborated;
  const run = exercise(elaborated, { record: true, onCase });
  if (run.failures > 0) throw new Error(`${top} disagrees with its model: ${run.problems[0]}`);
  const manifest: Manifest = {
    version: MANIFEST_VERSION,
    unit: unit.name,
    params,
    top,
    files: [`${top}.v`],
    testbench: `${top}_tb.v`,
    protocol: unit.protocol,
    ports: portsOf(elaborated),
    latency,
    interval,
    contract: design.contract,
  };
  const files = {
    [`${top}.v`]: verilogOf(elaborated),
    ...testbenchFiles(elaborated, run),
    [`${top}.core`]: fuseSocCore(manifest, unit.summary),
  };
  return { manifest, files, registerBits: circuit.registerBits, ramBits: circuit.ramBits, estimatedMhz };
}

function fuseSocCore({ top, files, testbench }: Manifest, summary: string): string {
  return `CAPI=2:
name: accumulus:units:${top}:0
description: ${JSON.stringify(summary)}

filesets:
  rtl:
    file_type: verilogSource
    files: [${files.join(', ')}]
  tb:
    files:
      - ${testbench}: {file_type: verilogSource}
      - ${top}_tb.hex: {file_type: user, copyto: ${top}_tb.hex}

targets:
  default:
    filesets: [rtl]
    toplevel: ${JSON.stringify(top)}
  sim:
    default_tool: icarus
    filesets: [rtl, tb]
    toplevel: ${top}_tb
`;
}
