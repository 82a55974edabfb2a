import { Accumulator } from '../../dist/index.js';
import { Random } from '../../dist/numbers/formats/random.js';
import { flaggedSum } from '../flagged-words.js';
import { bestTimes, printTable, ratio } from '../measure.js';

export const title = "Müller, Rüb and Rülling's accumulator in software";

const TERMS = 1e5;
const random = new Random(1);
const signed = () => 2 * random.fraction() - 1;

const DATA = {
  'In (−1, 1)': signed,
  'Over 2^±300': () => signed() * 2 ** random.between(-300, 300),
  'Tiny, and crossing zero with every term': (i) => (i === 0 ? 1 : i % 2 ? -2 : 2) * 2 ** -1000,
};

const ours = (values) => new Accumulator().addAll(values).round();

export function run() {
  const rows = Object.entries(DATA).map(([name, draw]) => {
    const values = Float64Array.from({ length: TERMS }, (_, i) => draw(i));
    if (flaggedSum(values) !== ours(values)) throw new Error(`${name}: the sums differ`);
    const times = bestTimes([() => flaggedSum(values), () => ours(values)]);
    return [name, ...times.map((ms) => ((1e6 * ms) / TERMS).toFixed(1)), ratio(...times)];
  });
  printTable(['Terms', 'Flagged words, ns a term', '`Accumulator`', 'Ratio'], rows);
}
