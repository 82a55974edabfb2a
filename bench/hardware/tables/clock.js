import { InputError } from '../../../dist/base/errors.js';
import { UNITS } from '../../../dist/catalogue.js';
import { clocked } from '../measure.js';

export const title = 'Requested, estimated and measured clocks over the catalogue';
export const header = [
  'Target',
  '`--mhz`',
  'Accepted',
  'At 0.95 of it or more',
  'Worst share of it',
  'Estimate within 15%',
  'Median of measured / estimate',
];

const CLOCKS = { xc7: [300], asic: [200], ice40: [80] };

/** Every operator and stream in its small configuration. */
async function overCatalogue(target, mhz) {
  const found = [];
  for (const unit of UNITS.filter(({ protocol }) => protocol !== 'programmable')) {
    try {
      const design = await clocked(unit.name, { ...unit.small(unit.architectures[0].name), mhz }, target);
      console.error(`  estimated ${design.estimate}, measured ${design.mhz}`);
      found.push(design);
    } catch (error) {
      if (!(error instanceof InputError && /too fast/.test(error.message))) throw error;
    }
  }
  return found;
}

export async function rows() {
  const table = [];
  for (const [target, clocks] of Object.entries(CLOCKS)) {
    for (const mhz of clocks) {
      const found = await overCatalogue(target, mhz);
      const ratios = found.map((design) => design.mhz / design.estimate).sort((a, b) => a - b);
      table.push([
        `\`${target}\``,
        mhz,
        found.length,
        found.filter((design) => design.mhz >= 0.95 * mhz).length,
        (Math.min(...found.map((design) => design.mhz)) / mhz).toFixed(2),
        ratios.filter((ratio) => Math.abs(1 / ratio - 1) <= 0.15).length,
        ratios[ratios.length >> 1].toFixed(2),
      ]);
    }
  }
  return table;
}
