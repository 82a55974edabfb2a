import { clocked, rowsFor } from '../measure.js';

export const title = 'The MACCs at one clock';
export const header = ['`macc`', 'LUTs', 'Flip-flops', 'Carry cells', 'Latency', 'MHz'];

const OPTIONS = { in: 'finite-e4m3', lanes: 8, 'max-terms': 256, mhz: 300 };

export const rows = () =>
  rowsFor(['baseline', 'segmented', 'external', 'absorbed'], async (arch) => {
    const { luts, flipFlops, carries, latency, mhz } = await clocked('macc', { ...OPTIONS, arch });
    return [`\`${arch}\``, luts, flipFlops, carries, latency, mhz];
  });
