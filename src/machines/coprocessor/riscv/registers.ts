const numbered = (prefix: string, first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, i) => prefix + (first + i));

export const ABI_NAMES = [
  ...['zero', 'ra', 'sp', 'gp', 'tp'],
  ...numbered('t', 0, 2),
  ...numbered('s', 0, 1),
  ...numbered('a', 0, 7),
  ...numbered('s', 2, 11),
  ...numbered('t', 3, 6),
];

/** Names such as `p0` to `p31`, with their numbers. */
export function registerNames(prefix: string, count: number): Map<string, number> {
  return new Map(numbered(prefix, 0, count - 1).map((name, i) => [name, i]));
}

export const INTEGER_REGISTERS: ReadonlyMap<string, number> = new Map([
  ...registerNames('x', 32),
  ...ABI_NAMES.map((name, i) => [name, i] as const),
  ['fp', 8],
]);

export const [ZERO, RA, SP, T1, A0, A7] = [0, 1, 2, 6, 10, 17];
