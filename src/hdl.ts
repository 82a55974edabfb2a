// What a unit of your own is written with. docs/hdl.md lists all of it.

import { findUnit } from './catalogue.js';
import type { UnitOptions } from './generator/flow/caller.js';
import { requireKind, requireUnitOptions } from './generator/flow/caller.js';
import type { Unit } from './generator/kit/definition/unit.js';
import type { Part } from './generator/kit/outside/part.js';
import { partOf } from './generator/kit/outside/part.js';

export { BitHeap } from './generator/blocks/bit-heap.js';
export { Bounded } from './generator/blocks/bounded.js';
export { leadingZeros } from './generator/blocks/count.js';
export { multiply, multiplyAdd, multiplySigned, product } from './generator/blocks/multiply.js';
export { normalize } from './generator/blocks/normalize.js';
export { round, roundFixed } from './generator/blocks/round/round.js';
export { negateIf, shiftLeft, shiftRight } from './generator/blocks/shift.js';
export { specialsOf, specialsOfSum } from './generator/blocks/specials.js';
export { toFixed } from './generator/blocks/to-fixed.js';
export { type Unpacked, unpack } from './generator/blocks/unpack.js';
export type { Signals } from './generator/hdl/circuit.js';
export { block, named } from './generator/hdl/hierarchy.js';
export { allOf, anyOf, reduceTree, select } from './generator/hdl/logic.js';
export { concat, constant, HIGH, LOW, mux, pack, rom, type Signal } from './generator/hdl/signal.js';
export { delay, Ram, Register, Wire } from './generator/hdl/state.js';
export { SetTracker } from './generator/kit/circuit/sets.js';
export type { Options } from './generator/kit/definition/options.js';
export { packLanes, unpackLanes } from './generator/kit/model/lanes.js';
export { defineUnit, type UnitDefinition } from './generator/kit/outside/define-unit.js';
export { scalarFormat } from './numbers/formats/names.js';
export type { Part, Unit };

/** A unit of the catalogue, or one of your own, as a block. The circuit that holds it is pipelined as a whole. */
export function useUnit(unit: string | Unit, options: UnitOptions = {}): Part {
  requireKind('unit', unit, 'unit');
  requireUnitOptions(options);
  return partOf(findUnit(unit), options);
}
