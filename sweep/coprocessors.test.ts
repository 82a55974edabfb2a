import { expect, test } from 'vitest';
import { Replay, replayRandom } from '../src/machines/coprocessor/replay/replay.js';
import { runOperations } from '../src/machines/unum4/unit.js';
import { scalarFormat } from '../src/numbers/formats/names.js';
import { build, expectCircuitPasses, expectVerilogPasses } from '../test/support/hardware.js';
import {
  examplesOn,
  harnessOf,
  IEEE_TYPES,
  suitesOf,
  testFloatCases,
} from '../test/units/coprocessor/support.js';

test.for([
  ['vp-fpu', {}],
  ['unum-coprocessor', {}],
  ['unum-coprocessor', { profile: 'smurf' }],
])('%s %j replays the examples and random programs in Verilator', ([name, options], context) => {
  const drive = (bench, random) => {
    examplesOn(name, options)(bench, random);
    replayRandom(harnessOf(name, options), bench, random, 8000);
  };
  return expectVerilogPasses(context, build(name, options), { drive }, 'verilator');
});

test.for(IEEE_TYPES)("vp-fpu passes TestFloat's %s vectors", (type, context) => {
  const drive = (bench) => {
    const replay = new Replay(harnessOf('vp-fpu', { bits: 64 }), bench);
    for (const { commands, result } of suitesOf(type).flatMap((suite) => [
      ...testFloatCases(context, type, ...suite),
    ]))
      expect(commands.map((command) => replay.issue(command).value).at(-1)).toBe(result);
    replay.finish();
  };
  expectCircuitPasses(build('vp-fpu', { bits: 64 }), { drive });
});

test.each(['rne', 'rdn'])('unum4-fpu at ⟨8,2⟩ with %s is right on every pair', (round) => {
  const operations = Array.from({ length: 2 ** 18 }, (_, i) => [
    i >> 16,
    BigInt((i >> 8) & 255),
    BigInt(i & 255),
  ]);
  const drive = (bench) => runOperations({ format: scalarFormat('unum4-n8k2'), round }, bench, operations);
  expectCircuitPasses(build('unum4-fpu', { format: 'unum4-n8k2', round }), { drive });
});
