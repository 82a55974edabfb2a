import { streamUnit } from '../../definition/define.js';
import type { Unit, Values } from '../../definition/unit.js';
import { modePort, readRounding, resultPorts, roundedOnce } from '../../shared/rounded-result.js';
import {
  type Kind,
  operandPorts,
  optionsFor,
  readMaxTerms,
  readReduction,
  rowsAsSets,
  setOf,
  theTerms,
} from '../shared/reduction.js';
import { aimedSets, directedSets, TermMaker } from '../shared/sets.js';
import { type ExactParams, exactModel } from './contract.js';
import { plain } from './plain.js';

const ARCHITECTURES = [plain];

export const exactSum = exactUnit('sum');
export const exactDot = exactUnit('dot');

function exactUnit(kind: Kind): Unit {
  return streamUnit<ExactParams>({
    name: `exact-${kind}`,
    summary: `the exact ${kind === 'dot' ? 'dot product' : 'sum'} of a stream, rounded once`,
    architectures: ARCHITECTURES,
    configure: (options) => ({
      ...readReduction(options, kind),
      ...readRounding(options),
      maxTerms: readMaxTerms(options),
    }),
    contract: (params) =>
      `The exact sum of ${theTerms(params)}, ${roundedOnce(params.output, params)}. Any set of up to ` +
      `${params.maxTerms} terms fits; overflow reports a longer one whose total did not.`,
    ports: (params) => ({
      inputs: { ...operandPorts(params), ...modePort(params) },
      outputs: { ...resultPorts(params.output, params), overflow: 1 },
    }),
    model: exactModel,
    directed: (params) => [...atCapacity(params), ...directedSets(params)],
    aimed: (params) => aimedSets(params, { longest: params.maxTerms }),
    data: rowsAsSets,
    candidates: (job) =>
      job.kind !== kind
        ? []
        : ARCHITECTURES.map(({ name }) => ({ arch: name, ...optionsFor(job), 'max-terms': job.terms })),
    small: { in: kind === 'dot' ? 'e5m2' : 'fp16', out: 'fp16', 'max-terms': 32 },
    sweep: [
      { format: 'fp64' },
      { in: 'bf16', out: 'fp32', round: 'dynamic', flags: true, 'max-terms': 64 },
      { in: 'e4m3', out: 'e4m3', lanes: 3, round: 'rdn', 'max-terms': 16 },
      { in: 'e2m1', out: 'fp32', lanes: 8, round: 'rod', 'max-terms': 5 },
      { in: 'e4m3fnuz', out: 'posit8', round: 'rup', 'max-terms': 1 },
      { in: 'posit16', out: 'posit16', lanes: 2, 'max-terms': 100 },
      { in: 'posit8es0', out: 'ieee-e3m2', round: 'rmm', flags: true },
      { in: 'ieee-e9m13', out: 'fp16', round: 'rtz' },
    ],
  });
}

/** Longer sets would swamp a run. */
const LONGEST_DIRECTED = 256;

/** The largest terms up to the stated capacity, one beyond it, and far enough to wrap around again. */
function atCapacity(params: ExactParams): Values[][] {
  const { maxTerms } = params;
  const make = new TermMaker(params);
  const counts =
    maxTerms > LONGEST_DIRECTED ? [40] : [maxTerms, maxTerms + 1, 2 * maxTerms + 1, 4 * maxTerms + 1];
  return counts.flatMap((count) =>
    [make.largest, make.negated(make.largest)].map((term) => setOf(params, Array(count).fill(term))),
  );
}
