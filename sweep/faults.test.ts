import { expect, test } from 'vitest';
import { chooseCases } from '../src/generator/flow/verify/cases.js';
import { exercise } from '../src/generator/flow/verify/exercise.js';
import { Random } from '../src/numbers/formats/random.js';
import { plantedFaults } from '../test/flow/planted-faults.js';
import { build } from '../test/support/hardware.js';

// These have too many inputs to try, so a fault counts as real when 25 times the cases can show it.
test.for([
  ['add', { format: 'fp32' }, 50_000],
  ['fma', { format: 'fp16', round: 'dynamic', flags: true, latency: 3 }, 50_000],
  ['fma', { format: 'fp32' }, 50_000],
  ['exact-dot', { in: 'e4m3', out: 'fp16', lanes: 2, latency: 3, 'max-terms': 64 }, 6000],
  ['exact-sum', { format: 'fp32' }, 6000],
])('%s %o', ([name, options, many]) => {
  const unit = build(name, options);
  const longRun = [...chooseCases(unit.design.behaviour, unit.unit.protocol, new Random(2), many)];
  let [caught, missed] = [0, 0];
  for (const faulty of plantedFaults(unit, new Random(1), 200)) {
    if (exercise(faulty).failures > 0) caught++;
    else if (exercise(faulty, { cases: longRun }).failures > 0) missed++;
  }
  console.log(`${name} ${JSON.stringify(options)}: ${caught} of ${caught + missed} caught`);
  expect(caught / (caught + missed)).toBeGreaterThanOrEqual(0.95);
});
