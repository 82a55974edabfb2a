import type { Source } from '../../assembler/lexer.js';
import type { Extension } from '../isa/extension.js';
import type { Command, HostWrite, Trace } from '../replay/trace.js';
import { Hart } from './hart.js';
import { assembleFor } from './program.js';

/** A program that defines this symbol is assembled for each unit's own longest mantissa. */
const LONGEST = 'LONGEST';
/** A circuit takes about a millisecond for each cycle. */
const MOST_STEPS = 1_000_000;

/** Runs a program, and gives what a coprocessor with mantissas of `bits` bits sees of it. */
export function traceOf(extension: Extension, bits: number, source: Source): Trace {
  const written = assembleFor(extension, source);
  const program = written.symbols.has(LONGEST)
    ? assembleFor(extension, source, new Map([[LONGEST, BigInt(bits)]]))
    : written;
  const trace: (Command | HostWrite)[] = program.sections.map(({ start, size }) => ({
    address: BigInt(start),
    bytes: program.image.subarray(start, start + size),
  }));
  new Hart(program, extension.start(bits), { onTrace: (event) => trace.push(event) }).run(MOST_STEPS);
  return trace;
}
