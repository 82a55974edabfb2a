import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { SMURF, UNUM } from '../../src/machines/coprocessor/unum/model.js';
import { XVPFLOAT } from '../../src/machines/coprocessor/xvpfloat/model.js';
import { assembleTensorProgram } from '../../src/machines/tensor/assembler/assemble.js';
import { runTensorProgram } from '../../src/machines/tensor/assembler/run.js';
import { Random } from '../../src/numbers/formats/random.js';
import { example, execute } from './support.js';

/** Set FUZZ_ROUNDS for a longer run. */
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 120);
const SCRAPS = [
  '',
  '\n',
  '\0',
  'é',
  ...'- ( ) " / % : . , 0 -1 65536 1e999 1<<62 0x 9b /* __proto__'.split(' '),
];

function onTensorArray(text) {
  const shapes = new Map(['x', 'y', 'A', 'B'].map((name) => [name, name < 'a' ? [3, 3] : [1, 9]]));
  const program = assembleTensorProgram({ name: 'test.s', text }, new Map(), shapes);
  const zeros = ({ name, shape }) => [name, new Array(shape[0] * shape[1]).fill(0n)];
  runTensorProgram(program, new Map(program.tensors.map(zeros)), { mostCycles: 2000 });
}

test.for([
  ['xvpfloat/reciprocal.s', (text) => execute(XVPFLOAT, text)],
  ['xvpfloat/dot.s', (text) => execute(XVPFLOAT, text)],
  ['unum/dot.s', (text) => execute(UNUM, text)],
  ['smurf/reciprocal.s', (text) => execute(SMURF, text)],
  ['tensor/distance.s', onTensorArray],
  ['tensor/matmul.s', onTensorArray],
])('a damaged %s runs, or is refused in one line', ([name, run]) => {
  const original = example(name).replace(/# .*/g, '');
  run(original);
  const tokens = original.match(/\s+|\w+|./g);
  const random = new Random(original.length);
  let refused = 0;
  for (let round = 0; round < ROUNDS; round++) {
    const scrap = random.pick(random.pick([SCRAPS, tokens]));
    const text = tokens.with(random.between(0, tokens.length - 1), scrap).join('');
    try {
      run(text);
    } catch (error) {
      expect(error instanceof InputError && !error.message.includes('\n'), `${text}\n${error.stack}`).toBe(
        true,
      );
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(ROUNDS / 4);
});
