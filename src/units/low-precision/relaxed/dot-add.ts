import type { Signals } from '../../../generator/hdl/index.js';
import { aimedOperands, directedOperands } from '../../../generator/kit/cases/pairs.js';
import { modeSignal, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import { DESRENTES_THESIS } from '../../../generator/kit/definition/credits.js';
import { operatorUnit } from '../../../generator/kit/definition/define.js';
import {
  addendModel,
  anyMode,
  modePort,
  resultPorts,
  roundedOnce,
} from '../../../generator/kit/model/rounded-result.js';
import { addAtAnchor } from '../shared/addend.js';
import { aimedAddend, chained, cornerAddends } from '../shared/addend-cases.js';
import { truncatedSum, wordTerms } from './align.js';
import {
  type RelaxedDotParams,
  readRelaxedDot,
  relaxedCandidates,
  relaxedPorts,
  truncatedReader,
  truncationPhrase,
} from './e9s12.js';

export const relaxedDotAdd = operatorUnit<RelaxedDotParams>({
  name: 'relaxed-dot-add',
  summary: 'c + Σ aᵢbᵢ for FP16, BF16 and FP32, with the products truncated to a window below the largest',
  architectures: [
    {
      name: 'e9s12',
      summary: '12-bit multipliers serve all three formats; c joins the truncated sum exactly',
      credit: DESRENTES_THESIS,
      plan: (params) => ({ build: (inputs) => build(params, inputs) }),
    },
  ],
  configure: readRelaxedDot,
  contract: (params) =>
    `c plus the sum of the truncated products a × b, ${roundedOnce(params.output, params)}. ${truncationPhrase(params)}`,
  ports: (params) => ({
    inputs: { ...relaxedPorts(params), c: params.output.width, ...modePort(params) },
    outputs: resultPorts(params.output, params),
  }),
  model: (params) => addendModel(params, truncatedReader(params)),
  directed: ({ readings, output }) =>
    readings.flatMap((reading) =>
      cornerAddends(directedOperands(reading), output).map((operands) => ({
        ...operands,
        ...reading.select,
      })),
    ),
  aimed(params) {
    const ways = params.readings.map((reading) => ({ select: reading.select, draw: aimedOperands(reading) }));
    const [read, addend] = [truncatedReader(params), aimedAddend(params.output)];
    return (random) => {
      const { select, draw } = random.pick(ways);
      const operands = { ...draw(random), ...select, ...anyMode(params, random) };
      return { ...operands, c: addend(random, read(operands)) };
    };
  },
  data: ({ readings: [reading], output }) => chained(reading, output, reading.select),
  candidates: (job) => relaxedCandidates(job, 4).slice(0, 1),
  small: { in: 'bf16', lanes: 2, window: 20, out: 'bf16' },
  sweep: [
    { lanes: 4, round: 'dynamic', flags: true },
    { in: 'fp16', latency: 3 },
    { in: 'dynamic16', lanes: 3, flags: true },
    { in: 'fp32', lanes: 1, window: 49, multiplier: 'logic' },
    { in: 'bf16', lanes: 3, window: 8, out: 'fp16', round: 'rdn' },
    { in: 'fp16', lanes: 1, window: 200, out: 'fp64' },
  ],
});

function build(params: RelaxedDotParams, inputs: Signals): Signals {
  const sum = truncatedSum(wordTerms(params, inputs), params.window);
  return resultSignals(addAtAnchor(sum, inputs.c, params.output, modeSignal(params, inputs)), params);
}
