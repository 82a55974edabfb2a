import { SOLVER_BYTES, solver } from '../programs.js';

export const title = "Thousands of cycles in the unum coprocessor's solvers";
export const header = ['Program', 'Order', 'Timed by', ...SOLVER_BYTES.map((bytes) => `${bytes} bytes`)];

/** The thesis's. The circuit's simulation is too slow for them. */
const ORDERS = { gauss: 15, jacobi: 40, cg: 15 };
const SMALL_ORDER = 4;
const S0 = 8;

const thousands = (cycles) => (cycles / 1000).toFixed(1);

export const rows = () =>
  Object.entries(ORDERS).flatMap(([name, large]) => {
    const row = (order, by, cell) => [
      `\`${name}.s\``,
      order,
      by,
      ...SOLVER_BYTES.map((bytes) => cell(solver(name, order, bytes))),
    ];
    const byFormulas = (program) => {
      const { clock, x } = program.run();
      return thousands(clock.cycles) + (name === 'gauss' ? '' : ` (${x[S0]})`);
    };
    return [
      row(large, '`run`', byFormulas),
      row(SMALL_ORDER, '`run`', byFormulas),
      row(SMALL_ORDER, 'the circuit', (program) => thousands(program.circuitCycles())),
    ];
  });
