import { InputError } from '../../../base/errors.js';
import { aimedSets, directedSets } from '../../../generator/kit/cases/sets.js';
import { streamUnit } from '../../../generator/kit/definition/define.js';
import { itemPorts, MOST_LANES } from '../../../generator/kit/definition/lanes.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import { optionsFor, rowsAsSets, theTerms } from '../../../generator/kit/definition/reduction.js';
import { modePhrase } from '../../../generator/kit/model/rounded-result.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { readIeeeSum, readOneLane } from '../shared/ieee-sum.js';
import { type GroupParams, groupModel } from './model.js';
import { parallel } from './parallel.js';
import { serial } from './serial.js';

export const groupSum = streamUnit<GroupParams>({
  name: 'group-sum',
  summary: 'a sum in groups, each aligned to its largest exponent and rounded once',
  architectures: [serial, parallel],
  configure,
  contract(params) {
    const { group, fractionBits: f, lanes, output, joinStages } = params;
    const join =
      joinStages > 1
        ? `of the groups, in pairwise blocks of ${2 ** ceilLog2(joinStages)}`
        : 'of a group to the total';
    return (
      `The sum of ${theTerms(params)}, in groups of ${group}${lanes > 1 ? ', an item each' : ''}. Each term is rounded to ` +
      `nearest at ${f} bits below its group's largest exponent. A group is added exactly and rounded to ${output.name} ` +
      `(${modePhrase(params)}), as is each addition ${join}. Alignment can lose 2^−${f + 1} of the ` +
      `largest magnitude for each term: {1, 2^−${f + 1}, −1} in one group gives 0.`
    );
  },
  ports: (params) => ({ inputs: itemPorts(params), outputs: { result: params.output.width } }),
  model: groupModel,
  directed: directedSets,
  aimed(params) {
    const draw = aimedSets(params);
    return (random) => Array.from({ length: random.pick([1, 1, 3]) }, () => draw(random)).flat();
  },
  data: rowsAsSets,
  candidates: (job) =>
    job.kind !== 'sum'
      ? []
      : [1, 8].map((extra) => ({
          arch: job.lanes > 1 ? 'parallel' : 'serial',
          ...optionsFor(job),
          'fraction-bits': job.output.precision + extra,
        })),
  small: { format: 'fp16', group: 3, 'fraction-bits': 12 },
  sweep: [
    { format: 'fp64', group: 4 },
    { format: 'e5m2', group: 3, 'join-stages': 9 },
    { in: 'bf16', out: 'fp32', group: 2, 'fraction-bits': 3, round: 'rdn' },
    { in: 'fp16', out: 'e5m2', group: 7, 'fraction-bits': 45, round: 'rup' },
  ],
});

function configure(options: Options, architecture: string): GroupParams {
  const sum = readIeeeSum(options);
  const size = { min: 2, max: MOST_LANES };
  const lanes =
    architecture === parallel.name
      ? options.integer('lanes', { help: 'the same as --group', default: undefined, ...size })
      : readOneLane(options);
  const usual = architecture === parallel.name ? (lanes ?? 16) : 16;
  const group = options.integer('group', { help: 'terms in a group', default: usual, ...size });
  if (lanes !== undefined && lanes > 1 && lanes !== group)
    throw new InputError(
      `parallel takes a group in each item, so --lanes ${lanes} and --group ${group} must agree`,
    );
  const help = "bits kept below a group's largest exponent";
  const fractionBits = options.integer('fraction-bits', {
    help,
    default: sum.input.precision + 8,
    min: 1,
    max: 1024,
  });
  const joinStages = architecture === parallel.name ? readJoinStages(options) : 1;
  return { ...sum, lanes: lanes ?? group, group, fractionBits, joinStages };
}

function readJoinStages(options: Options): number {
  const help =
    'stages in each adder that joins the groups; more than 1 frees the clock, and joins them pairwise';
  return options.integer('join-stages', { help, default: 1, min: 1, max: 32 });
}
