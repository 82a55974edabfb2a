import { round, roundedAdd, roundedConvert, specialsOf } from '../../generator/blocks/index.js';
import { mux, reduceTree, type Signal, type Signals } from '../../generator/hdl/index.js';
import { aimedSets, directedSets } from '../../generator/kit/cases/sets.js';
import { modeSignal } from '../../generator/kit/circuit/datapath.js';
import { lanesOf } from '../../generator/kit/circuit/lanes.js';
import { SetTracker, withLastItem } from '../../generator/kit/circuit/sets.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { FLOAT_OR_POSIT } from '../../generator/kit/definition/format-kinds.js';
import { itemPorts } from '../../generator/kit/definition/lanes.js';
import type { Given } from '../../generator/kit/definition/options.js';
import {
  type Kind,
  optionsFor,
  type Reduction,
  readReduction,
  rowsAsSets,
  theTerms,
} from '../../generator/kit/definition/reduction.js';
import type { Items, Job, Unit, Values } from '../../generator/kit/definition/unit.js';
import { termReader } from '../../generator/kit/model/lanes.js';
import {
  modeOf,
  modePhrase,
  modePort,
  type RoundingParams,
  readMode,
} from '../../generator/kit/model/rounded-result.js';
import { type ExactValue, exactSum } from '../../numbers/formats/exact-value.js';
import type { ScalarFormat } from '../../numbers/formats/format.js';
import type { RoundingMode } from '../../numbers/formats/rounding.js';
import { neutralZero, roundedLoop } from './shared/beats.js';

interface Params extends Reduction, RoundingParams {
  readonly accumulator: ScalarFormat;
}

export const floatSum = floatUnit('sum');
export const floatDot = floatUnit('dot');

function floatUnit(kind: Kind): Unit {
  return streamUnit<Params>({
    name: `float-${kind}`,
    summary: `a ${kind === 'dot' ? 'dot product' : 'sum'} rounded at every step, as a plain loop gives: the baseline`,
    architectures: [
      {
        name: 'loop',
        summary: 'one whole rounded adder in the feedback loop',
        plan: (params) => ({ latency: 1, build: (inputs) => build(params, inputs) }),
      },
    ],
    configure(options) {
      const reduction = readReduction(options, kind);
      const help = "the accumulator's format";
      const accumulator = options.format('acc', {
        help,
        default: reduction.output.name,
        kind: FLOAT_OR_POSIT,
      });
      return { ...reduction, accumulator, round: readMode(options), flags: false };
    },
    contract: (params) =>
      `The sum of ${theTerms(params)}, in their order. Each term and each addition is rounded to ` +
      `${params.accumulator.name}, and the total to ${params.output.name} (${modePhrase(params)}).` +
      (params.lanes > 1 ? " An item's lanes are first added in a balanced tree." : ''),
    ports: (params) => ({
      inputs: { ...itemPorts(params), ...modePort(params) },
      outputs: { result: params.output.width },
    }),
    model,
    directed: directedSets,
    aimed: (params) => aimedSets(params),
    data: rowsAsSets,
    candidates: (job) => (job.kind === kind ? candidates(job) : []),
    small: { in: 'e5m2', out: 'fp16' },
    sweep: [
      { format: 'fp64' },
      { in: 'fp16', acc: 'fp32', out: 'bf16', round: 'dynamic', lanes: 3 },
      { in: 'e4m3', acc: 'e4m3', out: 'fp16', round: 'rdn', lanes: 2 },
      { in: 'fp32', acc: 'posit16', out: 'posit8', lanes: 2 },
      { in: 'posit8', acc: 'e5m2fnuz', out: 'fp32', round: 'rup' },
      { in: 'e5m2', acc: 'finite-e5m6', out: 'fp32', round: 'rod' },
    ],
  });
}

function candidates(job: Job): Given[] {
  const wider = job.output.width < 64 ? ['fp64'] : [];
  const accumulators = new Set(['bf16', 'fp16', 'ieee-e8m15', 'fp32', job.output.name, ...wider]);
  return [...accumulators].map((acc) => ({ ...optionsFor(job), acc }));
}

function model(params: Params): (items: Items) => Values {
  const { accumulator, output } = params;
  const read = termReader(params);
  const rounded = (value: ExactValue, mode: RoundingMode): ExactValue =>
    accumulator.value(accumulator.round(value, mode).code);
  return (items) => {
    let total: ExactValue | undefined;
    let mode: RoundingMode = 'rne';
    const add = (x: ExactValue, y: ExactValue): ExactValue => rounded(exactSum([x, y], mode), mode);
    for (const item of items) {
      mode = modeOf(params, item);
      const terms = read(item).map((term) => rounded(term?.value ?? exactSum([], mode), mode));
      const addend = reduceTree(terms, add);
      total = total ? add(total, addend) : addend;
    }
    return { result: output.round(total ?? exactSum([], mode), mode).code };
  };
}

function build(params: Params, inputs: Signals): Signals {
  const { accumulator, output } = params;
  const mode = modeSignal(params, inputs);
  const nothing = neutralZero(accumulator, mode);
  const add = (x: Signal, y: Signal): Signal => roundedAdd(x, y, { input: accumulator, mode }).result;
  const needsRounding = params.kind === 'dot' || params.input.name !== accumulator.name;
  const terms = lanesOf(params, inputs).map(({ term, counts }, lane) => {
    const code = needsRounding
      ? round(term, specialsOf(term), accumulator, { mode }).result
      : inputs.a.split(accumulator.width)[lane];
    return mux(counts, code, nothing);
  });

  const set = new SetTracker(inputs.in_valid, inputs.in_last);
  const total = roundedLoop(reduceTree(terms, add).as('addend'), set, accumulator, mode);

  const lastMode = modeSignal(params, withLastItem(inputs));
  const converted = roundedConvert(total, { input: accumulator, output, mode: lastMode });
  return { out_valid: set.done, result: accumulator.name === output.name ? total : converted.result };
}
