import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  reciprocal16,
  reciprocal32,
  rsqrt32,
  sqrt16,
  sqrt32,
  unitsFor,
} from '../../examples/rsqrt-sequences.js';
import { candidatesFor, fma32, isValidSeed } from '../../src/generator/kit/model/rsqrt-seeds.js';
import { model } from '../../src/hardware.js';
import { format, InputError } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { Enclosures } from '../../src/numbers/precision/enclosure.js';
import { parseExpression } from '../../src/units/functions/fixed/expression.js';
import { Multipartite } from '../../src/units/functions/fixed/multipartite.js';
import { refusal, run, runJson } from '../support/cli.js';
import { build, expectCircuitPasses } from '../support/hardware.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const [fp16, fp32, fp64] = ['fp16', 'fp32', 'fp64'].map(format);
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

test.for([
  ['exp(3 * x)', (x) => Math.exp(3 * x)],
  ['log(abs(x)) + log2(x^2)', (x) => Math.log(Math.abs(x)) + Math.log2(x * x)],
  ['sin(x) - cos(2*x) / pi', (x) => Math.sin(x) - Math.cos(2 * x) / Math.PI],
  ['tanh(x) * -e', (x) => Math.tanh(x) * -Math.E],
  ['2 ** -x + sqrt(max(x, 1.5e0))', (x) => 2 ** -x + Math.sqrt(Math.max(x, 1.5))],
])('%s is enclosed, more tightly with more bits', ([text, reference]) => {
  const formula = parseExpression(text);
  const random = new Random(1);
  for (const code of times(40, () => BigInt(2 * random.between(-4000, 4000) + 1))) {
    const [coarse, fine] = [96, 200]
      .map((bits) => new Enclosures(bits))
      .map((on) => formula(on, on.scaled(code, -10)));
    expect(coarse.low << 104n <= fine.low && fine.high <= coarse.high << 104n).toBe(true);
    expect(coarse.high - coarse.low).toBeLessThan(2n ** 30n);
    expect(Number(coarse.low) / 2 ** 96 / reference(Number(code) / 1024)).toBeCloseTo(1, 9);
  }
});

test('erf has its tabulated values', () => {
  const on = new Enclosures(96);
  const values = [1n, -4n, 8n, 40n].map((halves) => Number(on.erf(on.scaled(halves, -1)).low) / 2 ** 96);
  for (const [i, known] of [0.5204998778130465, -0.9953222650189527, 0.9999999845827421, 1].entries())
    expect(values[i]).toBeCloseTo(known, 14);
});

const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const ACTIVATIONS = {
  tanh: [Math.tanh, 2 ** 9],
  sigmoid: [sigmoid, 2 ** 10],
  silu: [(x) => x * sigmoid(x), 2 ** 6],
  elu: [(x) => (x < 0 ? Math.expm1(x) : x), 2 ** 6],
  relu: [(x) => Math.max(x, 0), 2 ** 6],
};

test.for(['table', 'compressed', 'multipartite', 'polynomial'])(
  '%s meets its accuracy for each activation',
  (arch) => {
    for (const [name, [reference, scale]] of Object.entries(ACTIVATIONS)) {
      const unit = build('function', {
        function: name,
        bits: 10,
        arch,
        ...(arch === 'multipartite' && { 'time-limit': 0.3 }),
      });
      const errors = times(1024, (code) => {
        const { result } = unit.design.behaviour.model([{ a: BigInt(code) }]);
        const wanted = Math.min(
          reference(Number(BigInt.asIntN(10, BigInt(code))) / 64) * scale,
          name === 'sigmoid' ? 1023 : 511,
        );
        return Math.abs(Number(name === 'sigmoid' ? result : BigInt.asIntN(10, result)) - wanted);
      });
      expect(Math.max(...errors), name).toBeLessThanOrEqual(
        ['table', 'compressed'].includes(arch) ? 0.5 : 1 - 1e-12,
      );
      expectCircuitPasses(unit);
    }
  },
);

test("the thesis's example takes at most its 608 table bits", () => {
  const options = { function: '2/(2 − x) − 1' };
  const nearest = model('function', options);
  expect(times(256, (a) => Number(nearest({ a }).result)).reduce((a, b) => a + b)).toBe(25_186);
  const unit = build('function', { ...options, arch: 'multipartite' });
  const stored = unit.circuit.signals.reduce(
    (bits, { op, width }) => bits + (op.kind === 'rom' ? op.table.length * width : 0),
    0,
  );
  expect(stored).toBe(new Multipartite(JSON.parse(unit.params.filling)).tableBits);
  expect(stored).toBeLessThanOrEqual(608);
  const exact = build('function', { ...options, arch: 'multipartite', accuracy: 'correct' }).design.behaviour
    .model;
  for (let a = 0n; a < 256n; a++) expect(exact([{ a }])).toEqual(nearest({ a }));
});

test.for([
  [{ function: 'log(x)' }, /undefined at x = 0 \(input 0x0\): the logarithm/],
  [{ function: '1 / (x - 0.5)' }, /undefined at x = 0.5 .*division by zero/],
  [{ function: '3 * x', range: '0:2' }, /f is 2.00391 at x = 0.66796875 .*outside the range \[0, 2\)/],
  [{ function: 'process.exit(1)' }, /found "process" at column 1/],
  [{ function: '(x + 1' }, /expected "\)", but found its end/],
  [{ function: 'exp(x)', symmetry: 'on' }, /even or odd/],
  [
    { function: 'tanh', bits: 12, arch: 'polynomial', degree: 1, 'segment-bits': 1 },
    /no polynomial of degree 1 meets the bounds at x = /,
  ],
  [{ intervals: '0 1\n5 4\n' }, /line 2: no output is from 5 to 4/],
  [{ intervals: '# bounds\n-1.0 1.0e+02\n#N/A,#N/A\n' }, /line 3: expected two whole numbers/],
  [{ arch: 'multipartite', filling: '{"alpha":3}' }, /--filling is not a multipartite design/],
])('%o is refused', ([options, message]) => {
  expect(() => build('function', options)).toThrow(message);
});

test('mutated expressions give a unit or a refusal', () => {
  const random = new Random(2);
  const tokens =
    'min ( exp ( - x ^ 2 ) , 1e1 / sqrt ( x + .5 ) ) * sin ( pi * x ) - log ( 9 ) ^ 99 + erf ( x )'.split(
      ' ',
    );
  for (let round = 0; round < 300; round++) {
    const text = tokens.with(random.between(0, tokens.length - 1), random.pick(['', ...tokens])).join('');
    try {
      build('function', { function: text, bits: 4 });
    } catch (error) {
      expect(error, text).toBeInstanceOf(InputError);
    }
  }
});

test('a file of intervals gives a unit that verifies without the file or a new search', (context) => {
  const cwd = scratch();
  const lines = times(64, (x) => `${((x * x) >> 5) - 9};${((x * x) >> 5) - 8}`);
  writeFileSync(join(cwd, 'bounds.csv'), `\uFEFFlow;high\r\n${lines.join('\r\n')}\r\n`, 'utf16le');
  const { params } = runJson(
    ['gen', 'function', '--intervals', 'bounds.csv', '--arch', 'multipartite', '-o', 'unit'],
    { cwd },
  );
  expect(params.filling).toMatch(/"initial"/);
  writeFileSync(join(cwd, 'bounds.csv'), '1 2\n');
  expect(run(['verify', 'unit'], { cwd }).status).toBe(0);
  expect(refusal(['gen', 'function', '--intervals', 'bounds.csv', '-o', 'other'], { cwd })).toMatch(
    /a line for each input/,
  );

  needTool(context, 'yosys');
  const { stderr } = run(
    ['gen', 'function', '--bits', '4', '--symmetry', 'off', '--smallest', '--target', 'gates', '-o', 'small'],
    { cwd },
  );
  const sizes = [...stderr.matchAll(/(\d+) gates/g)].map(([, gates]) => Number(gates));
  expect(sizes.length).toBeGreaterThan(1);
  expect(runJson(['synth', 'small', '--target', 'gates'], { cwd }).gates).toBe(Math.min(...sizes));
});

/** The result is one of the neighbours of a value that fp64 knows far more precisely. */
const isNeighbour = (type, code, value) => ['rdn', 'rup'].some((mode) => type.encode(value, mode) === code);

test.for(['fp16', 'bf16'])('exp is faithful on every %s input', (name) => {
  const type = format(name);
  const unit = build('exp', { format: name });
  const cases = times(2 ** 16, (a) => [{ a: BigInt(a) }]).map((items) => ({
    items,
    wanted: unit.design.behaviour.model(items),
  }));
  const wrong = cases.filter(
    ({ items: [{ a }], wanted }) => !isNeighbour(type, wanted.result, Math.exp(type.decode(a))),
  );
  expect(wrong.slice(0, 5)).toEqual([]);
  expectCircuitPasses(unit, { cases });
});

/** A code in FloPoCo's format, by its definition: exception, sign, exponent and fraction. */
function flopocoValue(code, wE, wF) {
  const [exception, sign] = [Math.floor(code / 2 ** (wE + wF + 1)), Math.floor(code / 2 ** (wE + wF)) % 2];
  const exponent = (Math.floor(code / 2 ** wF) % 2 ** wE) - (2 ** (wE - 1) - 1);
  return (sign ? -1 : 1) * [0, (1 + (code % 2 ** wF) / 2 ** wF) * 2 ** exponent, Infinity, NaN][exception];
}

function isFlopocoNeighbour(code, value, wE, wF) {
  const [result, smallest, beyond] = [
    flopocoValue(code, wE, wF),
    2 ** (1 - 2 ** (wE - 1)),
    2 ** (2 ** (wE - 1) + 1),
  ];
  if (Number.isNaN(value)) return Number.isNaN(result);
  if (value < smallest) return result === 0 || (result === smallest && value > 0);
  const step = 2 ** (Math.floor(Math.log2(Math.min(value, beyond))) - wF);
  return Math.abs(Math.min(result, beyond) - Math.min(value, beyond)) < step / (value < beyond ? 1 : 2);
}

test("exp is faithful on every code of FloPoCo's format with wE = 5 and wF = 7", () => {
  const unit = build('exp', { format: 'ieee-e5m7', encoding: 'flopoco' });
  const cases = times(2 ** 15, (a) => [{ a: BigInt(a) }]).map((items) => ({
    items,
    wanted: unit.design.behaviour.model(items),
  }));
  const wrong = cases.filter(
    ({ wanted }, a) => !isFlopocoNeighbour(Number(wanted.result), Math.exp(flopocoValue(a, 5, 7)), 5, 7),
  );
  expect(wrong.slice(0, 5)).toEqual([]);
  expectCircuitPasses(unit, { cases });
});

// The sweep over every IEEE input vouches for four guard bits only where IEEE results are normal.
test("exp is faithful in the two binades that FloPoCo's fp32 adds", () => {
  const unit = model('exp', { encoding: 'flopoco' });
  for (const [from, to] of [
    [88.7, 89.5],
    [-87.3, -88.1],
  ]) {
    for (let code = fp32.encode(from); code <= fp32.encode(to); code++) {
      const { result } = unit({ a: code | (1n << 32n) });
      if (!isFlopocoNeighbour(Number(result), Math.exp(fp32.decode(code)), 8, 23))
        expect.fail(`input ${code}`);
    }
  }
});

test('exp gives the checked fp32 values, and takes other formats at run time', () => {
  const unit = model('exp', { 'any-format': true });
  const near = [
    [0x3f800000, 0x402df854],
    [0xbf800000, 0x3ebc5ab1],
    [0x42b17217, 0x7f7fff84],
    [0xc2aeac50, 0x007fffe5],
    [0xc2c80000, 0x1a],
  ];
  for (const [a, below] of near) expect([0, 1]).toContain(Number(unit({ a }).result) - below);
  expect([0, 0x42b17218, 0xff800000].map((a) => unit({ a }).result)).toEqual([0x3f800000n, 0x7f800000n, 0n]);
  for (const [a_format, name] of ['fp32', 'bf16', 'fp16', 'e5m2', 'e4m3'].entries())
    expect(unit({ a: format(name).encode(-2.5), a_format })).toEqual(unit({ a: fp32.encode(-2.5) }));
});

test.for([
  { format: 'fp64' },
  { 'table-bits': 8, degree: 1 },
  { 'table-bits': 4, degree: 2 },
  { format: 'ieee-e5m17' },
])('exp %o is faithful on aimed samples', (options) => {
  const type = format(options.format ?? 'fp32');
  const { aimed, model } = build('exp', options).design.behaviour;
  const on = new Enclosures(1200);
  const random = new Random(3);
  for (const items of times(type === fp64 ? 600 : 300, () => aimed(random))) {
    const x = type.decodeExact(items[0].a);
    if (!(Math.abs(type.decode(items[0].a)) < 800)) continue;
    const { low, high } = on.exp(on.scaled(x.sign ? -x.significand : x.significand, x.exponent));
    const end = (significand, mode) =>
      type.round({ kind: 'finite', sign: 0, significand, exponent: -1200 }, mode).code;
    expect([end(low, 'rdn'), end(high, 'rup')]).toContain(model(items).result);
  }
});

test("the seed search's fast fma is the fma unit's", () => {
  const { aimed, model } = build('fma', { format: 'fp32' }).design.behaviour;
  const random = new Random(4);
  for (const items of times(5000, () => aimed(random))) {
    const values = ['a', 'b', 'c'].map((port) => fp32.decode(items[0][port]));
    if (values.every((value) => Math.abs(value) < 1e18))
      expect(fp32.encode(fma32(...values))).toBe(model(items).result);
  }
  expect(candidatesFor(21).filter((seed) => isValidSeed(21, seed))).toEqual([32725]);
});

test('the fp16 seed is correctly rounded, and its sequences miss just the known inputs', () => {
  const seed = model('rsqrt-seed', { format: 'fp16', sign: 'keep' });
  for (let a = 0n; a <= 0x7c00n; a++)
    if (seed({ a }).result !== fp16.encode(1 / Math.sqrt(fp16.decode(a)))) expect.fail(`input ${a}`);
  expect(seed({ a: fp16.encode(-4) }).result).toBe(fp16.encode(-0.5));
  const units = unitsFor('fp16');
  const inputs = times(2048, (i) => fp16.decode(0x3c00 + i));
  const unfaithful = (compute, reference) =>
    inputs.filter((a) => !isNeighbour(fp16, fp16.encode(compute(a)), reference(a))).length;
  expect(unfaithful((a) => units.mul(a, units.seed(a)), Math.sqrt)).toBe(58);
  expect(
    unfaithful(
      (a) => units.mul(units.seed(a), units.seed(a)),
      (a) => 1 / a,
    ),
  ).toBe(266);
  const missed = (sequence, reference) =>
    codes(inputs.filter((a) => fp16.encode(sequence(units, a)) !== fp16.encode(reference(a))));
  const codes = (values) => values.map((a) => fp16.encode(a));
  expect(missed(sqrt16, Math.sqrt)).toEqual([]);
  expect(missed(reciprocal16, (a) => 1 / a)).toEqual([0x4344n, 0x43ffn]);
});

test('the fp32 sequences keep their guarantees on the real models', () => {
  const units = unitsFor('fp32');
  const random = new Random(5);
  for (const a of times(400, () => Math.fround((1 + random.fraction()) * 2 ** random.between(-30, 30)))) {
    expect(isNeighbour(fp32, fp32.encode(rsqrt32(units, a)), 1 / Math.sqrt(a))).toBe(true);
    expect([sqrt32(units, a), reciprocal32(units, a)]).toEqual([Math.sqrt(a), 1 / a].map(Math.fround));
  }
});
