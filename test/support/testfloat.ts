import { readFileSync } from 'node:fs';
import { needData } from './needs.js';

export const TESTFLOAT_MODES = {
  rne: 'near_even',
  rmm: 'near_maxMag',
  rtz: 'minMag',
  rdn: 'min',
  rup: 'max',
};

/** The vectors of one Berkeley TestFloat file. Its flags are in the same order as ours. */
export function testFloatVectors(context, operation, mode) {
  const text = readFileSync(
    needData(context, 'testfloat', `${operation}_${TESTFLOAT_MODES[mode]}.txt`),
    'utf8',
  );
  return text
    .trim()
    .split('\n')
    .map((line) => {
      const words = line
        .trim()
        .split(' ')
        .map((word) => BigInt(`0x${word}`));
      return { operands: words.slice(0, -2), result: words.at(-2), flags: Number(words.at(-1)) };
    });
}
