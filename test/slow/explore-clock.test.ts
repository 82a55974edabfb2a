import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findUnit } from '../../src/catalogue.js';
import { settle } from '../../src/generator/flow/settle.js';
import { dot, format } from '../../src/index.js';
import { Random } from '../../src/numbers/formats/random.js';
import { behaviourFor, errorsOf } from '../../src/tools/explore/contender.js';
import { inBlocks } from '../../src/tools/explore/quantised.js';
import { Workload } from '../../src/tools/explore/workload.js';
import { safetensors } from '../io/files.js';
import { refusal, runJson } from '../support/cli.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const [e4m3, fp32] = ['e4m3', 'fp32'].map(format);

function matrix(seed, rows, columns, size = 1) {
  const random = new Random(seed);
  const draw = () => Math.fround(size * (random.fraction() - 0.5) * 2 ** random.between(-5, 3));
  return Array.from({ length: rows }, () => Array.from({ length: columns }, draw));
}

const [A, B] = [matrix(1, 6, 64), matrix(2, 5, 64)];

function workspace() {
  const cwd = scratch();
  for (const [name, rows] of Object.entries({ 'a.csv': A, 'b.csv': B }))
    writeFileSync(join(cwd, name), rows.map((row) => row.join()).join('\n'));
  return { cwd, env: { ...process.env, ACCUMULUS_CACHE: join(cwd, 'cache') } };
}
const explore = (words, at) =>
  runJson(['explore', 'a.csv', 'b.csv', '--transpose', 'b', ...words.split(' ')], at);
const optionOf = ({ gen }, name) => Number(gen[gen.indexOf(name) + 1]);

test.for([
  ['window-dot', { in: 'e4m3', lanes: 3, msb: 6, lsb: -7 }],
  ['window-dot', { in: 'e4m3', msb: 3, lsb: -4 }],
  ['matmul-tile', { in: 'e4m3', rows: 1, columns: 2, msb: 6, lsb: -7 }],
  ['block-dot', { in: 'nvfp4', lanes: 8, msb: 30, lsb: 12 }],
  ['block-dot', { in: 'mxfp4', lanes: 8, msb: 7, lsb: -4 }],
  ['block-dot', { in: 'nvfp4', lanes: 4 }],
  ['exact-dot', { in: 'e4m3' }],
  ['fp8-dot', { in: 'e4m3' }],
  ['macc', { in: 'e4m3', out: 'fp32' }],
])("the quick form of %s %j has its model's errors", ([name, options]) => {
  const settled = settle(findUnit(name), options);
  const { formats, blocks, isExact, inNumbers } = settled.design.behaviour.data;
  const sources = [A, B].map((rows, i) => {
    const source = {
      format: formats[i],
      count: rows.length,
      length: 64,
      code: (row, k) => formats[i].encode(rows[row][k]),
    };
    return blocks ? inBlocks(source, blocks[i]) : source;
  });
  const workload = new Workload(sources, fp32);
  const quick = behaviourFor(settled, workload);
  const slow = { ...quick, data: { ...quick.data, isExact: false, inNumbers: undefined } };
  expect(isExact || inNumbers).toBeTruthy();
  expect(errorsOf(quick, workload, 0, 30)).toEqual(errorsOf(slow, workload, 0, 30));
});

test('a loss in dB buys a narrower window, and the ratio is against the unquantised data', () => {
  const at = workspace();
  const [exact, cheap] = ['--max-ulp 0', '--max-loss 0.1'].map((goal) =>
    explore(`--in e4m3 --units window-dot --synth 0 ${goal}`, at),
  );
  const rounded = (row) => row.map((value) => e4m3.decode(e4m3.encode(value)));
  const pairs = A.flatMap((a) => B.map((b) => [dot(a, b), dot(rounded(a), rounded(b), { out: 'fp32' })]));
  const energy = (of) => pairs.reduce((sum, pair) => sum + of(pair) ** 2, 0);
  const level = 10 * Math.log10(energy(([truth]) => truth) / energy(([truth, got]) => got - truth));
  expect(exact.recommended.sqnr).toBeCloseTo(level, 6);
  expect(cheap.recommended.sqnr).toBeGreaterThanOrEqual(level - 0.1);
  expect(optionOf(cheap.recommended, '--lsb')).toBeGreaterThan(optionOf(exact.recommended, '--lsb') + 3);
  expect(cheap.designs.filter(({ useless, pareto }) => useless && pareto)).toEqual([]);
  const roomy = explore('--in e4m3 --units window-dot --synth 0 --headroom 4', at);
  expect(optionOf(roomy.recommended, '--msb')).toBe(optionOf(exact.recommended, '--msb') + 3);
});

test('under a clock every design keeps up, and --emit writes the one that is recommended', (context) => {
  needTool(context, 'yosys');
  const at = workspace();
  const words =
    '--in e4m3 --mhz 250 --lanes 2 --min-sqnr 20 --units window-dot,float-dot,fixed-dot --emit unit';
  const { designs, recommended } = explore(words, at);
  expect(
    new Set(designs.map(({ gen, termsPerCycle, mhz }) => [gen[0], termsPerCycle, mhz > 237].join())),
  ).toEqual(new Set(['window-dot,2,true']));
  expect(runJson(['synth', 'unit'], at)).toMatchObject({
    luts: recommended.luts,
    mhz: recommended.mhz,
    cached: true,
  });
  expect(refusal(['explore', 'a.csv', '--mhz', '400', '--units', 'float-sum'], at)).toMatch(
    /no unit .* 400 MHz/,
  );
});

test('blocks, scales, a second format and tiles each find their units', () => {
  const at = workspace();
  const units = (words) =>
    [
      ...new Set(explore(`${words} --synth 0`, at).designs.map(({ gen, input }) => `${gen[0]} ${input}`)),
    ].sort();
  expect(units('--in mxfp4,e4m3 --min-sqnr 5 --units block-dot,window-dot')).toEqual([
    'block-dot mxfp4',
    'window-dot e4m3',
  ]);
  expect(units('--in e4m3 --tile 1x2')).toEqual(['matmul-tile e4m3']);
  const mixed = (more) =>
    explore(`--in fp16 --in-b int4 --max-loss 1 --units window-dot --synth 0${more}`, at).recommended;
  expect(mixed(' --scale channel')).toMatchObject({ input: 'fp16 × int4' });
  expect(mixed(' --scale channel').sqnr).toBeGreaterThan(mixed('').sqnr + 3);
});

test('a model gets one unit for all its layers', () => {
  const at = workspace();
  const layers = {
    'small.x': A,
    'small.w': matrix(3, 4, 64, 0.25),
    'large.x': A,
    'large.w': matrix(4, 4, 64, 32),
  };
  const [header, data] = [{}, Object.values(layers).map((rows) => Float32Array.from(rows.flat()))];
  let end = 0;
  for (const [name, { length }] of Object.entries(layers)) {
    header[name] = { dtype: 'F32', shape: [length, 64], data_offsets: [end, end + 256 * length] };
    end += 256 * length;
  }
  writeFileSync(join(at.cwd, 'm.safetensors'), safetensors(header, ...data));
  const args = (pattern) => [
    'explore',
    'm.safetensors:*.x',
    `m.safetensors:${pattern}`,
    ...'--transpose b --in e4m3 --max-loss 0.5 --units window-dot --synth 0'.split(' '),
  ];
  const { inputs, recommended } = runJson(args('*.w'), at);
  const { small, large } = Object.fromEntries(inputs[0].layers.map(({ name, window }) => [name, window]));
  expect(large.msb).toBeGreaterThan(small.msb + 4);
  expect(optionOf(recommended, '--msb')).toBe(large.msb);
  expect(optionOf(recommended, '--lsb')).toBeLessThan(large.lsb - 3);
  expect(refusal(args('s*.w'), at)).toMatch(/the layer .* has no tensor in/);
});
