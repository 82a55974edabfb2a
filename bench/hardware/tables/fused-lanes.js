import { findUnit } from '../../../dist/catalogue.js';
import { elaborate } from '../../../dist/generator/flow/elaborate.js';
import { settle } from '../../../dist/generator/flow/settle.js';
import { scalarFormat } from '../../../dist/numbers/formats/names.js';
import { estimateArea } from '../../../dist/tools/explore/area.js';
import { termWidth, zonesFor } from '../../../dist/units/fused/dot-add/compressed.js';
import { gridFor, productRange } from '../../../dist/units/fused/dot-add/fixed.js';

export const title = 'The lane count at which `compressed` stops paying';
export const header = [
  'Products',
  'Addend',
  'Its word is no shorter than `full`',
  'Its estimated area is no smaller',
];

const MOST_LANES = 16;
const FORMATS = [
  ['e4m3', 'fp32'],
  ['fp16', 'fp16'],
  ['fp16', 'fp32'],
  ['bf16', 'fp32'],
  ['fp32', 'fp32'],
  ['fp64', 'fp64'],
];

/** The fewest lanes, up to `most`, at which `compressed` loses. Once it loses, it keeps losing. */
function crossing(most, loses) {
  if (!loses(most)) return `over ${most}`;
  let [wins, first] = [0, most];
  while (first - wins > 1) {
    const middle = (wins + first) >> 1;
    if (loses(middle)) first = middle;
    else wins = middle;
  }
  return first;
}

export const rows = () =>
  FORMATS.map((names) => {
    const [input, output] = names.map((name) => scalarFormat(name));
    const isLonger = (lanes) =>
      zonesFor(lanes + 1, termWidth(input, output)).width >=
      gridFor([...Array(lanes).fill(productRange(input)), output]).width;
    const area = (arch, lanes) =>
      estimateArea(
        elaborate(settle(findUnit('dot-add'), { in: names[0], out: names[1], lanes, arch })).circuit,
      );
    const isLarger = (lanes) => area('compressed', lanes) >= area('full', lanes);
    return [...names, crossing(64, isLonger), crossing(MOST_LANES, isLarger)];
  });
