// Cases whose results come from plain doubles and from the library, never from a unit's model.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { inGroups, packLanes } from '../../src/generator/kit/model/lanes.js';
import { format, matmul } from '../../src/index.js';
import { loadTensor } from '../../src/io/index.js';
import { blockFormat, quantize } from '../../src/numbers/formats/block.js';
import { needData } from '../support/needs.js';

export const fp32 = (value) => format('fp32').encode(value);

/** Values as codes on one port. */
export function port(name, values) {
  const element = format(name);
  return packLanes(
    values.map((value) => element.encode(value)),
    element.width,
  );
}

export const oneCase = (items, wanted) => ({ items: [items].flat(), wanted });

/** Every pair of codes, in one lane. A double holds each product exactly. */
export function* allPairs(names, wanted, others = {}) {
  const [as, bs] = names.map((name) =>
    Array.from({ length: 2 ** format(name).width }, (_, code) => format(name).decode(code)),
  );
  for (const [a, x] of as.entries())
    for (const [b, y] of bs.entries())
      yield oneCase({ a: BigInt(a), b: BigInt(b), ...others }, wanted(x * y));
}

/** A product in `fixed-dot`'s word. */
export const inWord = (lsb, width) => (product) => ({
  result: Number.isFinite(product) ? BigInt.asUintN(width, BigInt(product * 2 ** (1 - lsb))) : 1n,
});

/** A block's ports, and the same block as the library takes it. */
export function mxOperand(side, name, values) {
  const { codes, scales, format: block } = quantize(values, values.length, blockFormat(name));
  return {
    ports: {
      [side]: packLanes(Array.from(codes, BigInt), block.element.width),
      [`${side}_scale`]: BigInt(scales[0]),
    },
    matrix: { data: codes, scales, shape: [1, values.length], format: name },
  };
}

/** One operation of `mx-dot`, with the library's result. */
export function mxCase(name, as, bs, c) {
  const [a, b] = [mxOperand('a', name, as), mxOperand('b', name, bs)];
  const add = { data: Float32Array.of(c), shape: [1, 1] };
  const [value] = matmul(a.matrix, b.matrix, { add, transpose: 'b', out: 'fp32' }).data;
  return { ...oneCase({ ...a.ports, ...b.ports, c: fp32(c) }, { result: fp32(value) }), value };
}

const mnistFiles = (context) =>
  ['mnist_mlp_f32.safetensors', 'mnist_test100_images_f32.npy', 'mnist_test100_labels_u8.npy'].map((file) =>
    needData(context, 'tensors', 'weights', file),
  );

export function runMnist(context, images) {
  const script = fileURLToPath(new URL('../../examples/mnist.js', import.meta.url));
  return execFileSync(process.execPath, [script, ...mnistFiles(context), String(images)], {
    encoding: 'utf8',
  });
}

const PIXELS = 784;

/** The first layer's dot products for the first image, as cases of `fp8-dot` and of `mx-dot --in mxfp4`. */
export async function firstLayer(context, neurons) {
  const [network, images] = mnistFiles(context);
  const image = Array.from((await loadTensor(images)).data.slice(0, PIXELS));
  const weights = inGroups(
    Array.from((await loadTensor(`${network}:0.0.weight`)).data.slice(0, neurons * PIXELS)),
    PIXELS,
  );
  const asMatrix = (values) => ({ data: Float32Array.from(values), shape: [1, PIXELS] });
  const xs = inGroups(image, 32);
  const fp8 = weights.map((row) => {
    const items = inGroups(row, 32).map((ws, i) => ({
      a: port('e4m3', xs[i]),
      b: port('e4m3', ws),
      a_format: 1n,
      b_format: 1n,
    }));
    const [value] = matmul(asMatrix(image), asMatrix(row), { in: 'e4m3', transpose: 'b' }).data;
    return oneCase(items, { result: fp32(value), overflow: 0n });
  });
  const mx = weights.flatMap((row) => {
    let c = 0;
    return inGroups(row, 32).map((ws, i) => {
      const step = mxCase('mxfp4', xs[i], ws, c);
      c = step.value;
      return step;
    });
  });
  return { fp8, mx };
}
