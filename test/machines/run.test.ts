import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { refusal, run, runJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { examplePath } from './support.js';

const DOT = ['run', examplePath('xvpfloat/dot.s'), '--machine', 'xvpfloat'];

test('loads files at labels, and prints and saves registers and memory', () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'in.csv'), 'x,y\n1e30,1\n1,2\n3,4\n-1e30,1\n0.5,1\n');
  const options =
    '--set N=5 --load x=in.csv:x --load y=in.csv:y --print p0 --print a2 --print y:2 --save result=out.txt';
  const result = runJson([...DOT, ...options.split(' ')], { cwd });
  expect(result).toMatchObject({ instructions: 51, values: { p0: '14.5', a2: '0', 'y:2': ['1', '2'] } });
  expect(readFileSync(join(cwd, 'out.txt'), 'utf8')).toBe('14.5\n');
  expect(refusal([...DOT, '--load', 'x=in.csv:x'], { cwd })).toContain(
    'in.csv:x has 5 numbers, and x has room for 4',
  );
});

test('traces a program saved with a byte-order mark, and reports its exit code', () => {
  const input = '\ufeffli a0, 0x3c00\r\nfcvt.h.g g2, a0\r\nli a0, 3; li a7, 93; ecall\r\n';
  const { status, stderr } = run(['run', '-', '--machine', 'unum', '--trace'], { input });
  expect(stderr).toMatch(/2: +fcvt\.h\.g g2, a0 +g2 = 1\n.*exited with 3/s);
  expect(status).toBe(1);
});

test('refuses a name that the program lacks', () => {
  expect(refusal([...DOT, '--print', 'p32'])).toContain('"p32" is neither a register nor a label');
  expect(refusal([...DOT, '--set', 'M=1'])).toContain('no symbol "M"');
});

test('verify replays a program into a generated coprocessor', () => {
  const folder = scratch();
  runJson(['gen', 'vp-fpu', '--bits', '64', '-o', folder]);
  // 18 instructions, 3 registers of 2 words read back, and 24 environments.
  expect(runJson(['verify', folder, '--program', examplePath('xvpfloat/dot.s')])).toMatchObject({
    cases: 48,
    failures: 0,
  });
});
