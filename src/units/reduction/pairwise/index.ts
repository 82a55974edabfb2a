import { aimedSets, directedSets } from '../../../generator/kit/cases/sets.js';
import { streamUnit } from '../../../generator/kit/definition/define.js';
import { itemPorts } from '../../../generator/kit/definition/lanes.js';
import { rowsAsSets, serialOptionsFor, theTerms } from '../../../generator/kit/definition/reduction.js';
import type { Items, Values } from '../../../generator/kit/definition/unit.js';
import { modePhrase } from '../../../generator/kit/model/rounded-result.js';
import { readIeeeSum, readOneLane, sumOf, valueReader } from '../shared/ieee-sum.js';
import { chain } from './chain.js';
import { pairwiseTotal } from './model.js';
import { levelsOf, type PairwiseParams } from './params.js';
import { shared } from './shared.js';

export const pairwiseSum = streamUnit<PairwiseParams>({
  name: 'pairwise-sum',
  summary: 'rounded additions in a fixed tree, with pipelined adders and no stall',
  architectures: [chain, shared],
  configure: (options, architecture) => ({
    ...readIeeeSum(options),
    lanes: readOneLane(options),
    stages: options.integer('adder-stages', { help: "the adder's latency, L", default: 14, min: 2, max: 32 }),
    shortQueues:
      architecture === shared.name &&
      options.flag(
        'short-queues',
        'queues that no known stream fills, in place of proved ones; adds `overflow`',
      ),
  }),
  contract: (params) =>
    `The sum of ${theTerms(params)}: each block of ${2 ** levelsOf(params)} in a pairwise tree, and the blocks from ` +
    `left to right. Every addition is rounded to ${params.output.name} (${modePhrase(params)}), and can lose half ` +
    `a step of its result, or a whole one in a directed mode: {2^${params.output.precision}, 1, −2^${params.output.precision}} ` +
    'gives 0 to nearest. Gaps change nothing.' +
    (params.shortQueues ? ' overflow stays high, until a reset, once a queue has lost an entry.' : ''),
  ports: (params) => ({
    inputs: itemPorts(params),
    outputs: { result: params.output.width, ...(params.shortQueues && { overflow: 1 }) },
  }),
  model,
  directed: directedSets,
  aimed(params) {
    const draw = aimedSets(params);
    return (random) => Array.from({ length: random.pick([1, 1, 1, 4]) }, () => draw(random)).flat();
  },
  data: rowsAsSets,
  candidates: (job) =>
    job.kind === 'sum'
      ? ['chain', 'shared'].map((arch) => ({ arch, ...serialOptionsFor(job), 'adder-stages': 8 }))
      : [],
  small: { format: 'e5m2', 'adder-stages': 5 },
  sweep: [
    { format: 'fp64', 'adder-stages': 16 },
    { in: 'fp32', out: 'bf16', round: 'rdn', 'adder-stages': 2 },
    { in: 'e5m2', out: 'fp16', round: 'rod', 'adder-stages': 3 },
    { format: 'e5m2', 'short-queues': true },
    { format: 'ieee-e3m2', 'adder-stages': 32 },
  ],
});

function model(params: PairwiseParams): (items: Items) => Values {
  const read = valueReader(params);
  return (items) => {
    const total = pairwiseTotal(
      params,
      read(items).map((value) => sumOf(params, value)),
    );
    return { result: params.output.round(total).code, ...(params.shortQueues && { overflow: 0n }) };
  };
}
