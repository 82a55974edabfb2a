import { expect, test } from 'vitest';
import { format, matmul } from '../../src/index.js';
import { runsOnPanels } from '../../src/numbers/exact/gpu/panels.js';
import { gpuDot } from '../../src/numbers/exact/gpu/product.js';
import { outputsOf, ROWS } from '../../src/numbers/exact/gpu/table.js';
import { findGpuUnit } from '../../src/numbers/exact/gpu/units.js';
import { Random } from '../../src/numbers/formats/random.js';

const [HEIGHT, LENGTH, WIDTH] = [24, 70, 13];

const units = ROWS.filter(runsOnPanels).flatMap((row) =>
  row.inputs.flatMap((input) =>
    outputsOf(row, input).map((out) => findGpuUnit(row.gpus[0], [input, input], out, row.instructions[0])),
  ),
);

test.each(units)('the kernel gives the bits of the model: $gpu $instruction $inputs.0 to $out', (unit) => {
  const random = new Random(unit.terms);
  const [input] = unit.inputs;
  const [element, out] = [input.replace('mxfp8-', ''), unit.out].map(format);
  const reach = /bf16|tf32/.test(input) ? 130 : element.name === 'e4m3' ? 9 : 17;
  const specials = input.startsWith('mx') ? [0] : [0, -0, Number.NEGATIVE_INFINITY, Number.NaN];
  /** Each line has a magnitude of its own, from all zeros and subnormals up to overflow. */
  const lines = (count, length, target, range) =>
    Array.from({ length: count }, () => {
      const [centre, spread] = [random.between(-range - 8, range - 4), random.pick([0, 3])];
      const value = () => (2 * random.fraction() - 1) * 2 ** (centre + random.between(-spread, spread));
      const line = Array.from({ length }, () => (random.chance(0.1) ? 0 : value()));
      if (random.chance(0.1)) line[random.between(0, length - 1)] = random.pick(specials);
      return line.map((x) => target.decode(target.encode(x)));
    });
  const matrix = (rows) => ({ data: Float64Array.from(rows.flat()), shape: [rows.length, rows[0].length] });
  const model = gpuDot(unit);
  for (let round = 0; round < 3; round++) {
    const [a, b] = [HEIGHT, WIDTH].map((count) => lines(count, LENGTH, element, reach));
    const c = lines(HEIGHT, WIDTH, out, unit.out === 'fp16' ? 18 : random.pick([20, 130]));
    const options = { in: input, out: unit.out, like: unit.gpu, instruction: unit.instruction };
    const { data } = matmul(matrix(a), matrix(b), { ...options, add: matrix(c), transpose: 'b' });
    const found = [...data].map((entry) => (unit.out === 'fp16' ? out.decode(entry) : entry));
    expect(found).toEqual(a.flatMap((row, i) => b.map((column, j) => model(row, column, c[i][j]))));
  }
});
