import { expect, test } from 'vitest';
import { exercise } from '../../../src/generator/flow/verify/exercise.js';
import { commandOf, Replay, replayRandom } from '../../../src/machines/coprocessor/replay/replay.js';
import { Hart } from '../../../src/machines/coprocessor/riscv/hart.js';
import { assembleFor } from '../../../src/machines/coprocessor/riscv/program.js';
import { cyclesOnCircuit } from '../../../src/machines/coprocessor/riscv/trace.js';
import { XVPFLOAT } from '../../../src/machines/coprocessor/xvpfloat/model.js';
import { example } from '../../machines/support.js';
import { build, expectCircuitPasses } from '../../support/hardware.js';
import { examplesOn, harnessOf, IEEE_TYPES, suitesOf, testFloatCases } from './support.js';

const command = (name, values, operand) => commandOf(XVPFLOAT, name, values, operand);

test.for(IEEE_TYPES)("Xvpfloat passes TestFloat's sums and products in %s", (type, context) => {
  for (const [operation, mode, wide] of [...suitesOf(type), ['mul', 'rne', true]]) {
    const model = XVPFLOAT.start(128);
    const cases = [...testFloatCases(context, type, operation, mode, wide)];
    const wrong = cases.find(
      ({ commands, result }) =>
        commands.map(({ word, operand }) => model.execute(word, operand).value).at(-1) !== result,
    );
    expect(cases.length).toBeGreaterThan(1000);
    expect(wrong).toBeUndefined();
  }
});

test('the SMURF profile runs its example and random programs', () => {
  const options = { bits: 64, profile: 'smurf' };
  const drive = (bench, random) => {
    examplesOn('unum-coprocessor', options)(bench, random);
    replayRandom(harnessOf('unum-coprocessor', options), bench, random, 200);
  };
  expectCircuitPasses(build('unum-coprocessor', options), { drive });
});

test('a replay notices a unit that differs from its model', () => {
  const harness = harnessOf('vp-fpu', { bits: 64 });
  const start = (bits) => {
    const model = XVPFLOAT.start(bits);
    const [add, subtract] = ['padd', 'psub'].map((name) => command(name, [0, 0, 0, 0]).word);
    return {
      execute: (word, ...rest) =>
        model.execute(word >>> 25 === subtract >>> 25 ? word ^ add ^ subtract : word, ...rest),
    };
  };
  const drive = (bench, random) =>
    replayRandom({ ...harness, extension: { ...XVPFLOAT, start } }, bench, random, 400);
  expect(exercise(build('vp-fpu', { bits: 64 }), { drive }).failures).toBeGreaterThan(0);
});

test.each([
  ['vp-fpu', 1],
  ['unum-coprocessor', 4],
])('%s at 512 bits has %i multipliers of 64 bits, and no adder of a whole mantissa', (name, count) => {
  const unit = build(name);
  const ofKind = (...kinds) => unit.circuit.signals.filter(({ op }) => kinds.includes(op.kind));
  expect(
    ofKind('mul')
      .map(({ width }) => width)
      .filter((width) => width > 64),
  ).toEqual(Array(count).fill(128));
  expect(Math.max(...ofKind('add', 'sub', 'lt').map(({ operands }) => operands[0].width))).toBe(132);
});

test('vp-fpu takes the cycles that run counts, and overlaps instructions', () => {
  const drive = (bench) => {
    const replay = new Replay(harnessOf('vp-fpu', { bits: 256 }), bench);
    const timed = (...commands) => {
      replay.drain();
      const start = replay.cycles;
      const counted = commands.reduce((sum, each) => sum + replay.issue(each).cycles, 0);
      replay.drain();
      return { measured: replay.cycles - start - 1, counted };
    };
    for (const chunks of [1, 2, 4]) {
      replay.run([
        command('pser', [0, 1], BigInt(64 * chunks - 1)),
        command('pser', [8, 1], BigInt(64 * chunks - 1) | (10n << 24n)),
        command('pmv.x.p', [1, 1, 31], BigInt((chunks - 1) << 18)),
        command('pmv.x.p', [1, 1, chunks - 1], 1n),
      ]);
      const others = [
        command('pmv.p.p', [3, 1]),
        command('pcvt.p.d', [1, 1, 0]),
        command('pcvt.d.p', [3, 1]),
        command('pcmp.eq', [1, 1, 1]),
      ];
      const piped = [
        command('pmul', [2, 1, 1, 0]),
        command('padd', [2, 1, 1, 0]),
        command('pse', [1, 0, 1, 0]),
        command('ple', [2, 0, 1, 0]),
      ];
      const times = [...others, ...piped].map((each) => timed(each));
      expect(times.map(({ measured }) => measured)).toEqual(times.map(({ counted }) => counted));
      const together = timed(piped[0], piped[1], piped[1], piped[3]);
      expect(together.measured).toBeLessThan(together.counted / 2);
    }
  };
  expectCircuitPasses(build('vp-fpu', { bits: 256 }), { drive });
});

test('run takes the cycles of vp-fpu for whole programs', () => {
  const harness = harnessOf('vp-fpu', { bits: 256 });
  const burst = (line) => `${line};`.repeat(20);
  const programs = [
    ...['dot.s', 'reciprocal.s', 'matvec.s'].map((name) => [example(`xvpfloat/${name}`), { LONGEST: 256n }]),
    [example('xvpfloat/cg.s'), { LONGEST: 256n, ITERATIONS: 1n }],
    // A slow product fills the scoreboard, and loads and stores wait for each other.
    [
      `li t0, 255 | (10 << 24); pser evp0, t0; la a0, third; ple p1, evp0, a0
       ${burst(`pmul p2, p1, p1, ec0; ${burst('pmv.p.p p3, p1')} nop`)}
       ${burst('pse p1, evp0, a0; ple p4, evp0, a0')} ${burst('ple p4, evp0, a0')}
       .data; third: .vpfloat 256, 11, 0.${'3'.repeat(100)}`,
      {},
    ],
  ];
  const drive = (bench) => {
    for (const [text, symbols] of programs) {
      const program = assembleFor(XVPFLOAT, { name: 'test.s', text }, new Map(Object.entries(symbols)));
      const hart = new Hart(program, XVPFLOAT.start(256));
      hart.run();
      expect(hart.clock.cycles / cyclesOnCircuit(harness, bench, program)).toBeCloseTo(1, 1);
    }
  };
  expectCircuitPasses(build('vp-fpu', { bits: 256 }), { drive });
});
