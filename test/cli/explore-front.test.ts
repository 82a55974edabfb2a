import { expect, test } from 'vitest';
import { choose } from '../../src/tools/explore/choose.js';

const errors = (checked, noise) => ({
  checked,
  worstUlp: 1,
  histogram: [0, checked],
  energies: [1e4, noise, 1],
});

function candidate(unit, estimatedArea, sampleNoise, wholeNoise) {
  const sample = errors(10, sampleNoise);
  const onAll = () => errors(1000, wholeNoise);
  const trial = { unit, options: {}, input: 'e4m3', estimatedArea, termsPerCycle: 1, loopMhz: null, sample };
  return { trial, checkAll: onAll, measureAll: onAll };
}

test('the recommended design is on the front, also where a failing one beat it on the sample', async () => {
  const setting = {
    lanes: 1,
    synthesized: 0,
    inputs: [{ format: 'e4m3' }],
    results: 1000,
    maxUlp: null,
    maxLoss: 0.1,
  };
  const { recommended } = await choose(setting, [
    candidate('lucky', 100, 0.99, 2),
    candidate('sound', 120, 1, 1),
  ]);
  expect(recommended).toMatchObject({ gen: ['sound'], pareto: true });
});
