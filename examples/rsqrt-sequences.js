// Square roots and reciprocals from the rsqrt-seed and fma units, after Desrentes. Run: node rsqrt-sequences.js 2
import { fileURLToPath } from 'node:url';
import { format } from 'accumulus';
import { model } from 'accumulus/hardware';

/** The units' models on numbers. Every step is one operation, rounded to nearest. */
export function unitsFor(name) {
  const type = format(name);
  const unit = (which) => {
    const run = model(which, { format: name });
    return (...values) => {
      const operands = values.map((value, i) => ['abc'[i], type.encode(value)]);
      return type.decode(run(Object.fromEntries(operands)).result);
    };
  };
  return { seed: unit('rsqrt-seed'), mul: unit('mul'), fma: unit('fma') };
}

function start({ seed, mul, fma }, a) {
  const y = seed(a);
  const [h, g] = [mul(y, 0.5), mul(a, y)];
  return { y, h, g, r: fma(-g, h, 0.5) };
}

/** Faithful. */
export function rsqrt32(units, a) {
  const { y, r } = start(units, a);
  return units.fma(r, y, y);
}

/** Correctly rounded. */
export function sqrt32(units, a) {
  const { fma } = units;
  const { h, g, r } = start(units, a);
  const root = fma(r, g, g);
  return fma(fma(-root, root, a), fma(r, h, h), root);
}

function reciprocal({ seed, mul, fma }, a, steps) {
  const y = seed(a);
  let x = mul(y, y);
  for (let step = 0; step < steps; step++) x = fma(fma(-a, x, 1), x, x);
  return x;
}

/** Correctly rounded, unless the significand is all ones. */
export const reciprocal32 = (units, a) => reciprocal(units, a, 2);

/** Correctly rounded. */
export function sqrt16(units, a) {
  const { h, g } = start(units, a);
  return units.fma(units.fma(-g, g, a), h, g);
}

/** Correctly rounded, except for the significands of 0x4344 and 0x43ff. */
export const reciprocal16 = (units, a) => reciprocal(units, a, 1);

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const a = Number(process.argv[2] ?? 2);
  const [single, half] = ['fp32', 'fp16'].map(unitsFor);
  console.log(`fp32  1/√a ${rsqrt32(single, a)}  √a ${sqrt32(single, a)}  1/a ${reciprocal32(single, a)}`);
  console.log(`fp16  1/√a ${half.seed(a)}  √a ${sqrt16(half, a)}  1/a ${reciprocal16(half, a)}`);
}
