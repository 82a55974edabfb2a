// The example programs of the coprocessors on data of our choosing, timed by `run` and on the circuits.
import { readFileSync } from 'node:fs';
import { range } from '../../dist/base/range.js';
import { findUnit } from '../../dist/catalogue.js';
import { elaborate } from '../../dist/generator/flow/elaborate.js';
import { settle } from '../../dist/generator/flow/settle.js';
import { exercise } from '../../dist/generator/flow/verify/exercise.js';
import { Hart } from '../../dist/machines/coprocessor/riscv/hart.js';
import { assembleFor, regionOf } from '../../dist/machines/coprocessor/riscv/program.js';
import { cyclesOnCircuit } from '../../dist/machines/coprocessor/riscv/trace.js';
import { unumHarness } from '../../dist/machines/coprocessor/unum/harness.js';
import { UNUM_PROFILE } from '../../dist/machines/coprocessor/unum/instructions.js';
import { vpFpuHarness } from '../../dist/machines/coprocessor/xvpfloat/harness.js';
import { Random } from '../../dist/numbers/formats/random.js';

export const HARNESSES = {
  'vp-fpu': vpFpuHarness(512),
  'unum-coprocessor': unumHarness({ bits: 512, profile: UNUM_PROFILE }),
};

/** Runs a driver on a unit's 512-bit circuit, which must agree with its model. */
export function onCircuit(unit, drive) {
  const { problems } = exercise(elaborate(settle(findUnit(unit), {})), { drive });
  if (problems.length > 0) throw new Error(problems[0]);
}

/** An example with `symbols` set, and the numbers of `data` at its labels. */
export function example(unit, name, symbols, data) {
  const harness = HARNESSES[unit];
  const { extension, bits } = harness;
  const path = new URL(`../../examples/programs/${extension.name}/${name}`, import.meta.url);
  const settings = new Map(Object.entries(symbols).map(([symbol, value]) => [symbol, BigInt(value)]));
  const program = assembleFor(extension, { name, text: readFileSync(path, 'utf8') }, settings);
  for (const [label, values] of Object.entries(data)) {
    const { address, element } = regionOf(program, label, 'fp64');
    for (const [i, value] of values.entries())
      program.image.set(element.bytes(value), address + i * element.size);
  }
  return {
    run() {
      const hart = new Hart(program, extension.start(bits));
      hart.run();
      if (hart.exitCode !== 0) throw new Error(`${name} fails with ${JSON.stringify(symbols)}`);
      return hart;
    },
    circuitCycles() {
      console.error(`${unit}: ${name} ${JSON.stringify(symbols)}`);
      let cycles;
      onCircuit(unit, (bench) => {
        cycles = cyclesOnCircuit(harness, bench, program);
      });
      return cycles;
    },
  };
}

export const square = (order, entry) =>
  range(order * order).map((at) => entry(Math.floor(at / order), at % order));

/** As in the paper: a matrix of doubles, and vectors of `bits` bits in memory, all of them in use. */
export function matvec(order, bits) {
  const random = new Random(1);
  const data = {
    A: square(order, () => random.fraction() - 0.5),
    x: range(order).map(() => `0.${random.bits(600)}`),
  };
  return example('vp-fpu', 'matvec.s', { N: order, BIS: bits, WP: bits }, data);
}

/** The largest that the circuit's simulation does in a minute. */
export const MATVEC_ORDER = 64;
export const SOLVER_BYTES = [8, 16, 32, 68];

/** As in the thesis: Hilbert's matrix, but a diagonally dominant one for Jacobi's iteration. */
export function solver(name, order, bytes) {
  const random = new Random(1);
  const dominant = (i, j) => random.fraction() + (i === j ? order : 0);
  const data = {
    A: square(order, name === 'jacobi' ? dominant : (i, j) => 1 / (i + j + 1)),
    b: range(order).map(() => 1),
    ...(name !== 'gauss' && { tolerance: [1e-6] }),
  };
  return example('unum-coprocessor', `${name}.s`, { N: order, MBB: bytes }, data);
}
