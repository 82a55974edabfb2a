import { InputError, quote } from '../base/errors.js';
import { listed } from './wording.js';

export function isPattern(text: string): boolean {
  return /[*?]/.test(text);
}

/** What each `*` stood for, if the name fits the pattern. `*` is any text, dots too, and `?` one character. */
export function matchPattern(pattern: string, name: string): string[] | undefined {
  const [first, ...pieces] = pattern.split('*');
  const fitsAt = (piece: string, at: number): boolean =>
    at + piece.length <= name.length &&
    piece.split('').every((mark, i) => mark === '?' || mark === name[at + i]);
  if (!fitsAt(first, 0)) return undefined;
  const stars: string[] = [];
  let from = first.length;
  for (const [index, piece] of pieces.entries()) {
    // The earliest place for a piece leaves the most room for the others, so nothing is tried twice.
    let at = index === pieces.length - 1 ? Math.max(from, name.length - piece.length) : from;
    while (at <= name.length && !fitsAt(piece, at)) at++;
    if (at > name.length) return undefined;
    stars.push(name.slice(from, at));
    from = at + piece.length;
  }
  return from === name.length ? stars : undefined;
}

/** The names that fit any of the patterns, in their own order. Each pattern must fit one. */
export function matchingNames(file: string, names: readonly string[], patterns: readonly string[]): string[] {
  const matched = new Set<string>();
  for (const pattern of patterns) {
    const fitting = names.includes(pattern) ? [pattern] : names.filter((name) => matchPattern(pattern, name));
    if (fitting.length === 0)
      throw new InputError(`${file}: no tensor matches ${quote(pattern)}; it holds ${listed(names, quote)}`);
    for (const name of fitting) matched.add(name);
  }
  return names.filter((name) => matched.has(name));
}
