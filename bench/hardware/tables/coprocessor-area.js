import { rowsFor } from '../measure.js';
import { COPROCESSOR_PARTS, coprocessorParts } from '../modules.js';

export const title = 'Where the area of the coprocessors goes';
export const header = ['Unit', 'Part', 'Area in NAND gates', 'Flip-flops', 'MHz'];

const rowsOf = async (unit) =>
  (await coprocessorParts(unit)).map(({ part, nands, flipFlops, mhz }) => [
    `\`${unit}\``,
    part,
    nands,
    flipFlops,
    mhz,
  ]);

export const rows = async () => (await rowsFor(Object.keys(COPROCESSOR_PARTS), rowsOf)).flat();
