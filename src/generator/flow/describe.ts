import type { Given, Parameter } from '../kit/definition/options.js';
import type { Protocol, Unit } from '../kit/definition/unit.js';
import { settle } from './settle.js';

/** One unit of the catalogue. */
export interface UnitInfo {
  readonly name: string;
  readonly summary: string;
  readonly protocol: Protocol;
  /** The first is the default. */
  readonly architectures: readonly string[];
  /** What sets each architecture apart, and the paper that it follows. */
  readonly about: Readonly<Record<string, { readonly summary: string; readonly credit?: string }>>;
  /** Every option. One that only some architectures take names them. */
  readonly params: readonly (Parameter & { readonly architectures?: readonly string[] })[];
  /** What comes out, with the default options. */
  readonly contract: string;
}

export function describe(unit: Unit, given: Given = {}): UnitInfo {
  const architectures = unit.architectures.map(({ name }) => name);
  const takers = new Map<string, { parameter: Parameter; names: string[] }>();
  for (const arch of architectures) {
    for (const parameter of settle(unit, { arch }).parameters) {
      const entry = takers.get(parameter.name) ?? { parameter, names: [] };
      takers.set(parameter.name, entry);
      entry.names.push(arch);
    }
  }
  return {
    name: unit.name,
    summary: unit.summary,
    protocol: unit.protocol,
    architectures,
    about: Object.fromEntries(
      unit.architectures.map(({ name, summary, credit }) => [name, { summary, credit }]),
    ),
    params: [...takers.values()].map(({ parameter, names }) =>
      names.length < architectures.length ? { ...parameter, architectures: names } : parameter,
    ),
    contract: settle(unit, given).design.contract,
  };
}
