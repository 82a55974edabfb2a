import { expect, test } from 'vitest';
import { range } from '../src/base/range.js';
import { loadTensor } from '../src/io/index.js';
import { runOnBench } from '../src/machines/tensor/array/host.js';
import { driveKernel } from '../src/machines/tensor/array/index.js';
import {
  BANKS,
  DEFAULT_GEOMETRY,
  IDLE,
  loadInto,
  Source,
  senderTo,
} from '../src/machines/tensor/array/program.js';
import { KERNELS } from '../src/machines/tensor/kernels/index.js';
import { MODES } from '../src/machines/tensor/modes.js';
import { Random } from '../src/numbers/formats/random.js';
import { build, expectVerilogPasses } from '../test/support/hardware.js';
import { needData } from '../test/support/needs.js';
import { kernel, libraryProduct, outputOf } from '../test/tensor/support.js';

/** Random steps, which reach what no kernel does: every link and source, mixed precisions, both outputs. */
function randomProgram(random, geometry, cycles) {
  const { rows, columns } = geometry;
  const modes = range(cycles >> 4).map((i) => MODES[i % MODES.length]);
  const sequences = range(rows * columns).map((element) => {
    const sides = [0, 1, 2].filter(
      (i) => senderTo(geometry, element, ['left', 'up', 'diagonal'][i]) !== undefined,
    );
    const sources = [0, 0, 1, 1, 1, 4, 4, 5, 6, 7, ...sides.map((i) => Source.left + i)];
    return range(cycles).map((cycle) => {
      const [a, b, c, pick] = range(4).map(() => random.between(0, 7));
      const control = {
        ...{ ...IDLE, a, b, c, pick, precision: modes[cycle >> 4].code, issue: Number(random.chance(0.8)) },
        ...{
          product: random.between(0, 3),
          addend: random.between(0, 2),
          accumulate: Number(random.chance(0.4)),
        },
        link: random.pick([0, 0, 1, 2, 3, ...sides.map((i) => 4 + i)]),
        show: random.between(0, 255) | random.between(0, 255),
        store: (element + 1) % columns === 0 ? 3 : 0,
        loads: range(8).reduce((all, register) => all | loadInto(register, random.pick(sources)), 0),
      };
      return { control, count: 1, repeats: 0, back: 0 };
    });
  });
  const streams = range(5 * rows).map((stream) =>
    modes.map((mode, i) => {
      const port = stream % 5;
      const backwards = { mode, base: 16 * i + 15, dimensions: [[16, -1]] };
      return port < BANKS
        ? { ...backwards, bank: port, splat: random.chance(0.3) }
        : { ...backwards, bank: port - 2, splat: false };
    }),
  );
  return { geometry, tensors: [], placements: [], sequences, streams };
}

test('the Verilog runs every kernel, and a random program, as the simulator does', async (context) => {
  const drive = (bench) => {
    const random = new Random(11);
    for (const [i, name] of Object.keys(KERNELS).entries())
      driveKernel(bench, random, DEFAULT_GEOMETRY, name, MODES[(i + 3) % MODES.length]);
    const banks = range(6).map(() => range(96).map(() => random.bits(64)));
    runOnBench(bench, 'a random program', randomProgram(random, DEFAULT_GEOMETRY, 96), banks);
  };
  await expectVerilogPasses(context, build('tensor-array'), { drive });
});

test("the paper's 4 × 4 array runs its six kernels at every precision in Verilator", async (context) => {
  const geometry = { ...DEFAULT_GEOMETRY, rows: 4, columns: 4 };
  const drive = (bench) => {
    const random = new Random(12);
    for (const mode of MODES) {
      // These sizes give work to every element and every lane.
      const wide = 4 * mode.lanes + 1;
      const jobs = {
        dot: [9 * mode.lanes],
        outer: [5, wide],
        gemm: [5, 3, wide],
        convolution: [wide + 2, 7],
        covariance: [3, 3 * mode.lanes + 1],
        gradient: [wide, 5],
      };
      for (const [name, sizes] of Object.entries(jobs))
        driveKernel(bench, random, geometry, name, mode, sizes);
    }
  };
  await expectVerilogPasses(context, build('tensor-array', { rows: 4, columns: 4 }), { drive }, 'verilator');
});

test.for(MODES.slice(0, 2))(
  'the whole first layer of the MNIST network, in $width bits',
  async (mode, context) => {
    const folder = needData(context, 'tensors', 'weights');
    const load = async (file) =>
      Array.from((await loadTensor(`${folder}/${file}`, { in: mode.format.name })).data, BigInt);
    const [m, k, n] = [4, 784, 512];
    const A = (await load('mnist_test100_images_f32.npy')).slice(0, m * k);
    const B = await load('mnist_mlp_f32.safetensors:0.0.weight');
    const turned = range(k * n).map((i) => B[(i % n) * k + Math.floor(i / n)]);
    const C = outputOf(kernel('matmul_transposed', [m, k, n], mode, [4, 4, 32_768]), { A, B });
    expect(C).toEqual(libraryProduct(mode, A, turned, [m, k, n]));
  },
);
