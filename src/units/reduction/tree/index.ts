import { aimedSets, directedSets, TermMaker } from '../../../generator/kit/cases/sets.js';
import { KADRIC } from '../../../generator/kit/definition/credits.js';
import { streamUnit } from '../../../generator/kit/definition/define.js';
import { readOneFormat } from '../../../generator/kit/definition/format-kinds.js';
import { itemPorts, readLanes } from '../../../generator/kit/definition/lanes.js';
import {
  optionsFor,
  readMaxTerms,
  rowsAsSets,
  theTerms,
} from '../../../generator/kit/definition/reduction.js';
import type { Values } from '../../../generator/kit/definition/unit.js';
import type { Factors } from '../../../generator/kit/model/lanes.js';
import { setOf } from '../../../generator/kit/model/lanes.js';
import { treeCircuit } from './circuit.js';
import { treeModel } from './model.js';
import type { TreeParams } from './params.js';

/** Its queues hold a whole set. */
const MOST_TERMS = 2 ** 16;

export const treeSum = streamUnit<TreeParams>({
  name: 'tree-sum',
  summary: 'a sum by iterated residues, with a flag that says when it is correctly rounded',
  architectures: [
    {
      name: 'two-pass',
      summary: 'two time-shared adders with residue and their queues, a bound tracker and a convergence test',
      credit: KADRIC,
      plan: (params) => ({
        latency: null,
        interval: null,
        whyPauses: 'each set goes round until it converges',
        build: (inputs) => treeCircuit(params, inputs),
      }),
    },
  ],
  configure(options) {
    const format = readOneFormat(options);
    return {
      kind: 'sum',
      input: format,
      formats: [format],
      output: format,
      lanes: readLanes(options, 1, 16, 'terms in each item'),
      maxTerms: readMaxTerms(options, 4096, MOST_TERMS),
      stages: options.integer('adder-stages', {
        help: 'pipeline stages in each adder',
        default: 7,
        min: 1,
        max: 32,
      }),
      ties: options.flag('ties', 'adds the output `tie`, by which a replay can settle a near tie'),
    };
  },
  contract: (params) =>
    `The sum of ${theTerms(params)} after two passes through a tree. Where converged is high, result is the exact ` +
    'sum rounded once (to nearest, ties to even). The non-zero residues that are left come out with ' +
    'residue_valid, up to and with out_valid; they and result add up to the exact sum, so they can be sent in ' +
    `again. overflow reports more than ${params.maxTerms} terms, or a partial sum beyond the format.` +
    (params.ties
      ? ' tie stands in for converged where the rounded sum is result or its neighbour on the side of the last ' +
        'residue, and the other residues must decide which.'
      : ''),
  ports(params) {
    const { width } = params.input;
    return {
      inputs: itemPorts(params),
      outputs: {
        result: width,
        converged: 1,
        overflow: 1,
        residue_valid: 1,
        residue: width * params.lanes,
        ...(params.ties && { tie: 1 }),
      },
    };
  },
  model: treeModel,
  directed: (params) => [...hardSets(params), ...directedSets(params)],
  aimed: (params) => aimedSets(params, { longest: params.maxTerms }),
  data: rowsAsSets,
  candidates: (job) => (job.kind === 'sum' ? [{ ...optionsFor(job), 'max-terms': job.terms }] : []),
  small: { format: 'fp16', 'max-terms': 16, 'adder-stages': 2, ties: true },
  sweep: [
    { format: 'fp64', 'max-terms': 100 },
    { format: 'bf16', lanes: 4, 'max-terms': 40, 'adder-stages': 1 },
    { format: 'e5m2', lanes: 3, 'max-terms': 64, 'adder-stages': 3, ties: true },
    { format: 'fp16', lanes: 2, 'max-terms': 1 },
  ],
});

/** A near tie below a power of two, and sets at and beyond the capacity. */
function hardSets(params: TreeParams): Values[][] {
  const make = new TermMaker(params);
  const { precision } = params.input;
  const nearTie = [
    make.power(0),
    make.negated(make.power(-precision - 1)),
    make.negated(make.power(-3 * precision)),
  ];
  const counts = params.maxTerms > 256 ? [] : [params.maxTerms, params.maxTerms + 1, 3 * params.maxTerms];
  const ramp = (count: number): Factors[] => Array.from({ length: count }, (_, i) => make.power(-(i % 29)));
  return [nearTie, ...counts.map(ramp)].map((terms) => setOf(params, terms));
}
