import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { isIdentifier } from '../hdl/verilog/identifiers.js';

export const MANIFEST_FILE = 'unit.json';
export const MANIFEST_VERSION = 1;

const LARGEST_MANIFEST = 16 * 2 ** 20;

/** One port of a unit's top module. */
export interface Port {
  readonly name: string;
  readonly direction: 'in' | 'out';
  readonly width: number;
}

/** How much of a cycle, from 0 to 1, the logic behind the inputs and in front of the outputs takes. */
export interface PortShares {
  readonly inputs: number;
  readonly outputs: number;
}

/** What `unit.json` says of a generated unit. */
export interface Manifest {
  readonly version: number;
  readonly unit: string;
  /** The file that defines a unit from outside the catalogue, relative to the folder. */
  readonly module?: string;
  /** Every option that made the unit, defaults included. */
  readonly params: Readonly<Record<string, string | number | boolean>>;
  readonly top: string;
  /** The synthesizable Verilog or VHDL. */
  readonly files: readonly string[];
  readonly testbench: string;
  readonly protocol: 'operator' | 'stream' | 'programmable';
  readonly ports: readonly Port[];
  /** Cycles, or null where they depend on the data. */
  readonly latency: number | null;
  readonly interval: number | null;
  /** For a stream: the most dead cycles between two sets, or null where they depend on the data. */
  readonly pause?: number | null;
  readonly contract: string;
  /** The clock rate that the target's delays give. */
  readonly estimatedMhz?: number;
  /** For `--mhz` without `--registered`. */
  readonly portShares?: PortShares;
  /** The SHA-256 of each file that `gen` wrote here, which tells them from the user's own. */
  readonly written?: Readonly<Record<string, string>>;
}

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isText = (value: unknown): value is string => typeof value === 'string';
const isName = (value: unknown): boolean => isText(value) && isIdentifier(value);
const isFileName = (value: unknown): boolean => isText(value) && /^\w[\w.-]*$/.test(value);
const isCount = (value: unknown, most: number): boolean =>
  typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= most;
const isCycles = (value: unknown): boolean => value === null || isCount(value, 2 ** 20);
const isPort = (port: unknown): boolean =>
  isRecord(port) &&
  isName(port.name) &&
  ['in', 'out'].includes(String(port.direction)) &&
  isCount(port.width, 2 ** 24);
const listOf = (isItem: (item: unknown) => boolean) => (value: unknown) =>
  Array.isArray(value) && value.length > 0 && value.every(isItem);
const recordOf = (isItem: (item: unknown) => boolean) => (value: unknown) =>
  isRecord(value) && Object.values(value).every(isItem);

const FIELDS: Record<Exclude<keyof Manifest, 'version'>, [string, (value: unknown) => boolean]> = {
  unit: ["a unit's name", isText],
  module: ['a path', (value) => value === undefined || (isText(value) && value !== '')],
  params: ['a table of options', recordOf((value) => typeof value !== 'object')],
  top: ['a Verilog identifier', isName],
  files: ['a list of plain file names', listOf(isFileName)],
  testbench: ['a plain file name', isFileName],
  protocol: ['a protocol', (value) => ['operator', 'stream', 'programmable'].includes(String(value))],
  ports: ['a list of ports', listOf(isPort)],
  latency: ['a number of cycles or null', isCycles],
  interval: ['a number of cycles or null', isCycles],
  pause: ['a number of cycles or null', (value) => value === undefined || isCycles(value)],
  contract: ['text', isText],
  estimatedMhz: ['a whole number', (value) => value === undefined || isCount(value, 2 ** 20)],
  portShares: ['a table of numbers', (value) => value === undefined || recordOf(Number.isFinite)(value)],
  written: ['a table of hashes', (value) => value === undefined || recordOf(isText)(value)],
};

export function readManifest(folder: string): Manifest {
  if (existsSync(folder) && statSync(folder).isFile())
    throw new InputError(`${folder} is a file; give the folder that \`accumulus gen\` wrote`);
  const path = join(folder, MANIFEST_FILE);
  const stats = existsSync(path) ? statSync(path) : undefined;
  if (!stats?.isFile())
    throw new InputError(`${path} does not exist; give a folder that \`accumulus gen\` wrote`);
  if (stats.size > LARGEST_MANIFEST) throw new InputError(`${path} is larger than the limit of 16 MiB`);
  const bytes = readFileSync(path);
  // Windows PowerShell saves UTF-16.
  return parseManifest(bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8'), path);
}

export function parseManifest(text: string, path: string): Manifest {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new InputError(`${path} is not valid JSON: ${(error as Error).message.replace(/\s+/g, ' ')}`);
  }
  if (!isRecord(parsed) || !isCount(parsed.version, Number.MAX_SAFE_INTEGER) || parsed.version === 0)
    throw new InputError(`${path} has no "version", so it does not describe a generated unit`);
  if (parsed.version !== MANIFEST_VERSION) {
    throw new InputError(
      `${path} has version ${parsed.version}, and this accumulus reads up to ${MANIFEST_VERSION}; upgrade accumulus`,
    );
  }
  for (const [key, [kind, isValid]] of Object.entries(FIELDS))
    if (!isValid(parsed[key])) throw new InputError(`in ${path}, "${key}" must be ${kind}`);
  return parsed as unknown as Manifest;
}

/** The unit's source as it now stands in the folder, by file name. */
export function readSources(folder: string, { files }: Pick<Manifest, 'files'>): Record<string, string> {
  const read = (file: string): string => {
    const path = join(folder, file);
    if (statSync(path, { throwIfNoEntry: false })?.isFile())
      return readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
    throw new InputError(`${path} is missing, though ${MANIFEST_FILE} lists it; run \`accumulus gen\` again`);
  };
  return Object.fromEntries(files.map((file) => [file, read(file)]));
}
