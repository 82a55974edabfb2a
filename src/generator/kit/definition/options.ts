import { InputError, quote } from '../../../base/errors.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { scalarFormat } from '../../../numbers/formats/names.js';

export type OptionValue = string | number | boolean;

/** Options by their names on the command line, without the dashes. */
export type Given = Readonly<Record<string, OptionValue | undefined>>;

/** One option, as `list` and `--help` describe it. */
export interface Parameter {
  readonly name: string;
  readonly type: 'format' | 'integer' | 'number' | 'choice' | 'flag' | 'text' | 'file';
  readonly help: string;
  readonly default?: OptionValue;
  readonly choices?: readonly string[];
  readonly min?: number;
  readonly max?: number;
}

/** A kind of format that a unit takes. */
export interface FormatKind<F extends ScalarFormat> {
  readonly description: string;
  accepts(format: ScalarFormat): format is F;
}

interface Described<T> {
  readonly help: string;
  readonly default: T;
}

/**
 * Reads and checks a unit's options. Reading one also declares it, so that a default may depend on an
 * earlier option, and `list`, the command line and `unit.json` cannot drift from the code.
 */
export class Options {
  /** @internal */
  readonly declared: Parameter[] = [];
  /** @internal Every option that has a value, given or default. */
  readonly resolved: Record<string, OptionValue> = {};
  private readonly given = new Map<string, OptionValue>();
  private readonly unread: Set<string>;

  /** @internal */
  constructor(
    given: Given,
    /** @internal Told how far a long search has come. */
    readonly onSearch?: (done: number, total: number) => void,
  ) {
    for (const [name, value] of Object.entries(given)) {
      if (value !== undefined) this.given.set(dashed(name), value);
    }
    this.unread = new Set(this.given.keys());
  }

  /** `--format` stands in for both `--in` and `--out`. */
  format<F extends ScalarFormat>(
    name: string,
    spec: Described<string> & { readonly kind?: FormatKind<F> },
  ): F {
    const both = name === 'in' || name === 'out' ? this.take('format') : undefined;
    const given = this.declare({ name, type: 'format', help: spec.help, default: spec.default });
    const format = scalarFormat(String(given ?? both ?? spec.default));
    const spelled = format.name;
    if (spec.kind && !spec.kind.accepts(format))
      throw new InputError(`--${name} must be ${spec.kind.description}, not ${spelled}`);
    this.resolve(name, spelled);
    return format as F;
  }

  /** @internal One of a few formats, some of which are not scalar. It enters the top's name as any format does. */
  formatName<C extends string>(
    name: string,
    spec: Described<NoInfer<C>> & { readonly choices: readonly C[] },
  ): C {
    const given = String(this.declare({ name, type: 'format', ...spec }) ?? spec.default);
    const spelled = plainSpelling(given);
    const choice = spec.choices.find((known) => known === spelled);
    if (choice === undefined)
      throw new InputError(`--${name} must be one of ${spec.choices.join(', ')}, not ${quote(given)}`);
    return this.resolve(name, choice);
  }

  integer<D extends number | undefined>(
    name: string,
    spec: Described<D> & { min: number; max: number },
  ): number | D {
    return this.numeric(name, 'integer', spec);
  }

  number<D extends number | undefined>(
    name: string,
    spec: Described<D> & { min: number; max: number },
  ): number | D {
    return this.numeric(name, 'number', spec);
  }

  choice<C extends string>(
    name: string,
    spec: Described<NoInfer<C>> & { readonly choices: readonly C[] },
  ): C {
    const given = String(this.declare({ name, type: 'choice', ...spec }) ?? spec.default);
    const choice = spec.choices.find((known) => known === given);
    if (choice === undefined)
      throw new InputError(`--${name} must be one of ${spec.choices.join(', ')}, not ${quote(given)}`);
    return this.resolve(name, choice);
  }

  flag(name: string, help: string): boolean {
    const given = this.declare({ name, type: 'flag', help }) ?? false;
    if (typeof given !== 'boolean')
      throw new InputError(`--${name} takes no value, but got ${quote(String(given))}`);
    return given && this.resolve(name, given);
  }

  text<D extends string | undefined>(name: string, spec: Described<D>): string | D {
    const given = this.declare({ name, type: 'text', ...spec }) ?? spec.default;
    return given === undefined ? spec.default : this.resolve(name, String(given));
  }

  /** Text that the command line reads from a file. A program passes the text itself. */
  file(name: string, help: string): string | undefined {
    const given = this.declare({ name, type: 'file', help });
    return given === undefined ? undefined : this.resolve(name, String(given));
  }

  /** @internal Keeps what a search found with the options, so that the same unit can be built again without it. */
  record(name: string, found: string): void {
    this.resolve(name, found);
  }

  /** @internal Refuses an option that nothing has read. */
  finish(owner: string): void {
    for (const name of this.unread) {
      const known = this.declared.map((parameter) => `--${parameter.name}`).join(' ');
      throw new InputError(`${owner} has no option ${quote(`--${name}`)}; it takes ${known}`);
    }
  }

  private numeric<D extends number | undefined>(
    name: string,
    type: 'integer' | 'number',
    spec: Described<D> & { min: number; max: number },
  ): number | D {
    const given = this.declare({ name, type, ...spec }) ?? spec.default;
    if (given === undefined) return spec.default;
    const value = typeof given === 'boolean' || given === '' ? Number.NaN : Number(given);
    if (value >= spec.min && value <= spec.max && (type === 'number' || Number.isInteger(value))) {
      return this.resolve(name, value);
    }
    if (spec.min === spec.max) throw new InputError(`--${name} must be ${spec.min}: ${spec.help}`);
    const kind = type === 'integer' ? 'a whole number' : 'a number';
    throw new InputError(
      `--${name} must be ${kind} from ${spec.min} to ${spec.max}, not ${quote(String(given))}`,
    );
  }

  private declare(parameter: Parameter): OptionValue | undefined {
    this.declared.push(parameter);
    return this.take(parameter.name);
  }

  private take(name: string): OptionValue | undefined {
    this.unread.delete(name);
    return this.given.get(name);
  }

  private resolve<T extends OptionValue>(name: string, value: T): T {
    this.resolved[name] = value;
    return value;
  }
}

/** A scalar format's own name for any of its aliases; other text in lower case. */
function plainSpelling(name: string): string {
  try {
    return scalarFormat(name).name;
  } catch (error) {
    if (error instanceof InputError) return name.toLowerCase();
    throw error;
  }
}

/** Options as command-line arguments. */
export function toArguments(options: Given): string[] {
  return Object.entries(options).flatMap(([name, value]) => {
    if (value === undefined || value === false) return [];
    return value === true ? [`--${name}`] : [`--${name}`, String(value)];
  });
}

/** `--name value`, `--name=value` and `--flag`. The unit checks them. */
export function fromArguments(words: readonly string[]): Given {
  const entries: [string, string | true][] = [];
  for (const word of words) {
    const [, name, value] = /^--([^=]+)(?:=(.*))?$/s.exec(word) ?? [];
    const last = entries.at(-1);
    if (name) entries.push([name, value ?? true]);
    else if (last?.[1] === true) last[1] = word;
    else throw new InputError(`unexpected ${quote(word)}; unit options are written as --name value`);
  }
  return Object.fromEntries(entries);
}

/** An option's name as the command line spells it. */
export const dashed = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
