import { InputError, quote } from '../../base/errors.js';
import type { Values, Widths } from '../kit/definition/unit.js';
import type { Settled } from './settle.js';

/** Bits by input port. A port that is left out is zero. */
export type Operands = Readonly<Record<string, bigint | number>>;

/** Gives the bits of each output port: for an operator's operands, or for the items of a stream's set. */
export type Model = (input: Operands | readonly Operands[]) => Record<string, bigint>;

export function modelOf({ unit, design }: Settled): Model {
  const { name } = unit;
  const { behaviour, ports } = design;
  if (!behaviour) throw new InputError(`${name} runs programs; its model is \`accumulus run\``);
  return (input) => {
    const items: readonly Operands[] = Array.isArray(input) ? input : [input];
    if (items.length === 0 || (items.length > 1 && unit.protocol === 'operator')) {
      const wanted = unit.protocol === 'operator' ? 'one set of operands' : 'a set of at least one item';
      throw new InputError(`${name} takes ${wanted}, not ${items.length}`);
    }
    return behaviour.model(items.map((item) => checked(item, ports.inputs)));
  };
}

function checked(item: Operands, ports: Widths): Values {
  const values = Object.entries(item).map(([port, value]) => {
    if (!Object.hasOwn(ports, port))
      throw new InputError(`there is no input ${quote(port)}; use ${Object.keys(ports).join(', ')}`);
    const isWhole = typeof value === 'bigint' || Number.isSafeInteger(value);
    if (isWhole && BigInt(value) >> BigInt(ports[port]) === 0n) return [port, BigInt(value)];
    throw new InputError(`${port} takes an unsigned ${ports[port]}-bit code, not ${String(value)}`);
  });
  return Object.fromEntries(values);
}
