import { findUnit } from '../../../dist/catalogue.js';
import { elaborate } from '../../../dist/generator/flow/elaborate.js';
import { settle } from '../../../dist/generator/flow/settle.js';
import { ADDRESSES, candidatesFor, isValidSeed } from '../../../dist/generator/kit/model/rsqrt-seeds.js';

export const title = 'Bits in the tables';
export const header = ['Function', 'Table', 'Compressed', 'Multipartite', 'Seconds of search'];

/** A few addresses have holes among their valid seeds, so each takes the run around its first. */
function seedIntervals() {
  const lines = Array.from({ length: ADDRESSES }, (_, address) => {
    const first = candidatesFor(address).find((seed) => isValidSeed(address, seed));
    let [low, high] = [first, first];
    while (isValidSeed(address, low - 1)) low--;
    while (isValidSeed(address, high + 1)) high++;
    return `${low - 16385} ${high - 16385}`;
  });
  return lines.join('\n');
}

function row(name, options, more = {}) {
  const bits = (arch, own) =>
    elaborate(settle(findUnit('function'), { ...options, ...own, arch })).circuit.signals.reduce(
      (total, { op, width }) => total + (op.kind === 'rom' ? op.table.length * width : 0),
      0,
    );
  const lossless = [bits('table'), bits('compressed')];
  const started = performance.now();
  return [name, ...lossless, bits('multipartite', more), Math.ceil((performance.now() - started) / 1000)];
}

export const rows = () => [
  row('2/(2 − x) − 1, 8 bits, faithful', { function: '2/(2-x)-1' }),
  row('The same, correctly rounded', { function: '2/(2-x)-1' }, { accuracy: 'correct' }),
  row('The same, 12 bits, faithful', { function: '2/(2-x)-1', bits: 12 }),
  row('tanh, 12 bits, faithful', { function: 'tanh', bits: 12 }),
  row('The fp32 seed table', { intervals: seedIntervals() }),
];
