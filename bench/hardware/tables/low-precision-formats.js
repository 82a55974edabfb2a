import { cost, fastestMhz, rowsFor } from '../measure.js';

export const title = 'Cost per lane by format';
export const header = ['Format', 'Word', '`fixed-dot`', '`float-dot`', 'Ratio', 'Fastest MHz of each'];

const LANES = 4;

/** Each format, and the bits of its usual word. */
const WORDS = { int8: 32, e4m3: 64, e5m2: 128, posit8es0: 64, posit8: 128, fp16: 128 };

async function gatesPerLane(unit, options) {
  const { gates } = await cost(unit, { ...options, out: 'fp32', lanes: LANES }, 'gates');
  return Math.round(gates / LANES);
}

export const rows = () =>
  rowsFor(Object.entries(WORDS), async ([format, width]) => {
    const exact = await gatesPerLane('fixed-dot', { in: format, width });
    const mhz = (unit, options) => fastestMhz(unit, { in: format, out: 'fp32', lanes: LANES, ...options });
    const fixedMhz = await mhz('fixed-dot', { width });
    if (format === 'int8') return [format, width, exact, '', '', fixedMhz];
    const rounded = await gatesPerLane('float-dot', { in: format });
    return [
      format,
      width,
      exact,
      rounded,
      (exact / rounded).toFixed(2),
      `${fixedMhz}, ${await mhz('float-dot')}`,
    ];
  });
