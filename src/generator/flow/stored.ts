import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { CircuitError } from '../hdl/signal.js';
import { Estimate } from '../hdl/timing/estimate.js';
import { readVerilog } from '../hdl/verilog/reader.js';
import type { Unit } from '../kit/definition/unit.js';
import { TARGETS } from '../targets/index.js';
import { type Elaborated, elaborate } from './elaborate.js';
import { hashOf } from './folder.js';
import { MANIFEST_FILE, type Manifest, readManifest, readSources } from './manifest.js';
import { type Settled, settle } from './settle.js';
import { portsOf, sourceOf } from './verilog.js';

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

/** Where a stored unit's circuit came from, which says what it can vouch for. */
export type Origin = 'rebuilt' | 'read' | 'edited';

/**
 * The circuit in a folder. Where another release wrote other Verilog for the same options, that file is read
 * back. For a file that has been edited, or other VHDL, it is the circuit that the options give.
 */
export function circuitOf({ folder, manifest, sources, settled }: Stored): Elaborated & { origin: Origin } {
  const text = Object.values(sources).join('');
  const isReadable =
    settled.delivery.language === 'verilog' &&
    Object.entries(sources).every(([file, source]) => manifest.written?.[file] === hashOf(source));
  try {
    const rebuilt = elaborate(settled);
    if (hashOf(sourceOf(rebuilt)) === hashOf(text)) return { ...rebuilt, origin: 'rebuilt' };
    if (!isReadable) return { ...rebuilt, origin: 'edited' };
  } catch (error) {
    if (!(error instanceof InputError && isReadable)) throw error;
  }
  try {
    const { circuit, clock } = readVerilog(text, manifest.top);
    const { latency, interval } = manifest;
    const estimate = (): Estimate => new Estimate(circuit, TARGETS[settled.wrapping.target]);
    return { ...settled, circuit, clock, latency, interval, size: 0, estimate, origin: 'read' };
  } catch (error) {
    if (!(error instanceof CircuitError)) throw error;
    throw new InputError(
      `in ${folder}, ${manifest.files.join(', ')} does not match ${MANIFEST_FILE}: ${error.message}`,
    );
  }
}

export function portDifference(unit: Elaborated, manifest: Manifest): string | undefined {
  const spell = (ports: Manifest['ports']): string =>
    ports
      .map(({ name, direction, width }) => `${name} ${direction} ${width}`)
      .sort()
      .join();
  const { inputs, outputs } = unit.design.ports;
  const hasPort = ([name, width]: [string, number]): boolean =>
    manifest.ports.some((port) => port.name === name && port.width === width);
  const hasData = unit.wrapping.axi || Object.entries({ ...inputs, ...outputs }).every(hasPort);
  if (hasData && spell(portsOf(unit)) === spell(manifest.ports)) return undefined;
  return `the ports in ${MANIFEST_FILE} are not those that its params give`;
}
