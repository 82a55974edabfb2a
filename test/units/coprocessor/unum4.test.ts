import { expect, test } from 'vitest';
import { cyclesOf, modelOf, runOperations } from '../../../src/machines/unum4/unit.js';
import { scalarFormat } from '../../../src/numbers/formats/names.js';
import { build, expectCircuitPasses } from '../../support/hardware.js';

const format = scalarFormat('unum4-n32k4');

test.each([
  ['rne', [13, 13, 45, 11], 0x2aaaaab1n],
  ['rdn', [12, 12, 41, 10], 0x2aaaaaa1n],
])('⟨32,4⟩ with %s takes the published cycles', (round, cycles, minusThird) => {
  const params = { format, round };
  expect([0, 1, 2, 3].map((op) => cyclesOf(params, op))).toEqual(cycles);
  expect(modelOf(params, [2, format.encode(-1), format.encode(3)]).o).toBe(minusThird);
  const unit = build('unum4-fpu', { round });
  expectCircuitPasses(unit, { cases: 200 });
});

test('raises each exception', () => {
  const { maxCode, minCode, zeroCode } = format;
  const result = (...operation) => Object.values(modelOf({ format, round: 'rne' }, operation));
  const tiny = format.encode('1e-9000');
  expect([
    result(0, maxCode, maxCode),
    result(3, tiny, tiny),
    result(2, 0n, zeroCode),
    result(2, zeroCode, zeroCode),
  ]).toEqual([
    [maxCode, 1n, 0n, 0n],
    [zeroCode, 0n, 1n, 0n],
    [minCode, 0n, 0n, 1n],
    [zeroCode, 0n, 0n, 1n],
  ]);
});

test.each(['rne', 'rdn'])('⟨4,1⟩ with %s is right on every pair', (round) => {
  const operations = Array.from({ length: 1024 }, (_, i) => [i >> 8, BigInt((i >> 4) & 15), BigInt(i & 15)]);
  const drive = (bench) => runOperations({ format: scalarFormat('unum4-n4k1'), round }, bench, operations);
  expectCircuitPasses(build('unum4-fpu', { format: 'unum4-n4k1', round }), { drive });
});
