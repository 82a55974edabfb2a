// Runs a digit classifier through the bit-exact models of two hardware units, and counts the right answers.
// node examples/mnist.js WEIGHTS.safetensors IMAGES.npy LABELS.npy [COUNT]
// The layers are named as in LAYERS, each with NAME.weight, shaped [out, in], and NAME.bias.
import { dot, format } from 'accumulus';
import { model } from 'accumulus/hardware';
import { loadTensor } from 'accumulus/io';

const LAYERS = ['0.0', '1.0', '2.0', '3'];
const LANES = 32;

const [fp32, e4m3, e2m1] = ['fp32', 'e4m3', 'e2m1'].map(format);
const [fp8Dot, mxDot] = [model('fp8-dot'), model('mx-dot', { in: 'mxfp4' })];

function slices(values, size) {
  return Array.from({ length: Math.ceil(values.length / size) }, (_, i) =>
    values.slice(i * size, (i + 1) * size),
  );
}

/** The values as codes on one port, the first in the low bits. */
function port(values, element, scale = 1) {
  const code = (value) => element.encode(value / scale, 'rne', { saturate: true });
  return values.reduceRight((upper, value) => (upper << BigInt(element.width)) | code(value), 0n);
}

/** The scale brings the largest magnitude into E2M1's top binade, which starts at 4. */
function mxBlock(values) {
  const exponent = Math.max(-127, Math.floor(Math.log2(Math.max(...values.map(Math.abs)))) - 2);
  return { elements: port(values, e2m1, 2 ** exponent), scale: exponent + 127 };
}

/** How each arithmetic holds a vector, and what it makes of x · w + bias. */
const ARITHMETICS = {
  'fp32, exact': {
    hold: (values) => values,
    neuron: (x, w, bias) => Math.fround(dot(x, w, { out: 'fp32' }) + bias),
  },
  'E4M3, fp8-dot': {
    hold: (values) => slices(values, LANES).map((group) => port(group, e4m3)),
    neuron(x, w, bias) {
      const { result } = fp8Dot(x.map((a, i) => ({ a, b: w[i], a_format: 1, b_format: 1 })));
      return Math.fround(fp32.decode(result) + bias);
    },
  },
  'MXFP4, mx-dot': {
    hold: (values) => slices(values, LANES).map(mxBlock),
    neuron(x, w, bias) {
      const step = (c, { elements, scale }, i) =>
        mxDot({ a: elements, a_scale: scale, b: w[i].elements, b_scale: w[i].scale, c }).result;
      return fp32.decode(x.reduce(step, fp32.encode(bias)));
    },
  },
};

async function rowsOf(operand) {
  const { data, shape } = await loadTensor(operand);
  return slices(data, shape.at(-1));
}

function classify(image, layers, { hold, neuron }) {
  const scores = layers.reduce((values, { weights, biases }, depth) => {
    const x = hold(depth === 0 ? values : values.map((value) => Math.max(value, 0)));
    return weights.map((w, i) => neuron(x, w, biases[i]));
  }, image);
  return scores.indexOf(Math.max(...scores));
}

const [weightsFile, imagesFile, labelsFile, count] = process.argv.slice(2);
if (!labelsFile) {
  console.error('usage: node examples/mnist.js WEIGHTS.safetensors IMAGES.npy LABELS.npy [COUNT]');
  process.exit(2);
}
const images = (await rowsOf(imagesFile)).slice(0, count);
const [labels] = await rowsOf(labelsFile);
const network = await Promise.all(
  LAYERS.map(async (name) => ({
    weights: await rowsOf(`${weightsFile}:${name}.weight`),
    biases: (await rowsOf(`${weightsFile}:${name}.bias`))[0],
  })),
);
for (const [name, arithmetic] of Object.entries(ARITHMETICS)) {
  const layers = network.map(({ weights, biases }) => ({ weights: weights.map(arithmetic.hold), biases }));
  const right = images.filter((image, i) => classify(image, layers, arithmetic) === Number(labels[i]));
  console.log(`${name}: ${right.length} of ${images.length} right`);
}
