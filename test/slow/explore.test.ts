import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findUnit } from '../../src/catalogue.js';
import { settle } from '../../src/generator/flow/settle.js';
import { casesFromRows } from '../../src/generator/flow/verify/cases.js';
import { dot, sum } from '../../src/index.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Random } from '../../src/numbers/formats/random.js';
import { explore, exploreShard, joinParts } from '../../src/tools/explore/explore.js';
import { summarize, tableRow } from '../../src/tools/explore/summary.js';
import { refusal, run, runJson } from '../support/cli.js';
import { build, expectVerilogPasses } from '../support/hardware.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const [e4m3, fp16] = ['e4m3', 'fp16'].map((name) => scalarFormat(name));

function matrix(seed, rows, columns) {
  const random = new Random(seed);
  const draw = () => e4m3.decode(e4m3.encode((random.fraction() - 0.5) * 2 ** random.between(-5, 3)));
  return Array.from({ length: rows }, () => Array.from({ length: columns }, draw));
}

const source = (rows) => ({
  format: e4m3,
  count: rows.length,
  length: rows[0].length,
  code: (row, index) => e4m3.encode(rows[row][index]),
});

function question(operands, more = {}) {
  const sources = operands.map(source);
  return {
    names: ['x'],
    layers: [{ name: 'x', original: sources, rounded: [sources] }],
    output: fp16,
    maxUlp: 0,
    lanes: 1,
    synthesized: 0,
    ...more,
  };
}

const optionsOf = (words) =>
  Object.fromEntries(
    words.flatMap((word, i) => {
      const next = words[i + 1];
      return word.startsWith('--')
        ? [[word.slice(2), next === undefined || next.startsWith('--') ? true : next]]
        : [];
    }),
  );

test.for(['sum', 'dot'])('what it says of each %s design is what the Verilog does', async (kind, context) => {
  const [as, bs] = [matrix(1, 3, 11), matrix(2, 2, 11)];
  const { designs } = await explore(question(kind === 'dot' ? [as, bs] : [as]));
  const pairs = kind === 'dot' ? as.flatMap((a) => bs.map((b) => [a, b])) : as.map((a) => [a]);
  const rows = pairs.map((pair) => pair.map((row) => row.map((value) => e4m3.encode(value))));
  const references = pairs.map(([a, b]) =>
    fp16.encode(b ? dot(a, b, { out: 'fp16' }) : sum(a, { out: 'fp16' })),
  );
  expect(new Set(designs.map(({ worstUlp }) => worstUlp)).size).toBeGreaterThan(2);

  const simulated = new Set();
  for (const {
    gen: [name, ...words],
    worstUlp,
    correct,
  } of designs) {
    const { behaviour } = settle(findUnit(name), optionsOf(words)).design;
    const errors = rows.map((row, i) => {
      const steps =
        fp16.ordinal(fp16.round(behaviour.data.feed(row, behaviour.model)).code) -
        fp16.ordinal(references[i]);
      return Math.abs(Number(steps));
    });
    expect({ worstUlp, correct }, `${name} ${words}`).toEqual({
      worstUlp: Math.max(...errors),
      correct: errors.filter((error) => error === 0).length / errors.length,
    });
    if (simulated.has(name)) continue;
    simulated.add(name);
    await expectVerilogPasses(context, build(name, optionsOf(words)), {
      cases: casesFromRows(behaviour, name, rows),
    });
  }
});

test('a design that passes on the sample alone is not recommended', async () => {
  const rows = Array.from({ length: 230 }, () => Array(1000).fill(1));
  // The last result in the scattered order lies outside the sample of 200.
  rows[87] = [2 ** -9, ...Array(999).fill(0)];
  const result = await explore(question([rows], { units: ['window-sum'] }));
  expect(result.sampled).toBe(200);
  expect(result.designs.some((design) => design.worstUlp > 0 && design.checked > 200)).toBe(true);
  expect(result.recommended).toMatchObject({ worstUlp: 0, checked: 230 });
  expect(optionsOf(result.recommended.gen).lsb).toBe('-9');
});

test('where no design passes, the nearest runs on all the data, and samples are marked', async () => {
  const rows = Array.from({ length: 230 }, () => [448, 448, 448, 448, 448, 1, 1, ...Array(993).fill(0)]);
  rows[87] = [...Array(5).fill(448), ...Array(995).fill(1)];
  const unit = findUnit('float-sum');
  const inFp16 = { ...unit, candidates: (job) => unit.candidates(job).filter(({ acc }) => acc === 'fp16') };
  const asked = question([rows], { units: [inFp16] });
  const result = await explore(asked);
  // In fp16, 2240 + 1 is 2240.
  expect(result.nearest).toMatchObject({ worstUlp: 498, checked: 230, sampled: false });
  expect(summarize(result).answer).toMatch(/worst error 498 ulp/);
  const parts = [1, 2].map((index) => exploreShard(asked, { index, count: 2 }).content);
  expect(await joinParts(parts)).toEqual(result);

  const mixed = await explore(question([rows], { units: [inFp16, 'exact-sum'] }));
  const floating = mixed.designs.find(({ gen }) => gen[0] === 'float-sum');
  expect([floating.sampled, tableRow(mixed, floating)[2]]).toEqual([true, '≥1']);
});

test('a unit that explore has never heard of takes part', async () => {
  const newcomer = { ...findUnit('float-sum'), name: 'newcomer' };
  const { designs } = await explore(question([matrix(3, 2, 5)], { units: [newcomer] }));
  expect(new Set(designs.map(({ gen }) => gen[0]))).toEqual(new Set(['newcomer']));
});

function workspace(name = 'a.csv') {
  const cwd = scratch();
  const csv = (rows) => `${rows.map((row) => row.join()).join('\n')}\n`;
  writeFileSync(join(cwd, name), csv(matrix(4, 4, 20)));
  writeFileSync(join(cwd, 'b.csv'), csv(matrix(5, 20, 3)));
  const args = [
    'explore',
    name,
    'b.csv',
    '--in',
    'e4m3',
    '--out',
    'fp16',
    '--units',
    'window-dot,float-dot',
    '--synth',
    '0',
  ];
  return { args, at: { cwd, env: { ...process.env, ACCUMULUS_CACHE: join(cwd, 'cache') } } };
}

test('shards merge to the single run, and a wrong set of them is named', () => {
  const { args, at } = workspace();
  for (const k of [1, 2])
    expect(run([...args, '--shard', `${k}/2`, '--partial', `p${k}`], at).status).toBe(0);
  const whole = runJson(args, at);
  expect(runJson(['merge', 'p2', 'p1'], at)).toEqual(whole);
  expect(refusal(['merge', 'p1'], at)).toMatch(/part 2\/2 is missing/);
  run([...args, '--max-ulp', '3', '--shard', '2/2', '--partial', 'other'], at);
  expect(refusal(['merge', 'p1', 'other'], at)).toMatch(/other is from another job.*--max-ulp/);

  writeFileSync(join(at.cwd, 'saved.json'), JSON.stringify(whole));
  expect(runJson(['merge', 'saved.json'], at)).toEqual(whole);
  writeFileSync(join(at.cwd, 'saved.json'), JSON.stringify({ ...whole, terms: 1 }));
  expect(refusal(['merge', 'saved.json'], at)).toMatch(/checksum/);
});

test('a second run takes its measurements from the cache, and survives a damaged one', () => {
  const { args, at } = workspace();
  const first = runJson(args, at);
  const folder = join(at.cwd, 'cache', 'explore');
  const [damaged, ...others] = readdirSync(folder).map((name) => join(folder, name));
  writeFileSync(damaged, '{"check":');
  // An entry that is computed again loses this mark.
  for (const path of others) writeFileSync(path, `${readFileSync(path, 'utf8')} `);
  expect(runJson(args, at)).toEqual(first);
  expect(others.every((path) => readFileSync(path, 'utf8').endsWith(' '))).toBe(true);
});

test('the recommendation is synthesized, and the report keeps names as text', (context) => {
  needTool(context, 'yosys');
  const { args, at } = workspace('<img src=x>.csv');
  const { recommended, designs } = runJson([...args, '--synth', '1', '-o', 'report.html'], at);
  expect(recommended).toMatchObject({ estimated: false, pareto: true, worstUlp: 0, correct: 1 });
  expect(recommended.cost).toBe(Math.min(...designs.filter((d) => d.worstUlp === 0).map((d) => d.cost)));
  run(['gen', ...recommended.gen, '-o', 'unit'], at);
  expect(runJson(['synth', 'unit'], at)).toMatchObject({ luts: recommended.cost, cached: true });
  expect(runJson(['verify', 'unit', '--data', args[1], 'b.csv'], at)).toMatchObject({
    cases: 12,
    failures: 0,
  });
  const report = readFileSync(join(at.cwd, 'report.html'), 'utf8');
  expect(report).toContain('&#60;img src=x&#62;.csv');
  expect(report).not.toMatch(/<img|<script|<link/);
});

test('shapes that do not fit, and a target that nothing meets, are explained', () => {
  const { args, at } = workspace();
  expect(refusal(['explore', 'a.csv', 'a.csv'], at)).toMatch(/4.20.*4.20.*--transpose b/);
  writeFileSync(join(at.cwd, 'c.csv'), '1e30\n1\n-1e30\n');
  const hopeless = run(['explore', 'c.csv', '--units', 'float-sum', ...args.slice(-2)], at);
  expect(hopeless.stdout).toMatch(/No design is within 0 ulp. The nearest is float-sum/);
});
