import { aimedSets, directedSets, TermMaker } from '../../../generator/kit/cases/sets.js';
import { streamUnit } from '../../../generator/kit/definition/define.js';
import { itemPorts } from '../../../generator/kit/definition/lanes.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import {
  addendPort,
  type Kind,
  optionsFor,
  readMaxTerms,
  readReduction,
  rowsAsSets,
  theTerms,
} from '../../../generator/kit/definition/reduction.js';
import type { Unit, Values } from '../../../generator/kit/definition/unit.js';
import { setOf } from '../../../generator/kit/model/lanes.js';
import {
  modePort,
  readRounding,
  resultPorts,
  roundedOnce,
} from '../../../generator/kit/model/rounded-result.js';
import { naiveAccumulator } from '../../../generator/kit/reference/index.js';
import { readSegment } from '../shared/readout.js';
import { adderRow, narrowCounterModel, readCounterBits } from './adder-row.js';
import {
  ACCUMULATED,
  checkRange,
  type ExactParams,
  exactModel,
  isHexadecimal,
  usualSegment,
} from './contract.js';
import { flaggedRam } from './flagged-ram.js';
import { flaggedRegister } from './flagged-register.js';
import { nonStalling } from './non-stalling.js';
import { plain } from './plain.js';
import { segmented } from './segmented.js';
import { stalling } from './stalling.js';
import { summingMatrix } from './summing-matrix.js';

const ARCHITECTURES = [
  plain,
  segmented,
  flaggedRegister,
  flaggedRam,
  stalling,
  nonStalling,
  summingMatrix,
  adderRow,
];

export const exactSum = exactUnit('sum');
export const exactDot = exactUnit('dot');

export function exactUnit(kind: Kind, architectures = ARCHITECTURES): Unit {
  return streamUnit<ExactParams>({
    name: `exact-${kind}`,
    summary: `the exact ${kind === 'dot' ? 'dot product' : 'sum'} of a stream, rounded once`,
    architectures,
    configure: (options, architecture) => configure(kind, options, architecture),
    contract: (params) =>
      `The exact sum of ${theTerms(params)}, ${roundedOnce(params.output, params)}. overflow reports a set of ` +
      `more than ${params.maxTerms} terms${params.counterBits ? ', or one that overflows a carry counter' : ''}, ` +
      'whose result is not to be trusted.',
    ports: (params) => ({
      inputs: { ...itemPorts(params), ...addendPort(params), ...modePort(params) },
      outputs: { ...resultPorts(params.output, params), overflow: 1 },
    }),
    model: (params) =>
      params.counterBits ? narrowCounterModel(params, params.counterBits) : exactModel(params),
    directed: (params) => [...atCapacity(params), ...directedSets(params)],
    aimed: (params) => aimedSets(params, { longest: params.maxTerms }),
    data: (params) => ({ ...rowsAsSets(params), isExact: params.round === 'rne' && !params.counterBits }),
    // Only plain has no segments, and so holds its total in one register.
    reference: (params) =>
      params.segment === 0 && !params.addend && ![params.input, params.output].some(isHexadecimal)
        ? naiveAccumulator(params)
        : undefined,
    alike: [64, 32, 16, 8, 4].flatMap((segment) => [{ segment }, { arch: segmented.name, segment }]),
    candidates: (job) =>
      job.kind !== kind
        ? []
        : architectures.map(({ name }) => ({ arch: name, ...optionsFor(job), 'max-terms': job.terms })),
    small: (arch) => ({
      in: kind === 'dot' ? 'e5m2' : 'fp16',
      out: 'fp16',
      'max-terms': 32,
      segment: arch === 'plain' ? undefined : 8,
    }),
    sweep: [
      { format: 'fp64' },
      { format: 'bf16', segment: 4, 'max-terms': 200 },
      { format: 'fp16', segment: 64, lanes: 2, round: 'dynamic' },
      { in: 'e5m2', segment: 8, 'counter-bits': 3 },
      { in: 'bf16', out: 'fp32', round: 'dynamic', flags: true, 'max-terms': 64 },
      { in: 'e4m3', out: 'e4m3', lanes: 3, round: 'rdn', 'max-terms': 16 },
      { in: 'e2m1', out: 'fp32', lanes: 8, round: 'rod', 'max-terms': 5 },
      { in: 'e4m3fnuz', out: 'posit8', round: 'rup', 'max-terms': 1 },
      { in: 'posit16', out: 'posit16', lanes: 2, 'max-terms': 100 },
      { in: 'posit8es0', out: 'ieee-e3m2', round: 'rmm', flags: true },
      { format: 'ibm32', round: 'dynamic', flags: true },
      { format: 'ibm64', segment: 32, transfer: 16 },
      { in: 'bf16', segment: 16, transfer: 2, lanes: 2 },
      { in: 'ieee-e9m13', out: 'fp16', round: 'rtz' },
      ...(kind === 'dot' ? [{ in: 'fp16', 'in-b': 'int4', lanes: 2 }] : []),
    ],
  });
}

function configure(kind: Kind, options: Options, architecture: string): ExactParams {
  const reduction = {
    ...readReduction(options, kind, ACCUMULATED, {
      addend: [plain.name, segmented.name].includes(architecture),
    }),
    ...readRounding(options),
    maxTerms: readMaxTerms(options),
  };
  checkRange(reduction);
  return {
    ...reduction,
    segment: architecture === plain.name ? 0 : readSegment(options, usualSegment(reduction)),
    counterBits: architecture === adderRow.name ? readCounterBits(options, reduction.maxTerms) : undefined,
  };
}

/** Longer sets would swamp a run. */
const LONGEST_DIRECTED = 256;

/** The largest terms up to the stated capacity, one beyond it, and far enough to wrap a counter around. */
function atCapacity(params: ExactParams): Values[][] {
  const { maxTerms } = params;
  const make = new TermMaker(params);
  const counts = maxTerms > LONGEST_DIRECTED ? [40] : [maxTerms, maxTerms + 1, 2 * maxTerms + 2];
  return counts.flatMap((count) =>
    [make.largest, make.negated(make.largest)].map((term) => setOf(params, Array(count).fill(term))),
  );
}
