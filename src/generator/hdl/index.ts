/** What blocks and units describe circuits with. */
export { mapSignals, type Signals } from './circuit.js';
export { currentGoal } from './goal.js';
export { block, named } from './hierarchy.js';
export { allOf, anyOf, firstOf, reduceTree, select } from './logic.js';
export { stageBoundary } from './pipeline/boundaries.js';
export { concat, constant, HIGH, LOW, mux, pack, RESET, rom, Signal } from './signal.js';
export { delay, Ram, Register, Wire } from './state.js';
