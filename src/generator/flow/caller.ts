// The library's side of messages and checks. The flow speaks of options as the command line spells them.

import { inspect } from 'node:util';
import { InputError } from '../../base/errors.js';
import { OptionNames } from '../../base/option-names.js';
import type { RoundingMode } from '../../numbers/formats/rounding.js';
import { dashed } from '../kit/definition/options.js';
import { isOutsideUnit } from '../kit/outside/define-unit.js';

/** Options by their command-line names, without the dashes, or in camel case. */
export interface UnitOptions {
  readonly in?: string;
  readonly out?: string;
  /** Sets both `in` and `out`. */
  readonly format?: string;
  readonly round?: RoundingMode | 'dynamic' | (string & {});
  readonly flags?: boolean;
  readonly arch?: string;
  readonly lanes?: number | string;
  readonly latency?: number | string;
  readonly mhz?: number | string;
  readonly target?: string;
  readonly stall?: boolean;
  readonly axi?: boolean;
  /** The top module's name. */
  readonly name?: string;
  /** `list` gives each unit's own. */
  readonly [option: string]: string | number | boolean | undefined;
}

const KINDS = {
  string: ['a string', (value) => typeof value === 'string'],
  number: ['a number', (value) => typeof value === 'number'],
  integer: ['a whole number', Number.isSafeInteger],
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  function: ['a function', (value) => typeof value === 'function'],
  paths: [
    'an array of file names',
    (value) => Array.isArray(value) && value.every((path) => typeof path === 'string'),
  ],
  iterable: ['an iterable of rows', (value) => typeof value === 'object' && Symbol.iterator in (value ?? {})],
  scalar: [
    'a string, a number or a boolean',
    (value) => ['string', 'number', 'bigint', 'boolean'].includes(typeof value),
  ],
  unit: [
    'a name, a path or a unit that defineUnit made',
    (value) => typeof value === 'string' || isOutsideUnit(value),
  ],
} satisfies Record<string, [string, (value: unknown) => boolean]>;

type Kind = keyof typeof KINDS;

const shown = (value: unknown): string =>
  inspect(value, { depth: 0, breakLength: Infinity, maxStringLength: 60, maxArrayLength: 4 });

const isGiven = (value: unknown): boolean => value !== undefined && value !== null;

export function requireKind(name: string, value: unknown, kind: Kind): void {
  const [description, accepts] = KINDS[kind];
  if (!accepts(value)) throw new InputError(`${name} must be ${description}, not ${shown(value)}`);
}

/** Checks an options object: its keys, and the kind of each value. */
export function requireFields<T extends object>(
  options: T,
  kinds: Record<Exclude<keyof T, 'onCase' | 'onSearch'>, Kind>,
): void {
  new OptionNames(Object.fromEntries(Object.keys(kinds).map((name) => [name, true]))).check(options);
  for (const [name, value] of Object.entries(options))
    if (isGiven(value)) requireKind(name, value, kinds[name as keyof typeof kinds]);
}

export function requireUnitOptions(options: UnitOptions): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new InputError(`options must be an object, not ${shown(options)}`);
  for (const [name, value] of Object.entries(options)) if (isGiven(value)) requireKind(name, value, 'scalar');
}

/** Rewrites the `--flags` in an error's message as the fields of `given`. A user's quoted text stays. */
export function inCallersWords(error: unknown, given: object): unknown {
  if (!(error instanceof InputError)) return error;
  const fields = new Map(Object.keys(given).map((field) => [dashed(field), field]));
  const field = (flag: string): string =>
    fields.get(flag) ?? ((flag === 'in' || flag === 'out') && fields.has('format') ? 'format' : flag);
  error.message = error.message.replace(
    /no option "--([^"]*)"|"(?:[^"\\]|\\.)*"|(?<![\w/.-])--([a-z][a-z\d-]*)/g,
    (text, unknown, flag) => (unknown ? `no option "${field(unknown)}"` : flag ? `\`${field(flag)}\`` : text),
  );
  return error;
}
