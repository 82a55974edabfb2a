import { expect, test } from 'vitest';
import { compile } from '../../src/tools/hls/compile.js';
import { inFunction, marked, SHAPES } from './shapes.js';

const additions = async (text) => (await compile('a.c', text, 'c')).text.split('fpacc_add(&').length - 1;
const loop = (body) => additions(inFunction(marked(body)));
const list = (count, item, between) => Array(count).fill(item).join(between);

test.each(Object.keys(SHAPES))('%s: 1,000 are all transformed', async (shape) => {
  expect(await additions(SHAPES[shape](1000))).toBe(shape.includes('else') ? 1001 : 1000);
});

test('a flat list is not nesting', async () => {
  expect(await loop(`s = s + ${list(1000, 'x[i] * x[i]', ' + ')};`)).toBe(1000);
  expect(await loop(`s += sqrt(${list(20_000, 'x[i]', ' - ')});`)).toBe(1);
  expect(await loop(`s += (${list(20_000, 'x[i]', ' - ')}) * 2;`)).toBe(1);
  expect(await loop(`if (${list(5000, 'i', ' || ')}) ${list(5000, 's += 1', ', ')};`)).toBe(5000);
  expect(await loop(`t = x[i] * 2; ${list(999, 't += x[i];', ' ')} s += t;`)).toBe(1000);
});

test.each([
  [`s += ${list(1001, 'x[i]', ' + ')};`, /more than 1000 terms/],
  [`t = x[i] * 2; ${list(40, 't = t + t;', ' ')} s += t;`, /more than 1000 terms/],
  [`s += ${'('.repeat(20_000)}x[i]${')'.repeat(20_000)};`, /the code nests more than 1000 deep/],
  [`t = x[i] * 2; ${list(20_000, 't = t;', ' ')} s += t;`, /this sum nests more than 1000 deep/],
  [`t = x[i] * 2; ${list(20_000, 't = t + 1;', ' ')} s += t;`, /this sum nests more than 1000 deep/],
])('past a limit %#', async (body, message) => {
  await expect(loop(body)).rejects.toThrow(message);
});
