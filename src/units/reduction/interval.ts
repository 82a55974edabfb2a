import { anyOf, block, concat, HIGH, type Signal, type Signals } from '../../generator/hdl/index.js';
import { aimedSets, directedSets } from '../../generator/kit/cases/sets.js';
import { SetTracker } from '../../generator/kit/circuit/sets.js';
import { KULISCH_BOHLENDER } from '../../generator/kit/definition/credits.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { IEEE_FLOAT } from '../../generator/kit/definition/format-kinds.js';
import { itemPorts } from '../../generator/kit/definition/lanes.js';
import { readMaxTerms, readReduction, rowsAsSets } from '../../generator/kit/definition/reduction.js';
import type { Architecture, Items, Plan, Values } from '../../generator/kit/definition/unit.js';
import { checkRange, type ExactParams, exactModel, usualSegment } from './exact/contract.js';
import { flaggedRegister } from './exact/flagged-register.js';
import { plain } from './exact/plain.js';
import { drainedSegments, segmented } from './exact/segmented.js';
import { readSegment } from './shared/readout.js';

type Params = Omit<ExactParams, 'round' | 'flags'>;

const PLAIN = 'two-registers';

const SIDES = [
  { name: 'lower', port: 'a', round: 'rdn' },
  { name: 'upper', port: 'b', round: 'rup' },
] as const;

/** Each bound is an exact sum of its own, whose inexact flag opens it. */
const sideOf = (params: Params, side: number): ExactParams => ({
  ...params,
  round: SIDES[side].round,
  flags: true,
});

export const intervalSum = streamUnit<Params>({
  name: 'interval-sum',
  summary: 'the tightest enclosure of a sum of intervals with open or closed bounds',
  architectures: [
    twoOf({ ...plain, name: PLAIN }, 'an exact accumulator for each bound, rounded outward'),
    twoOf({ ...segmented, plan: drainedSegments }, 'a segmented adder for each bound, with carry registers'),
    twoOf(flaggedRegister, 'a flagged register for each bound'),
  ],
  configure(options, architecture) {
    const reduction = readReduction(options, 'sum', IEEE_FLOAT);
    checkRange(reduction);
    const maxTerms = readMaxTerms(options);
    return {
      ...reduction,
      maxTerms,
      segment: architecture === PLAIN ? 0 : readSegment(options, usualSegment(reduction)),
    };
  },
  contract: ({ input, output, maxTerms }) =>
    `The sum of a set's ${input.name} intervals [a, b]. Lane 0 of result is the exact sum of the lower bounds ` +
    `rounded down to ${output.name}, and lane 1 that of the upper bounds rounded up. Bits 0 and 1 of each lane of ` +
    "open mark an open lower and upper bound; a bit of result_open is set where any term's is, or the bound was " +
    `rounded. overflow reports a set of more than ${maxTerms} intervals.`,
  ports(params) {
    const { a, ...skip } = itemPorts(params);
    return {
      inputs: { a, b: a, open: 2 * params.lanes, ...skip },
      outputs: { result: 2 * params.output.width, result_open: 2, overflow: 1 },
    };
  },
  model,
  directed: (params) => directedSets(params).map((items) => items.map((item) => ({ ...item, b: item.a }))),
  aimed(params) {
    const draw = aimedSets(params, { longest: params.maxTerms + 1 });
    return (random) => {
      const [lowers, uppers] = [draw(random), draw(random)];
      const opens = (): bigint => (random.chance(1 / lowers.length) ? random.bits(2 * params.lanes) : 0n);
      return lowers.map((item, i) => ({ ...item, b: (uppers[i] ?? item).a, open: opens() }));
    };
  },
  data(params) {
    const { input, output, lanes } = params;
    const pairs = rowsAsSets({ ...params, formats: [input, input] });
    const lowerBound = ({ result, overflow }: Values): Values =>
      overflow ? { overflow } : { result: BigInt.asUintN(output.width, result) };
    return {
      formats: [input, input],
      lanes,
      feed: (rows, run) => pairs.feed(rows, (items) => lowerBound(run(items))),
    };
  },
  small: { format: 'fp16', 'max-terms': 16 },
  sweep: [{ format: 'ieee-e9m53' }, { in: 'bf16', out: 'e5m2', lanes: 3, 'max-terms': 20 }],
});

function model(params: Params): (items: Items) => Values {
  const models = SIDES.map((_, side) => exactModel(sideOf(params, side)));
  const isOpen = ({ open, in_skip = 0n }: Values, side: number): boolean =>
    Array.from({ length: params.lanes }).some(
      (_, lane) => (open >> BigInt(2 * lane + side)) & ~(in_skip >> BigInt(lane)) & 1n,
    );
  return (items): Values => {
    const bounds = models.map((sum, side) =>
      sum(items.map((item) => ({ ...item, a: item[SIDES[side].port] }))),
    );
    if (bounds[0].overflow) return { overflow: 1n };
    const [lower, upper] = bounds.map(
      ({ flags }, side) => (flags & 1n) | BigInt(items.some((item) => isOpen(item, side))),
    );
    const result = bounds[0].result | (bounds[1].result << BigInt(params.output.width));
    return { result, result_open: lower | (upper << 1n), overflow: 0n };
  };
}

/** The accumulator's timing must not depend on the data, so that the two keep step. */
function twoOf(accumulator: Architecture<ExactParams>, summary: string): Architecture<Params> {
  return {
    name: accumulator.name,
    summary,
    credit: KULISCH_BOHLENDER,
    plan(params, options) {
      const plans = SIDES.map((_, side) => accumulator.plan(sideOf(params, side), options));
      return {
        ...plans[0],
        whyPauses: `its totals are read out through the adders that make them; --arch ${PLAIN} never pauses`,
        build: (inputs) => build(plans, inputs),
      };
    },
  };
}

function build(plans: readonly Plan[], inputs: Signals): Signals {
  const [lower, upper] = SIDES.map(({ name, port }, side) =>
    block(name, {}, () => plans[side].build({ ...inputs, a: inputs[port] })),
  );
  const counted = (open: Signal, lane: number): Signal =>
    inputs.in_skip ? open.keepIf(inputs.in_skip.bit(lane).not()) : open;
  // No item is taken before the cycle of the last set's result, so this still holds that set's.
  const opened = new SetTracker(inputs.in_valid.and(lower.in_ready ?? HIGH), inputs.in_last).gather(
    'opened',
    anyOf(...inputs.open.split(2).map(counted)),
  );
  return {
    ...lower,
    result: concat(upper.result, lower.result),
    result_open: opened.or(concat(upper.flags.bit(0), lower.flags.bit(0))),
  };
}
