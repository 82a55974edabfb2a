import { InputError } from '../../base/errors.js';
import { programmableUnit } from '../../generator/kit/definition/define.js';
import type { Options } from '../../generator/kit/definition/options.js';
import type { Programs, Unit } from '../../generator/kit/definition/unit.js';
import { CHUNK, LONGEST_MANTISSA } from './isa/register.js';
import { type Harness, replayRandom, replayTrace } from './replay/replay.js';
import { traceOf } from './riscv/trace.js';
import { buildUnumCoprocessor, type UnumParams } from './unum/circuit.js';
import { unumHarness } from './unum/harness.js';
import { mostFss, SMURF_PROFILE, UNUM_PROFILE } from './unum/instructions.js';
import { WORD_TAG_BITS } from './unum/load-circuit.js';
import { buildVpFpu, type Geometry } from './xvpfloat/circuit.js';
import { vpFpuHarness } from './xvpfloat/harness.js';
import { LINE_BYTES, SLOT_BITS } from './xvpfloat/load-store.js';

function longestMantissa(options: Options): number {
  const help = 'the longest mantissa, a multiple of 64';
  const bits = options.integer('bits', {
    help,
    default: LONGEST_MANTISSA,
    min: CHUNK,
    max: LONGEST_MANTISSA,
  });
  if (bits % CHUNK === 0) return bits;
  throw new InputError(`--bits must be a multiple of ${CHUNK}, not ${bits}`);
}

export const vpFpu: Unit = programmableUnit<Geometry>({
  name: 'vp-fpu',
  summary: 'the Xvpfloat unit: floating point whose precision a program chooses, to the bit',
  architectures: [
    {
      name: 'chunked',
      summary: 'renamed registers, a scoreboard, and pipelines that iterate over 64-bit or 128-bit chunks',
      credit:
        'Eric Guthmuller et al., "Xvpfloat: RISC-V ISA Extension for Variable Extended Precision Floating Point Computation"',
      plan: (geometry) => ({
        latency: null,
        interval: null,
        build: (inputs) => buildVpFpu(geometry, inputs),
      }),
    },
  ],
  configure(options) {
    const bits = longestMantissa(options);
    return { bits, chunk: bits % (2 * CHUNK) === 0 ? 2 * CHUNK : CHUNK };
  },
  contract: ({ bits }) =>
    `The results and stored bytes of accumulus run --machine xvpfloat, with mantissas of up to ${bits} bits. Each operation rounds once.`,
  ports: () => ({
    inputs: {
      ...{ issue_valid: 1, issue_instruction: 32, issue_operand: 64, result_ready: 1 },
      ...{
        load_ready: 1,
        reply_valid: 1,
        reply_tag: SLOT_BITS,
        reply_data: 8 * LINE_BYTES,
        store_ready: 1,
        store_done: 1,
      },
    },
    outputs: {
      ...{ issue_ready: 1, result_valid: 1, result_writes: 1, result_illegal: 1, result_value: 64 },
      ...{ load_valid: 1, load_address: 64, load_tag: SLOT_BITS },
      ...{ store_valid: 1, store_address: 64, store_data: 8 * LINE_BYTES, store_mask: LINE_BYTES },
    },
  }),
  small: { bits: 64 },
  sweep: [{ bits: 192 }, { bits: 256 }],
  drive: ({ bits }, bench, random, cases) => replayRandom(vpFpuHarness(bits), bench, random, cases),
  programs: ({ bits }) => programsFor(vpFpuHarness(bits)),
});

const profileNamed = (name: unknown): UnumParams['profile'] =>
  name === 'smurf' ? SMURF_PROFILE : UNUM_PROFILE;

export const unumCoprocessor: Unit = programmableUnit<UnumParams>({
  name: 'unum-coprocessor',
  summary: 'a RoCC coprocessor for intervals and scalars of variable precision, with Type I unums in memory',
  architectures: [
    {
      name: 'chunked',
      summary: 'chains of stages that iterate over 64-bit chunks, with both ends of an interval side by side',
      credit:
        'Andrea Bocco, "A Variable Precision Hardware Acceleration for Scientific Computing"; Andrea Bocco, Yves Durand and Florent de Dinechin, "SMURF: Scalar Multiple-precision Unum Risc-V Floating-point Accelerator for Scientific Computing"',
      plan: (params) => ({
        latency: null,
        interval: null,
        build: (inputs) => buildUnumCoprocessor(params, inputs),
      }),
    },
  ],
  configure: (options) => ({
    bits: longestMantissa(options),
    profile: profileNamed(
      options.choice('profile', {
        help: "the thesis's coprocessor, or SMURF before it",
        default: 'unum',
        choices: ['unum', 'smurf'],
      }),
    ),
  }),
  contract: ({ profile, bits }) =>
    `The results and stored bytes of accumulus run --machine ${profile.name}, with mantissas of up to ${bits} bits and environments up to (4, ${mostFss(profile, bits)}). An interval always holds the exact result.`,
  ports: () => ({
    inputs: {
      ...{ cmd_valid: 1, cmd_inst: 32, cmd_rs1: 64, resp_ready: 1 },
      ...{ mem_req_ready: 1, mem_resp_valid: 1, mem_resp_tag: WORD_TAG_BITS + 1, mem_resp_data: 64 },
    },
    outputs: {
      ...{ cmd_ready: 1, resp_valid: 1, resp_rd: 5, resp_data: 64, busy: 1, illegal: 1 },
      ...{
        mem_req_valid: 1,
        mem_req_cmd: 1,
        mem_req_addr: 64,
        mem_req_tag: WORD_TAG_BITS + 1,
        mem_req_size: 2,
        mem_req_data: 64,
      },
    },
  }),
  small: { bits: 64 },
  sweep: [{ bits: 192 }, { bits: 256, profile: 'smurf' }],
  drive: (params, bench, random, cases) => replayRandom(unumHarness(params), bench, random, cases),
  programs: (params) => programsFor(unumHarness(params)),
});

function programsFor(harness: Harness): Programs {
  const { extension, bits } = harness;
  return {
    examples: extension.name,
    driver(sources) {
      const traces = sources.map((source) => traceOf(extension, bits, source));
      return (bench, random) => {
        for (const trace of traces) replayTrace(harness, bench, random, trace);
      };
    },
  };
}
