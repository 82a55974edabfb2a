import { MOST_SHARDS, type Shard } from '../io/shards.js';
import { commander } from './commander.js';

/** Turns an option's text into its value. Commander adds the option's name to a refusal. */
type Parser<T> = (text: string) => T;

function refuse(rule: string): never {
  throw new commander.InvalidArgumentError(`It must be ${rule}.`);
}

/** Also takes `1e6`. */
export function wholeNumber(least = 0, most = Number.MAX_SAFE_INTEGER): Parser<number> {
  const range = most === Number.MAX_SAFE_INTEGER ? `, ${least} or more` : ` from ${least} to ${most}`;
  return (text) => {
    const value = /^-?\d+(e\d+)?$/i.test(text) ? Number(text) : Number.NaN;
    return value >= least && value <= most ? value : refuse(`a whole number${range}`);
  };
}

export function nonNegativeNumber(text: string): number {
  const value = /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  return Number.isFinite(value) ? value : refuse('a number, 0 or more');
}

export function oneOf<T extends string>(choices: readonly T[]): Parser<T> {
  return (text) => choices.find((choice) => choice === text) ?? refuse(`one of ${choices.join(', ')}`);
}

/** Items with commas between them. */
export function listOf<T>(parseItem: Parser<T>): Parser<T[]> {
  return (text) =>
    text.split(',').map((item) => parseItem(item.trim() || refuse('a list with no empty item')));
}

/** For an option that may be given several times. */
export function repeated(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function shard(text: string): Shard {
  const [index, count] = (/^(\d+)\/(\d+)$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MOST_SHARDS) return { index, count };
  return refuse(`K/N, such as 2/8, with K from 1 to N and N at most ${MOST_SHARDS}`);
}
