// What a GPU's libraries do around its matrix unit, for formats that the unit does not take or give.
import { InputError } from '../../../base/errors.js';
import { type Lines, roundedTo } from '../matrix/lines.js';
import { findGpuUnit, type GpuUnit, outputsFor } from './units.js';

/** A unit, and the work around it. */
export interface GpuRun extends GpuUnit {
  /** That work, in words. */
  readonly steps: readonly string[];
}

const HALVES = ['fp16', 'bf16'];

/** The wider of two formats, as PyTorch promotes them, or a 16-bit one where both are narrow. */
function commonFormat(gpu: string, formats: readonly string[]): string {
  const halves = HALVES.filter((half) => formats.includes(half));
  if (formats.includes('fp64')) return 'fp64';
  if (formats.includes('fp32') || formats.includes('tf32') || halves.length === 2) return 'fp32';
  return halves[0] ?? (outputsFor(gpu, ['bf16', 'bf16']) ? 'bf16' : 'fp16');
}

export function planGpuRun(
  gpu: string,
  given: readonly Lines[],
  out: string,
  instruction?: string,
): { run: GpuRun; operands: Lines[] } {
  const formatsOf = ([a, b]: readonly Lines[]): [string, string] => [a.format, b.format];
  const steps: string[] = [];
  let operands = [...given];
  if (given[0].format !== given[1].format && !outputsFor(gpu, formatsOf(given))) {
    const common = commonFormat(gpu, formatsOf(given));
    operands = given.map((lines, i) => {
      if (lines.format === common && !lines.factors) return lines;
      steps.push(
        `${lines.scales || lines.factors ? 'dequantised' : 'converted'} ${'AB'[i]} from ${lines.format} to ${common}`,
      );
      return roundedTo(
        { count: lines.count, length: lines.length, values: lines.values, format: '' },
        common,
      );
    });
  }
  const spans = operands.flatMap(({ factors, length }) =>
    factors && factors.span < length ? factors.span : [],
  );
  const isScaled = operands.some(({ factors }) => factors);
  const outputs = outputsFor(gpu, formatsOf(operands)) ?? [];
  const narrows = HALVES.includes(out) && outputs.includes('fp32') && (isScaled || !outputs.includes(out));
  const unit = findGpuUnit(gpu, formatsOf(operands), narrows ? 'fp32' : out, instruction);
  const stray = spans.find((span) => span % unit.terms !== 0);
  if (stray !== undefined) {
    throw new InputError(
      `${unit.gpu} adds ${unit.terms} products at a step, and the scale changes every ${stray} along the inner dimension`,
    );
  }
  if (spans.length > 0)
    steps.push(`scaled each run of ${Math.min(...spans)} products, and added the runs in fp32`);
  else if (isScaled) steps.push('applied the scales to each sum, in fp32');
  if (narrows) steps.push(`added in fp32, then rounded to ${out}`);
  return { run: { ...unit, steps }, operands };
}
