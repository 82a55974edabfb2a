import { InputError } from '../../../base/errors.js';
import type { Design, Unit } from '../definition/unit.js';
import { checkedCodes } from './codes.js';

/** Bits by input port. A port that is left out is zero. */
export type Operands = Readonly<Record<string, bigint | number>>;

/** Gives the bits of each output port: for an operator's operands, or for the items of a stream's set. */
export type Model = (input: Operands | readonly Operands[]) => Record<string, bigint>;

export function modelOf({ unit, design }: { readonly unit: Unit; readonly design: Design }): Model {
  const { name } = unit;
  const { behaviour, ports } = design;
  if (!behaviour) throw new InputError(`${name} runs programs; its model is \`accumulus run\``);
  return (input) => {
    const items: readonly Operands[] = Array.isArray(input) ? input : [input];
    if (items.length === 0 || (items.length > 1 && unit.protocol === 'operator')) {
      const wanted = unit.protocol === 'operator' ? 'one set of operands' : 'a set of at least one item';
      throw new InputError(`${name} takes ${wanted}, not ${items.length}`);
    }
    return behaviour.model(items.map((item) => checkedCodes(item, ports.inputs, 'input')));
  };
}
