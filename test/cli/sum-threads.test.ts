import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openOperand } from '../../dist/cli/accumulate.js';
import { sumOnThreads } from '../../dist/cli/sum-threads.js';
import { run } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const rows = Array.from({ length: 300 }, (_, i) => `r${i},${i % 50 === 7 ? 'NA' : `${i}.1`}`);

test.for([
  ['missing cells, an empty row and a subtotal', rows.with(120, '').with(250, 'Subtotal,5'), true],
  ['a word in the last part', rows.with(280, 'r,twelve'), false],
  ['a total at the end', [...rows, 'Total,1'], false],
  ['a quoted cell of many lines', rows.with(150, `"${'a,1\n'.repeat(2000)}",2`), false],
])('threads change nothing for a table with %s', async ([, lines, isSplit]) => {
  const path = join(scratch(), 't.csv');
  writeFileSync(path, `name,x\n${lines.join('\n')}\n`);
  const [alone, shared] = ['1', '3'].map((threads) => run(['sum', path, '--json', '--threads', threads]));
  expect(shared).toEqual(alone);
  const total = await sumOnThreads(path, await openOperand(path, {}, 1), { threads: 3 });
  expect(total?.round()).toBe(isSplit ? Number(JSON.parse(alone.stdout).value) : undefined);
});
