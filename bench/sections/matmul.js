import { format, matmul } from '../../dist/index.js';
import { Random } from '../../dist/numbers/formats/random.js';
import { freshCopy, printTable, ratio, timed } from '../measure.js';

export const title = 'Matrix products on one thread, as multiples of a plain i-k-j loop';

const N = 500;

function plainProduct(a, b, n) {
  const c = new a.constructor(n * n);
  for (let i = 0; i < n; i++) {
    for (let k = 0; k < n; k++) {
      const factor = a[i * n + k];
      for (let j = 0; j < n; j++) c[i * n + j] += factor * b[k * n + j];
    }
  }
  return c;
}

const random = new Random(1);
const uniform = (Type) => Type.from({ length: N * N }, () => 2 * random.fraction() - 1);

/** [X X] times [Y; −Y], with full significands: every entry is exactly zero. */
function cancelling() {
  const [x, y] = [0, 1].map(() => uniform(Float64Array).map((value) => value / 3));
  const half = N / 2;
  return [
    x.map((value, at) => (at % N < half ? value : x[at - half])),
    y.map((value, at) => (at < half * N ? value : -y[at - half * N])),
  ];
}

function row(name, target, [a, b], options, codes) {
  const loop = freshCopy(plainProduct);
  const [left, right] = [a, b].map((data) => ({
    data: codes ? Uint8Array.from(data, (value) => Number(codes.encode(value))) : data,
    shape: [N, N],
    format: codes,
  }));
  const works = [() => loop(a, b, N), () => matmul(left, right, options)];
  const rounds = Array.from({ length: 6 }, () => works.map((work) => 1000 * timed(work)[1]));
  const [plain, ours] = works.map((_, i) => Math.min(...rounds.map((times) => times[i])));
  return [name, plain.toFixed(0), ratio(ours, plain), target];
}

export function run() {
  const [fp32, fp64] = [Float32Array, Float64Array].map((Type) => [uniform(Type), uniform(Type)]);
  printTable(
    [`${N}×${N}`, 'Plain, ms', 'accumulus', 'Target'],
    [
      row('fp32', '', fp32),
      row('fp64', 0.1, fp64),
      row('fp64, every entry cancels', '', cancelling()),
      row('fp64, rounded down', '', fp64, { round: 'rdn' }),
      row('e4m3 codes', 0.03, fp32, {}, format('e4m3')),
      row(
        'The same, up to 448',
        '',
        fp32.map((data) => data.map((x) => 448 * x)),
        {},
        format('e4m3'),
      ),
      row('fp32 rounded to e4m3, bf16 out', '', fp32, { in: 'e4m3', out: 'bf16' }),
      row('fp32 rounded to fp16, like an H100', 0.5, fp32, { in: 'fp16', like: 'h100' }),
    ],
  );
}
