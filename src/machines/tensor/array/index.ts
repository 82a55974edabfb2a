import { range } from '../../../base/range.js';
import type { Bench } from '../../../generator/kit/definition/bench.js';
import { programmableUnit } from '../../../generator/kit/definition/define.js';
import type { Random } from '../../../numbers/formats/random.js';
import { NEVES } from '../credit.js';
import { KERNELS, mapKernel } from '../kernels/index.js';
import { MODES, type Mode, WORD_BITS } from '../modes.js';
import { aimedCode } from '../vma/drive.js';
import { tensorArray } from './circuit.js';
import { DATA_BITS } from './encoding.js';
import { runOnBench } from './host.js';
import { fillBanks } from './memory.js';
import { BANK_WORDS, DEFAULT_GEOMETRY, type Geometry, MOST_SIDE } from './program.js';

/** Runs a kernel on random tensors, and returns the number of cases. */
export function driveKernel(
  bench: Bench,
  random: Random,
  geometry: Geometry,
  name: string,
  mode: Mode,
  sizes = KERNELS[name].sizes.map(({ least }) => least + random.between(0, 3)),
): number {
  const program = mapKernel(name, sizes, geometry, mode);
  const code = (): bigint =>
    random.chance(0.1) ? aimedCode(random, mode) : mode.format.encode(4 * random.fraction() - 2);
  const inputs = new Map(
    program.tensors.map(({ name, shape }) => [name, range(shape[0] * shape[1]).map(code)]),
  );
  const title = `${name} ${sizes.join(', ')} in ${mode.format.name}`;
  return runOnBench(bench, title, program, fillBanks(program, inputs));
}

/** The kernels in turn, without a reset. Each time round, each meets another precision. */
function drive(geometry: Geometry, bench: Bench, random: Random, cases: number): void {
  const names = Object.keys(KERNELS);
  for (let [turn, done] = [0, 0]; done < cases; turn++) {
    const [round, kernel] = [Math.floor(turn / names.length), turn % names.length];
    done += driveKernel(bench, random, geometry, names[kernel], MODES[(round + kernel) % MODES.length]);
  }
}

export const tensorArrayUnit = programmableUnit<Geometry>({
  name: 'tensor-array',
  summary: 'A programmable array of posit multiply-accumulate units, fed by streams from its own memory',
  architectures: [
    {
      name: 'streaming',
      summary:
        'Elements with their own sequencers pass on values and unrounded quires; descriptors drive the streams',
      credit: NEVES,
      plan: (geometry) => ({
        latency: null,
        interval: null,
        build: (inputs) => tensorArray(geometry, inputs),
      }),
    },
  ],
  configure(options) {
    const { rows, columns, bankWords } = DEFAULT_GEOMETRY;
    const side = { min: 1, max: MOST_SIDE };
    return {
      rows: options.integer('rows', {
        help: 'rows of elements, each with three banks',
        default: rows,
        ...side,
      }),
      columns: options.integer('columns', { help: 'elements in a row', default: columns, ...side }),
      bankWords: options.integer('bank-words', {
        help: '64-bit words in a bank',
        default: bankWords,
        ...BANK_WORDS,
      }),
    };
  },
  contract: ({ rows, columns, bankWords }) =>
    `${rows}×${columns} posit-vma elements run the steps and descriptors that the host writes, on three banks of ` +
    `${bankWords} words in each row, with the results and in the cycles of \`accumulus run --machine tensor\`. ` +
    'Sums are exact within the quire, and are rounded to the nearest posit when a stream stores them.',
  ports: ({ rows, columns }) => ({
    inputs: { start: 1, write: 1, space: 2, unit: 8, address: 16, data: DATA_BITS },
    outputs: { busy: 1, stuck: 1, issuing: rows * columns, read_data: WORD_BITS },
  }),
  small: { rows: 1, columns: 1 },
  sweep: [{ rows: 2, columns: 3, 'bank-words': 300 }],
  drive,
});
