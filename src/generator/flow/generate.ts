import { relative, sep } from 'node:path';
import { InputError, quote } from '../../base/errors.js';
import type { Given } from '../kit/definition/options.js';
import type { Unit } from '../kit/definition/unit.js';
import { cModelFiles } from './c-model/write.js';
import { type Elaborated, elaborate, estimatedMhz, portShares } from './elaborate.js';
import { writeFolder } from './folder.js';
import { LANGUAGES, testbenchFiles } from './languages.js';
import { MANIFEST_VERSION, type Manifest } from './manifest.js';
import { isPrimitive } from './primitives.js';
import { constraintFiles, fuseSocCore } from './project-files.js';
import { settle } from './settle.js';
import { exercise, requireAgreement } from './verify/exercise.js';
import { portsOf, sourceOf } from './verilog.js';

/** A generated unit. */
export interface Generated {
  readonly manifest: Manifest;
  /** The source, the testbench, its vectors, the FuseSoC core, and any constraints and C model, by file name. */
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

export function generateUnit(unit: Unit, options: Given = {}, to: Destination = {}): Generated {
  const settled = settle(unit, options, to.onSearch);
  if (isPrimitive(settled.top))
    throw new InputError(`--name ${quote(settled.top)} is a cell of a chip's library; choose another`);
  const generated = assemble(elaborate(settled), to.onCase);
  const module = unit.module && relative(to.folder ?? '.', unit.module).replaceAll(sep, '/');
  const manifest = { ...generated.manifest, ...(module && { module }) };
  if (to.folder !== undefined) writeFolder(to.folder, manifest, generated.files, to.force ?? false);
  return { ...generated, manifest };
}

export function assemble(elaborated: Elaborated, onCase?: Destination['onCase']): Generated {
  const { unit, design, params, top, circuit, latency, interval } = elaborated;
  const { language, hasCModel } = elaborated.delivery;
  const { extension } = LANGUAGES[language];
  const [mhz, shares] = [estimatedMhz(elaborated), portShares(elaborated)];
  const run = exercise(elaborated, { record: true, onCase });
  requireAgreement(elaborated, run);
  const manifest: Manifest = {
    version: MANIFEST_VERSION,
    unit: unit.name,
    params,
    top,
    files: [`${top}.${extension}`],
    testbench: `${top}_tb.${extension}`,
    protocol: unit.protocol,
    ports: portsOf(elaborated),
    latency,
    interval,
    ...(elaborated.pause !== undefined && { pause: elaborated.pause }),
    contract: design.contract,
    estimatedMhz: mhz,
    ...(shares && { portShares: shares }),
  };
  const files = {
    [`${top}.${extension}`]: sourceOf(elaborated),
    ...testbenchFiles(elaborated, run, language),
    [`${top}.core`]: fuseSocCore(manifest, unit.summary),
    ...constraintFiles(elaborated),
    ...(hasCModel && cModelFiles(elaborated)),
  };
  return { manifest, files, registerBits: circuit.registerBits, ramBits: circuit.ramBits, estimatedMhz: mhz };
}
