import type { Signals } from '../../generator/hdl/index.js';
import { aimedSets, directedSets, TermMaker } from '../../generator/kit/cases/sets.js';
import { lanesOf, traitsOfLanes } from '../../generator/kit/circuit/lanes.js';
import { SetTracker, withLastItem } from '../../generator/kit/circuit/sets.js';
import { streamUnit } from '../../generator/kit/definition/define.js';
import { FLOAT_OR_POSIT } from '../../generator/kit/definition/format-kinds.js';
import { itemPorts } from '../../generator/kit/definition/lanes.js';
import {
  addendPort,
  type Kind,
  optionsFor,
  type Reduction,
  readReduction,
  rowsAsSets,
  theTerms,
} from '../../generator/kit/definition/reduction.js';
import type { Items, Unit, Values } from '../../generator/kit/definition/unit.js';
import { setOf, termReader } from '../../generator/kit/model/lanes.js';
import {
  modePort,
  operandTerm,
  type RoundingParams,
  readRounding,
  resultPorts,
  roundedOnce,
  type Term,
} from '../../generator/kit/model/rounded-result.js';
import {
  readWindow,
  roundWindow,
  type Window,
  windowInNumbers,
  windowOverflow,
  windowSumOf,
  windowsFor,
  windowTotal,
} from './shared/window.js';

interface Params extends Reduction, RoundingParams, Window {}

export const windowSum = windowUnit('sum');
export const windowDot = windowUnit('dot');

function windowUnit(kind: Kind): Unit {
  return streamUnit<Params>({
    name: `window-${kind}`,
    summary: `a ${kind === 'dot' ? 'dot product' : 'sum'} in a fixed-point window that is sized for the data`,
    architectures: [
      {
        name: 'fixed',
        summary: 'terms are aligned outside the loop, which holds one integer adder',
        credit: 'Yohann Uguen, "High-level synthesis and arithmetic optimization applied to reductions"',
        plan: (params) => ({ latency: 1, build: (inputs) => build(params, inputs) }),
      },
    ],
    configure: (options) => ({
      ...readReduction(options, kind, FLOAT_OR_POSIT, { addend: true }),
      ...readRounding(options),
      ...readWindow(options),
    }),
    contract: (params) =>
      `The sum of ${theTerms(params)}, each with its magnitude truncated at 2^${params.lsb}, added exactly and ` +
      `${roundedOnce(params.output, params)}. ${windowOverflow(params)}`,
    ports: (params) => ({
      inputs: { ...itemPorts(params), ...addendPort(params), ...modePort(params) },
      outputs: { ...resultPorts(params.output, params), overflow: 1 },
    }),
    model,
    directed: (params) => [...atTheBounds(params), ...directedSets(params)],
    aimed(params) {
      const inside = aimedSets(params, { range: [params.lsb - 2, params.inputMsb - 2] });
      const around = aimedSets(params, { range: [params.lsb - params.input.precision, params.inputMsb + 1] });
      return (random) => (random.chance(0.75) ? inside : around)(random);
    },
    data: (params) => ({ ...rowsAsSets(params), inNumbers: windowInNumbers(params, params.formats) }),
    candidates: (job) => (job.kind === kind ? windowsFor(job, optionsFor(job)) : []),
    small: { format: 'fp16', msb: 7, lsb: -10, 'input-msb': 5 },
    sweep: [
      { format: 'fp32', msb: 17, lsb: -50, 'input-msb': 1, round: 'rtz' },
      { in: 'e4m3', out: 'bf16', msb: 25, lsb: -25, lanes: 3, round: 'dynamic', flags: true },
      { in: 'posit16', out: 'fp16', msb: 4, lsb: -8, lanes: 8 },
      { format: 'fp64', msb: -200, lsb: -290, round: 'rdn' },
      { in: 'e2m1', out: 'e2m1', msb: 40, lsb: 30 },
      { in: 'fp16', out: 'posit16', msb: 1, lsb: 0 },
    ],
  });
}

function atTheBounds(params: Params): Values[][] {
  const make = new TermMaker(params);
  const filling = Math.min(2 ** (params.msb - params.inputMsb + 1), 64);
  const large = make.power(params.inputMsb - 1);
  const sets = [
    [make.power(params.inputMsb)],
    [make.power(params.lsb), make.power(params.lsb - 1), make.power(params.lsb - 1)],
    ...[filling - 1, filling, filling + 1, 2 * filling].map((count) => Array(count).fill(large)),
  ];
  return sets
    .flatMap((terms) => [terms, terms.map((term) => make.negated(term))])
    .map((terms) => setOf(params, terms));
}

function model(params: Params): (items: Items) => Values {
  const [read, { addend }] = [termReader(params), params];
  const termsOf = (item: Values, i: number): (Term | undefined)[] =>
    addend && i === 0 ? [...read(item), operandTerm(addend, item.c)] : read(item);
  return (items) => windowSumOf(params, params, items.map(termsOf), items[items.length - 1]);
}

function build(params: Params, inputs: Signals): Signals {
  const lanes = lanesOf(params, inputs);
  const set = new SetTracker(inputs.in_valid, inputs.in_last);
  const total = windowTotal(
    set,
    lanes.map(({ term }) => term),
    params,
  );
  const traits = set.gather('traits', traitsOfLanes(lanes));
  return { out_valid: set.done, ...roundWindow(total, traits, params, params, withLastItem(inputs)) };
}
