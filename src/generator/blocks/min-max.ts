import { mux, type Signal } from '../hdl/index.js';

/** Both compare their operands as unsigned numbers. */
export const smaller = (a: Signal, b: Signal): Signal => mux(a.lt(b), a, b);
export const larger = (a: Signal, b: Signal): Signal => mux(a.lt(b), b, a);
