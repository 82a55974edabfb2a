import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import type { Unit } from '../kit/definition/unit.js';
import type { Elaborated } from './elaborate.js';
import { MANIFEST_FILE, type Manifest, readManifest, readSources } from './manifest.js';
import { type Settled, settle } from './settle.js';
import { portsOf } from './verilog.js';

/** A folder that `gen` wrote, and the unit that its manifest describes. */
export interface Stored {
  readonly folder: string;
  readonly manifest: Manifest;
  /** The Verilog as it now stands, by file name. */
  readonly sources: Readonly<Record<string, string>>;
  readonly settled: Settled;
}

export function readStored(folder: string, unitOf: (manifest: Manifest) => Unit): Stored {
  const manifest = readManifest(folder);
  const sources = readSources(folder, manifest);
  try {
    return { folder, manifest, sources, settled: settle(unitOf(manifest), manifest.params) };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`in ${join(folder, MANIFEST_FILE)}: ${error.message}`);
  }
}

export function portDifference(unit: Elaborated, manifest: Manifest): string | undefined {
  const spell = (ports: Manifest['ports']): string =>
    ports
      .map(({ name, direction, width }) => `${name} ${direction} ${width}`)
      .sort()
      .join();
  if (spell(portsOf(unit)) === spell(manifest.ports)) return undefined;
  return `the ports in ${MANIFEST_FILE} are not those that its params give`;
}
