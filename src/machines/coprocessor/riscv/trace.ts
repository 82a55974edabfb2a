import type { Bench } from '../../../generator/kit/definition/bench.js';
import type { Source } from '../../assembler/lexer.js';
import type { Clock, Extension } from '../isa/extension.js';
import { type Harness, Replay } from '../replay/replay.js';
import type { Command, HostWrite, Trace } from '../replay/trace.js';
import { Hart } from './hart.js';
import { assembleFor, type RiscvProgram } from './program.js';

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
  const trace: (Command | HostWrite)[] = imageOf(program);
  new Hart(program, extension.start(bits), { onTrace: (event) => trace.push(event) }).run(MOST_STEPS);
  return trace;
}

/** The cycles that a program takes where the core drives a circuit, whose memory answers in the next cycle. */
export function cyclesOnCircuit(harness: Harness, bench: Bench, program: RiscvProgram): number {
  const replay = new Replay(harness, bench);
  const clock: Clock = {
    get cycles() {
      return replay.cycles;
    },
    tick: () => replay.idle(),
    offload: (command) => void replay.issue(command),
    drain: () => replay.drain(),
  };
  const onTrace = (event: Command | HostWrite): void => {
    if ('bytes' in event) replay.run([event]);
  };
  replay.run(imageOf(program));
  new Hart(program, harness.extension.start(harness.bits), { onTrace }, clock).run();
  return replay.cycles;
}

function imageOf({ sections, image }: RiscvProgram): HostWrite[] {
  return sections.map(({ start, size }) => ({
    address: BigInt(start),
    bytes: image.subarray(start, start + size),
  }));
}
