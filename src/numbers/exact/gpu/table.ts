// What GPUs' matrix units compute. The figures are from Khattak and Mikaitis, "Accurate Models of NVIDIA
// Tensor Cores", and from MMA-Sim by Xie and others. docs/matmul.md explains the columns.

/** How one step, d = c + Σab over `terms` products, is added up. */
export type Step =
  /** Products and c are cut to `fractionBits` below the largest exponent, and added exactly. */
  | { readonly kind: 'aligned'; readonly fractionBits: number; readonly resultFormat?: string }
  /** As `aligned`, but a term is the exact sum of `group` products and has their scales' exponent. */
  | { readonly kind: 'grouped'; readonly fractionBits: number; readonly group: number }
  /** Two aligned fp16 steps that start from zero and take turns at pairs of products; c comes last. */
  | { readonly kind: 'widened'; readonly fractionBits: number }
  /** The products are aligned alone, in `lanes` sums that take turns; all are rounded down to meet c. */
  | { readonly kind: 'two-stage'; readonly fractionBits: number; readonly lanes: number }
  /** A tree of fp32 operations that flush subnormals. */
  | { readonly kind: 'pairwise' }
  /** An IEEE 754 fused multiply-add. */
  | { readonly kind: 'fma' };

export interface Row {
  readonly gpus: readonly string[];
  readonly instructions: readonly string[];
  readonly inputs: readonly string[];
  readonly terms: number;
  readonly step: Step;
  /** The output formats for which the row matches results measured on the hardware. */
  readonly measured?: readonly string[];
}

const geForce = (series: number): string[] => [60, 70, 80, 90].map((tier) => `rtx${series}${tier}`);

const VOLTA = ['v100', 'v100s', 'titanv', 'gv100'];
const AMPERE = 'a100 a2 a10 a10g a16 a30 a40 a800 rtxa4000 rtxa5000 rtxa6000'.split(' ').concat(geForce(30));
const ADA = 'ada l40s l40 l20 l4 l2 rtx4000ada rtx5000ada rtx6000ada'.split(' ').concat(geForce(40));
const HOPPER = ['h100', 'h200', 'gh200', 'h800', 'h20'];
const BLACKWELL = ['b200', 'gb200', 'b100'];
const CDNA2 = ['mi200', 'mi210', 'mi250', 'mi250x'];
const CDNA3 = ['mi300', 'mi300a', 'mi300x', 'mi308x', 'mi325x'];

/** The GPUs that results were measured on. The others share an architecture with one of them. */
export const MEASURED_GPUS = ['v100', 'a100', 'a2', 'ada', 'l40s', 'h100', 'h200', 'b200'];

const HALVES = ['fp16', 'bf16'];
const FP8 = ['e4m3', 'e5m2'];
const MX = ['mxfp8-e4m3', 'mxfp8-e5m2'];
const BOTH = ['fp32', 'fp16'];

const aligned = (fractionBits: number): Step => ({ kind: 'aligned', fractionBits });
const SHORT_FP8: Step = { kind: 'aligned', fractionBits: 13, resultFormat: 'ieee-e8m13' };
const twoStage = (lanes: number): Step => ({ kind: 'two-stage', fractionBits: 24, lanes });

function row(
  gpus: readonly string[],
  instructions: string,
  inputs: readonly string[],
  terms: number,
  step: Step,
  measured?: readonly string[],
): Row {
  return { gpus, instructions: instructions.split(' '), inputs, terms, step, measured };
}

export const ROWS: readonly Row[] = [
  row(VOLTA, 'mma.sync', ['fp16'], 4, aligned(23), BOTH),
  row([...AMPERE, ...ADA], 'mma.sync', HALVES, 8, aligned(24), BOTH),
  row([...AMPERE, ...ADA], 'mma.sync', ['tf32'], 4, aligned(24), BOTH),
  row(ADA, 'mma.sync', FP8, 16, SHORT_FP8, BOTH),
  row(HOPPER, 'mma.sync wgmma', HALVES, 16, aligned(25), BOTH),
  row(HOPPER, 'mma.sync wgmma', ['tf32'], 8, aligned(25), BOTH),
  row(HOPPER, 'wgmma', FP8, 32, SHORT_FP8, ['fp32']),
  row(HOPPER, 'mma.sync', FP8, 32, { kind: 'widened', fractionBits: 25 }, ['fp16']),
  row(BLACKWELL, 'mma.sync tcgen05', HALVES, 16, aligned(25), BOTH),
  row(BLACKWELL, 'mma.sync tcgen05', ['tf32'], 8, aligned(25), BOTH),
  row(BLACKWELL, 'mma.sync', FP8, 32, { kind: 'widened', fractionBits: 25 }, BOTH),
  row(BLACKWELL, 'tcgen05', FP8, 32, aligned(25)),
  row(BLACKWELL, 'tcgen05', MX, 32, aligned(25)),
  row(BLACKWELL, 'tcgen05', ['mxfp4', 'nvfp4'], 64, { kind: 'grouped', fractionBits: 35, group: 16 }),
  row([...AMPERE, ...ADA, ...HOPPER, ...BLACKWELL], 'mma.sync', ['fp64'], 1, { kind: 'fma' }),
  row(CDNA2, 'mfma', ['fp16'], 4, { kind: 'pairwise' }),
  row(CDNA2, 'mfma_1k', ['bf16'], 4, { kind: 'pairwise' }),
  row(CDNA2, 'mfma', ['bf16'], 2, { kind: 'pairwise' }),
  row(CDNA3, 'mfma', HALVES, 8, twoStage(1)),
  row(CDNA3, 'mfma', ['tf32'], 4, twoStage(1)),
  row(CDNA3, 'mfma', ['e4m3fnuz', 'e5m2fnuz'], 16, twoStage(2)),
];

/** One GPU of each architecture. */
export const FAMILIES = [VOLTA, AMPERE, ADA, HOPPER, BLACKWELL, CDNA2, CDNA3].map(([first]) => first);

/** The least exponent that an NVIDIA unit aligns its terms to. On Volta, no term of an fp32 sum is that small. */
export function alignmentFloor(gpu: string, out: string): number {
  const generation = VOLTA.includes(gpu) ? 0 : [...AMPERE, ...ADA].includes(gpu) ? 1 : 2;
  return (out === 'fp16' ? -19 : -131) - generation;
}

/** The formats that a row can accumulate in. */
export function outputsOf({ instructions }: Row, input: string): readonly string[] {
  if (input === 'fp64') return ['fp64'];
  return !instructions[0].startsWith('mfma') && ['fp16', ...FP8].includes(input) ? BOTH : ['fp32'];
}
