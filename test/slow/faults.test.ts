import { expect, test } from 'vitest';
import { exercise } from '../../src/generator/flow/verify/exercise.js';
import { Random } from '../../src/numbers/formats/random.js';
import { plantedFaults } from '../flow/planted-faults.js';
import { build } from '../support/hardware.js';

// What the vectors miss is tried on every input, so the share is of faults that truly change behaviour.
test.for([
  ['add', { format: 'e5m2', flags: true }],
  ['mul', { format: 'posit8' }],
  ['convert', { in: 'fp16', out: 'e4m3', flags: true }],
])("%s's vectors catch 95%% of the stuck bits that matter", ([name, options]) => {
  const unit = build(name, options);
  const { model } = unit.design.behaviour;
  const everyInput = Array.from({ length: 2 ** 16 }, (_, i) => {
    const items = [name === 'convert' ? { a: BigInt(i) } : { a: BigInt(i >> 8), b: BigInt(i & 255) }];
    return { items, wanted: model(items) };
  });
  let [caught, missed] = [0, 0];
  for (const faulty of plantedFaults(unit, new Random(1), 40)) {
    if (exercise(faulty).failures > 0) caught++;
    else if (exercise(faulty, { cases: everyInput }).failures > 0) missed++;
  }
  expect(caught).toBeGreaterThan(25);
  expect(caught / (caught + missed)).toBeGreaterThanOrEqual(0.95);
});
