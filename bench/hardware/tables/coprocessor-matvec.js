import { MATVEC_ORDER, matvec } from '../programs.js';

const BITS = [64, 128, 256, 384, 512];

export const title = 'Multiply-adds a cycle in matvec.s';
export const header = ['Order', 'Timed by', ...BITS.map((bits) => `${bits} bits`)];

const row = (order, by, cyclesOf) => [
  order,
  by,
  ...BITS.map((bits) => (order ** 2 / cyclesOf(matvec(order, bits))).toFixed(3)),
];

export const rows = () => [
  row(MATVEC_ORDER, '`vp-fpu`', (program) => program.circuitCycles()),
  ...[MATVEC_ORDER, 1024].map((order) => row(order, '`run`', (program) => program.run().clock.cycles)),
];
