import { InputError, quote } from '../../../base/errors.js';
import { FAMILIES, MEASURED_GPUS, outputsOf, ROWS, type Row, type Step } from './table.js';

/** One GPU's instruction, for given formats. */
export interface GpuUnit {
  readonly gpu: string;
  readonly instruction: string;
  /** The formats of A and B, as the instruction takes them. */
  readonly inputs: readonly [string, string];
  readonly out: string;
  readonly terms: number;
  readonly step: Step;
  /** Whether the model matches results measured on this GPU, or only follows a paper. */
  readonly measured: boolean;
}

const distinct = (names: readonly string[]): string => [...new Set(names)].join(', ');

/** A matrix unit reads fp32 as tf32. */
const asTaken = (format: string): string => (format === 'fp32' ? 'tf32' : format);

function unitOf(
  row: Row,
  gpu: string,
  inputs: GpuUnit['inputs'],
  out: string,
  instruction?: string,
): GpuUnit {
  const { terms, step, instructions } = row;
  const chosen = instruction ?? instructions[0];
  const measured = MEASURED_GPUS.includes(gpu) && chosen === instructions[0] && !!row.measured?.includes(out);
  return { gpu, instruction: chosen, inputs, out, terms, step, measured };
}

/** Every architecture's instructions that take this input format and give this output format. */
export function gpuUnitsFor(format: string, out = format === 'fp64' ? 'fp64' : 'fp32'): GpuUnit[] {
  const input = asTaken(format);
  return FAMILIES.flatMap((gpu) =>
    ROWS.filter((row) => row.gpus.includes(gpu) && row.inputs.includes(input))
      .filter((row) => outputsOf(row, input).includes(out))
      .map((row) => unitOf(row, gpu, [input, input], out)),
  );
}

/** A GPU's rows, and those among them that multiply these formats. */
function rowsFor(name: string, formats: GpuUnit['inputs']): { gpu: string; own: Row[]; taking: Row[] } {
  // A Ti or Super card has the chip of a sibling.
  const gpu = String(name)
    .toLowerCase()
    .replace(/[\s_-]|(?<=\d\s?)(?:ti|super)/g, '');
  const own = ROWS.filter((row) => row.gpus.includes(gpu));
  if (own.length === 0) {
    throw new InputError(`unknown GPU ${quote(gpu)}; use ${distinct(ROWS.flatMap((row) => row.gpus))}`);
  }
  const [a, b] = formats.map(asTaken);
  const mayMix = [a, b].every((format) => /e\dm\d/.test(format));
  const taking = own.filter(({ inputs }) => inputs.includes(a) && inputs.includes(b) && (a === b || mayMix));
  return { gpu, own, taking };
}

/** The formats in which a GPU adds these products. Undefined where it does not multiply them. */
export function outputsFor(name: string, formats: GpuUnit['inputs']): readonly string[] | undefined {
  const [row] = rowsFor(name, formats).taking;
  return row && outputsOf(row, asTaken(formats[0]));
}

/** Without an instruction, the one that was measured is preferred. */
export function findGpuUnit(
  name: string,
  formats: GpuUnit['inputs'],
  out: string,
  instruction?: string,
): GpuUnit {
  const { gpu, own, taking } = rowsFor(name, formats);
  const [a, b] = formats.map(asTaken);
  if (taking.length === 0) {
    const known = distinct(own.flatMap((row) => row.inputs));
    throw new InputError(`${gpu} does not multiply ${formats.join(' by ')}; round both to one of ${known}`);
  }
  const outputs = outputsOf(taking[0], a);
  if (!outputs.includes(out)) {
    throw new InputError(`${gpu} adds ${a} products in ${outputs.join(' or ')}, not in ${out}`);
  }
  const chosen =
    instruction === undefined
      ? (taking.find((row) => row.measured?.includes(out)) ?? taking[0])
      : taking.find((row) => row.instructions.includes(instruction));
  if (chosen) return unitOf(chosen, gpu, [a, b], out, instruction);
  const known = distinct(taking.flatMap((row) => row.instructions));
  throw new InputError(`${gpu} has no instruction ${quote(String(instruction))} for ${a}; use ${known}`);
}
