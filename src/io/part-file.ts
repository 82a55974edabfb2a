import { createHash } from 'node:crypto';
import { InputError } from '../base/errors.js';
import { openStored } from './bytes/open.js';
import { MIB } from './limits.js';
import { splitOperand } from './operand.js';
import { MOST_SHARDS, type Part } from './shards.js';

const KIND = 'accumulus part';
const VERSION = 1;

/** What `--shard` stores: which part of which job it is, and what it found. `job.command` names the command. */
export interface StoredPart extends Part {
  readonly content: unknown;
}

function checksum(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex');
}

export function encodePart({ shard, job, content }: Omit<StoredPart, 'file'>): string {
  const part = { kind: KIND, version: VERSION, shard, job, content };
  return `${JSON.stringify({ ...part, checksum: checksum(part) })}\n`;
}

/** Undefined where the bytes are not meant as a part. */
export function decodePart(file: string, bytes: Buffer): StoredPart | undefined {
  if (!bytes.subarray(0, 64).includes(KIND)) return undefined;
  const damaged = (reason: string): InputError => new InputError(`${file}: the part is damaged: ${reason}`);
  let stored: Record<string, unknown>;
  try {
    stored = Object(JSON.parse(bytes.toString()));
  } catch {
    throw damaged('it is cut off, or is no longer JSON');
  }
  const { checksum: claimed, ...part } = stored;
  if (typeof part.version === 'number' && part.version > VERSION) {
    throw new InputError(
      `${file}: the part has version ${part.version}, and this accumulus reads up to ${VERSION}: it needs a newer accumulus`,
    );
  }
  if (claimed !== checksum(part)) throw damaged('its checksum does not match');
  const { index, count } = Object(part.shard);
  const inRange =
    Number.isInteger(index) &&
    Number.isInteger(count) &&
    index >= 1 &&
    index <= count &&
    count <= MOST_SHARDS;
  if (!inRange) throw damaged('its place in the job is out of range');
  return { file, shard: { index, count }, job: Object(part.job), content: part.content };
}

const HASHED_BYTES = 64 * MIB;
const WINDOWS = 1024;

/**
 * Tells inputs apart wherever they are stored: a hash of the size and the content. Of a large file it takes
 * evenly spaced windows, so that a shard need not read what the others read.
 */
export function fingerprint(operand: string): string {
  const { path } = splitOperand(operand);
  const { file, name } = openStored(path);
  if (!file) throw new InputError(`--shard needs a plain file with data in it, and ${name} is not one`);
  const hash = createHash('sha256').update(`${file.size} `);
  const length = HASHED_BYTES / WINDOWS;
  const step = Math.max(length, (file.size - length) / (WINDOWS - 1));
  for (let i = 0; i < WINDOWS && i * step < file.size; i++)
    hash.update(file.read(Math.round(i * step), length));
  return hash.digest('hex');
}
