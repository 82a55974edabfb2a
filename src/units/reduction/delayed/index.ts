import { codeAt, negatedCode } from '../../../generator/kit/cases/codes.js';
import { aimedSets, directedSets } from '../../../generator/kit/cases/sets.js';
import { streamUnit } from '../../../generator/kit/definition/define.js';
import { itemPorts } from '../../../generator/kit/definition/lanes.js';
import type { Options } from '../../../generator/kit/definition/options.js';
import {
  readMaxTerms,
  rowsAsSets,
  serialOptionsFor,
  theTerms,
} from '../../../generator/kit/definition/reduction.js';
import type { Values } from '../../../generator/kit/definition/unit.js';
import { roundedOnce } from '../../../generator/kit/model/rounded-result.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import type { Random } from '../../../numbers/formats/random.js';
import { HighRadix, usualBase } from '../shared/high-radix.js';
import { readIeeeSum, readOneLane } from '../shared/ieee-sum.js';
import { chunked } from './chunked.js';
import { delayedModel } from './model.js';
import type { DelayedParams } from './params.js';
import { stalling } from './stalling.js';

export const delayedSum = streamUnit<DelayedParams>({
  name: 'delayed-sum',
  summary: 'a sum in two carry-save pseudosums, with no carry propagation in the loop',
  architectures: [stalling, chunked],
  configure,
  contract(params) {
    const { radix, maxTerms } = params;
    return (
      `The sum of ${theTerms(params)}, ${roundedOnce(params.output, params)}, without the terms that are dropped. ` +
      `Exponent fields fall into bands of ${radix.base}; of the even bands only the highest that occurs is kept, and ` +
      `of the odd ones too. A lost term is below 2^−${radix.base} of the largest: in fp32, {2^40, −2^40, 2^−24} gives 0. ` +
      (maxTerms === undefined
        ? `A total that outgrows its band moves to the next and loses its low ${radix.base} bits.`
        : `overflow reports a set of more than ${maxTerms} terms.`)
    );
  },
  ports: (params) => ({
    inputs: itemPorts(params),
    outputs: { result: params.output.width, ...(params.maxTerms !== undefined && { overflow: 1 }) },
  }),
  model: delayedModel,
  directed: directedSets,
  aimed(params) {
    const draw = aimedSets(params, { longest: params.maxTerms });
    // Sets that fill a pseudosum are long, so they are rare in proportion.
    const rate = Math.min(0.25, 10 / capacityOf(params));
    return (random) => (random.chance(rate) ? filling(params, random) : draw(random));
  },
  data: rowsAsSets,
  candidates: (job) =>
    job.kind === 'sum'
      ? [serialOptionsFor(job), { arch: 'chunked', ...serialOptionsFor(job), 'max-terms': job.terms }]
      : [],
  small: (arch) => ({ format: 'ieee-e5m3', ...(arch === 'chunked' ? { 'max-terms': 16 } : { headroom: 2 }) }),
  sweep: [
    { format: 'fp64' },
    { in: 'fp32', out: 'fp64', headroom: 1, round: 'rdn' },
    { in: 'bf16', out: 'fp16', 'max-terms': 5, round: 'rup' },
    { in: 'e5m2', out: 'fp32', headroom: 3 },
    { format: 'ieee-e2m3' },
  ],
});

function configure(options: Options, architecture: string): DelayedParams {
  const sum = { ...readIeeeSum(options), lanes: readOneLane(options) };
  const radix = new HighRadix(sum.input, usualBase(sum.input));
  if (architecture === chunked.name) {
    const maxTerms = readMaxTerms(options, 512);
    return { ...sum, radix, maxTerms, width: radix.termWidth + ceilLog2(maxTerms) + 1 };
  }
  const help = 'a pseudosum holds 2^headroom of its largest terms before it moves';
  const headroom = options.integer('headroom', { help, default: 9, min: 1, max: 64 });
  return { ...sum, radix, width: radix.termWidth + headroom + 2 };
}

const LONGEST_FILLING = 2048;

function capacityOf({ maxTerms, width, radix }: DelayedParams): number {
  return maxTerms ?? 2 ** (width - radix.termWidth - 2);
}

/** Terms at the top of two neighbouring bands, mostly of one sign, until the pseudosums are full and beyond. */
function filling(params: DelayedParams, random: Random): Values[] {
  const { input, radix, maxTerms } = params;
  const band = random.between(1, Math.max(1, 2 ** input.exponentBits / radix.base - 1));
  const [isNegative, mixing] = [random.chance(0.5), random.pick([0, 0, 0.5])];
  const length =
    maxTerms === undefined ? random.between(2, 5) * capacityOf(params) : maxTerms + random.between(0, 1);
  return Array.from({ length: Math.min(length, LONGEST_FILLING) }, () => {
    const top = (band + Number(random.chance(mixing))) * radix.base - 1 - input.bias;
    const magnitude = codeAt(input, random, top) & (input.signBit - 1n);
    return { a: isNegative !== random.chance(0.05) ? negatedCode(input, magnitude) : magnitude };
  });
}
