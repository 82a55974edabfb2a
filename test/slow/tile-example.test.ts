import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { needTool } from '../support/needs.js';

test('the shipped layer goes through a tile in Verilator', (context) => {
  needTool(context, 'verilator');
  const example = fileURLToPath(new URL('../../examples/matmul-tile.mjs', import.meta.url));
  expect(execFileSync(process.execPath, [example], { encoding: 'utf8' })).toMatch(/^120 of 120 results/);
});
