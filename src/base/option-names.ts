import { InputError, quote } from './errors.js';

/** The keys of an options object, so that a mistyped one is refused and not ignored. */
export class OptionNames<Options extends object> {
  /** The type checker keeps `keys` complete. Those set to false are the package's own, and go unmentioned. */
  constructor(readonly keys: Readonly<Record<keyof Options, boolean>>) {}

  check(options: unknown): void {
    if (options === undefined) return;
    if (typeof options !== 'object' || options === null)
      throw new InputError(`options must be an object with ${this.listed()}, not ${String(options)}`);
    for (const name in options) {
      if (!Object.hasOwn(this.keys, name))
        throw new InputError(`there is no option ${quote(name)}; use ${this.listed()}`);
    }
  }

  /** These options, out of a larger set. */
  pick(options: Options | undefined): Options {
    const known = Object.entries(options ?? {}).filter(([name]) => Object.hasOwn(this.keys, name));
    return Object.fromEntries(known) as Options;
  }

  private listed(): string {
    return Object.entries(this.keys)
      .flatMap(([name, isPublic]) => (isPublic ? name : []))
      .join(', ');
  }
}
