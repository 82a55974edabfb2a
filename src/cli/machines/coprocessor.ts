import { InputError, quote } from '../../base/errors.js';
import { loadTensor } from '../../io/load.js';
import { checkWritable, writeWhole } from '../../io/write-whole.js';
import type { Extension } from '../../machines/coprocessor/isa/extension.js';
import { LONGEST_MANTISSA } from '../../machines/coprocessor/isa/register.js';
import { Hart, type Step } from '../../machines/coprocessor/riscv/hart.js';
import {
  assembleFor,
  type Region,
  type RiscvProgram,
  regionOf,
} from '../../machines/coprocessor/riscv/program.js';
import { ABI_NAMES, INTEGER_REGISTERS } from '../../machines/coprocessor/riscv/registers.js';
import { SMURF, UNUM } from '../../machines/coprocessor/unum/model.js';
import { XVPFLOAT } from '../../machines/coprocessor/xvpfloat/model.js';
import { Status } from '../failure.js';
import { readOptions } from '../input-options.js';
import { note, printResult } from '../output.js';
import type { Machine, RunOptions, RunRequest } from './request.js';

export const [xvpfloat, unum, smurf] = [XVPFLOAT, UNUM, SMURF].map(
  (extension): Machine =>
    (request) =>
      run(extension, request),
);

async function run(extension: Extension, { source, settings, options }: RunRequest): Promise<void> {
  const program = assembleFor(extension, source, settings);
  const onStep = (step: Step): void => void process.stderr.write(traceLine(hart, extension, step));
  const hart: Hart = new Hart(program, extension.start(LONGEST_MANTISSA), options.trace ? { onStep } : {});
  const names = options.print ?? (program.labels.has('result') ? ['result'] : []);
  const readers = names.map((name) => [name, reader(hart, program, name)] as const);
  const saves = (options.save ?? []).map(([name, path]) => ({
    region: regionOf(program, name, 'int64'),
    path,
  }));
  for (const { path } of saves) {
    if (!/\.(txt|csv)$/i.test(path))
      throw new InputError(`--save writes decimal text, so ${path} must end in .txt or .csv`);
    checkWritable(path);
  }
  for (const [name, path] of options.load ?? [])
    await load(hart, regionOf(program, name, 'fp64'), name, path, options);

  hart.run(options.maxSteps);

  for (const { region, path } of saves) {
    const cells = textsOf(hart, region).map((text) => (text.includes(',') ? `"${text}"\n` : `${text}\n`));
    await writeWhole(path, cells.join(''));
  }
  const values = readers.map(([name, read]) => [name, read()] as const);
  const { instructions, exitCode } = hart;
  const { cycles, busy: coprocessorCycles } = hart.coprocessor.clock;
  const lines = values.flatMap(([name, value]) => {
    const texts = [value].flat();
    return texts.map((text, i) => `${name}${texts.length > 1 ? `[${i}]` : ''} = ${text}`);
  });
  printResult(
    options,
    {
      machine: extension.name,
      instructions,
      cycles,
      coprocessorCycles,
      exitCode,
      values: Object.fromEntries(values),
    },
    [
      ...lines,
      `${instructions} instructions in ${cycles} cycles, ${coprocessorCycles} of them in the coprocessor`,
    ].join('\n'),
  );
  if (exitCode === 0) return;
  note(`the program exited with ${exitCode}`);
  process.exitCode = Status.checkFailed;
}

/** Finds a name before the run, so that a mistyped one costs no time. A label hides a register. */
function reader(hart: Hart, program: RiscvProgram, name: string): () => string | string[] {
  const integer = INTEGER_REGISTERS.get(name);
  if (program.labels.has(name.split(':')[0])) {
    const region = regionOf(program, name, 'int64');
    return () => textsOf(hart, region);
  }
  if (integer !== undefined) return () => String(hart.x[integer]);
  if (hart.coprocessor.show(name) !== undefined) return () => hart.coprocessor.show(name) ?? '';
  throw new InputError(`${quote(name)} is neither a register nor a label of the program`);
}

function textsOf({ memory }: Hart, { address, element, count }: Region): string[] {
  const { size } = element;
  return Array.from({ length: count }, (_, i) =>
    element.text(memory.subarray(address + i * size, address + (i + 1) * size)),
  );
}

async function load(
  hart: Hart,
  region: Region,
  name: string,
  path: string,
  options: RunOptions,
): Promise<void> {
  const { address, element, count } = region;
  const { data } = await loadTensor(path, { ...readOptions(options), in: 'fp64', refuseGaps: true });
  if (data.length > count)
    throw new InputError(
      `${path} has ${data.length} numbers, and ${name} has room for ${count} of ${element.name}`,
    );
  if (data.length < count) note(`${path} fills ${data.length} of the ${count} numbers at ${name}`);
  for (const [i, value] of (data as Float64Array).entries())
    hart.memory.set(element.bytes(value), address + i * element.size);
}

function traceLine(hart: Hart, { prefix }: Extension, { pc, line, integer, written }: Step): string {
  const effects = [
    ...(integer === undefined ? [] : [`${ABI_NAMES[integer]} = ${hart.x[integer]}`]),
    ...(written === undefined ? [] : [`${prefix}${written} = ${hart.coprocessor.show(prefix + written)}`]),
  ];
  const columns = [
    String(hart.clock.cycles).padStart(8),
    pc.toString(16),
    `${line.place.line}:`.padStart(5),
    line.text.padEnd(32),
  ];
  return `${[...columns, effects.join(', ')].join('  ').trimEnd()}\n`;
}
