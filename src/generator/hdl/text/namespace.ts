export const words = (text: string): string[] => text.trim().split(/\s+/);

/** Turns a word of letters, digits and single underscores into one that a language allows. */
export type Spelling = (word: string) => string;

/** Hands out legal identifiers, each once. */
export class Namespace {
  private readonly taken: Set<string>;
  private readonly lastSuffix = new Map<string, number>();

  constructor(
    private readonly spelling: Spelling,
    reserved: readonly string[] = [],
  ) {
    this.taken = new Set(reserved.flatMap((name) => [name, name.toLowerCase()]));
  }

  claim(wish: string): string {
    const stem = this.spelling(
      wish
        .replace(/\W/g, '_')
        .replace(/^(?=\d)/, 'n')
        .replace(/_{2,}/g, '_'),
    );
    let name = stem;
    let suffix = this.lastSuffix.get(stem) ?? 1;
    while (this.taken.has(name)) name = `${stem}_${++suffix}`;
    this.lastSuffix.set(stem, suffix);
    this.taken.add(name);
    return name;
  }
}
