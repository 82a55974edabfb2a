// Draws docs/function-error.svg: the error of a 12-bit piecewise linear tanh at each input.
import { writeFileSync } from 'node:fs';
import * as Plot from '@observablehq/plot';
import { model } from '../dist/hardware.js';
import { COLOURS, svgPlot } from '../dist/tools/report/plot.js';

const tanh = model('function', { function: 'tanh', bits: 12, arch: 'polynomial', degree: 1 });
const points = Array.from({ length: 4096 }, (_, i) => {
  const x = (i - 2048) / 256;
  return { x, error: Number(BigInt.asIntN(12, tanh({ a: (i + 2048) % 4096 }).result)) - 2048 * Math.tanh(x) };
});
const svg = svgPlot({
  width: 760,
  height: 260,
  marginTop: 30,
  style: { fontSize: '12px', background: '#fff', color: '#1c2430' },
  y: { domain: [-1, 1], label: 'error, in output steps', grid: true },
  marks: [Plot.line(points, { x: 'x', y: 'error', stroke: COLOURS.front, strokeWidth: 0.4 })],
});
writeFileSync(new URL('../docs/function-error.svg', import.meta.url), svg);
