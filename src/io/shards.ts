import { InputError } from '../base/errors.js';
import { listed } from './wording.js';

export const MOST_SHARDS = 1_000_000;

/** Part `index` of `count`, counted from 1. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

/** A stored part of a job that was split with `--shard`. */
export interface Part {
  readonly file: string;
  readonly shard: Shard;
  /** What all parts of one job agree on, by the name that a message gives it: `input`, `--in`. */
  readonly job: Readonly<Record<string, string>>;
}

/** Refuses parts that are not one whole job, naming the foreign, repeated or missing one. */
export function checkParts(parts: readonly Part[]): void {
  const usual = commonest(parts);
  const { count } = usual.shard;
  const files = new Map<number, string>();
  for (const part of parts) {
    const difference = differenceBetween(part, usual);
    if (difference)
      throw new InputError(`${part.file} is from another job than ${usual.file}: ${difference}`);
    const { index } = part.shard;
    const earlier = files.get(index);
    if (earlier) throw new InputError(`part ${index}/${count} is repeated: ${earlier} and ${part.file}`);
    files.set(index, part.file);
  }
  const missing = Array.from({ length: count }, (_, i) => i + 1).filter((index) => !files.has(index));
  if (missing.length === 0) return;
  const names = listed(missing.map((index) => `${index}/${count}`));
  throw new InputError(missing.length === 1 ? `part ${names} is missing` : `parts ${names} are missing`);
}

/** A part of the job that most parts belong to, so that the odd one gets the blame. */
function commonest(parts: readonly Part[]): Part {
  const tally = new Map<string, { part: Part; votes: number }>();
  for (const part of parts) {
    const key = JSON.stringify([part.shard.count, part.job]);
    const entry = tally.get(key) ?? { part, votes: 0 };
    entry.votes++;
    tally.set(key, entry);
  }
  return [...tally.values()].reduce((best, entry) => (entry.votes > best.votes ? entry : best)).part;
}

function differenceBetween(part: Part, usual: Part): string | undefined {
  if (part.shard.count !== usual.shard.count) {
    return `it is one of ${part.shard.count} parts, not of ${usual.shard.count}`;
  }
  const key = Object.keys({ ...usual.job, ...part.job }).find((name) => part.job[name] !== usual.job[name]);
  return key && `its ${key} differs`;
}

/** The shard's share of `length` things, as a start and an end. */
export function shareOf(length: number, { index, count }: Shard): [number, number] {
  const boundary = (part: number): number => Number((BigInt(length) * BigInt(part)) / BigInt(count));
  return [boundary(index - 1), boundary(index)];
}
