import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Hart } from '../../src/machines/coprocessor/riscv/hart.js';
import { assembleFor, regionOf } from '../../src/machines/coprocessor/riscv/program.js';
import { INTEGER_REGISTERS } from '../../src/machines/coprocessor/riscv/registers.js';

export const examplePath = (name) =>
  fileURLToPath(new URL(`../../examples/programs/${name}`, import.meta.url));
export const example = (name) => readFileSync(examplePath(name), 'utf8');

/** Runs a program to its end, with the numbers of `data` at their labels. */
export function execute(extension, text, settings = {}, data = {}) {
  const symbols = new Map(Object.entries(settings).map(([name, value]) => [name, BigInt(value)]));
  const program = assembleFor(extension, { name: 'test.s', text }, symbols);
  for (const [label, values] of Object.entries(data)) {
    const { address, element } = regionOf(program, label, 'fp64');
    for (const [i, value] of values.entries())
      program.image.set(element.bytes(value), address + i * element.size);
  }
  const hart = new Hart(program, extension.start(512));
  hart.run(100_000);
  return {
    hart,
    x: (name) => hart.x[INTEGER_REGISTERS.get(name)],
    show: (name) => hart.coprocessor.show(name),
    /** The bytes of each number at a label. */
    at(name) {
      const { address, element, count } = regionOf(program, name, 'int64');
      return Array.from({ length: count }, (_, i) =>
        hart.memory.slice(address + i * element.size, address + (i + 1) * element.size),
      );
    },
  };
}
