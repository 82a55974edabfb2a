import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { findUnit } from '../../src/catalogue.js';
import { anticipateDifference, anticipateSum, stickyTree } from '../../src/generator/blocks/index.js';
import { elaborate } from '../../src/generator/flow/elaborate.js';
import { settle } from '../../src/generator/flow/settle.js';
import { exercise } from '../../src/generator/flow/verify/exercise.js';
import { Circuit } from '../../src/generator/hdl/circuit.js';
import { input } from '../../src/generator/hdl/signal.js';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { packLanes } from '../../src/generator/kit/model/lanes.js';
import { model } from '../../src/hardware.js';
import { dot } from '../../src/index.js';
import { bitLength } from '../../src/numbers/formats/bits.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { termWidth, zonesFor } from '../../src/units/fused/dot-add/compressed.js';
import { build, expectCircuitPasses } from '../support/hardware.js';
import { withOneGuardBit } from './fused-faults.js';

const architectures = (unit) => findUnit(unit).architectures.map(({ name }) => name);

function given(width, as, bs, more, result) {
  const port = (codes) => packLanes(codes.map(BigInt), width);
  return { items: [{ a: port(as), b: port(bs), ...more }], wanted: { result } };
}

/** The blocks that a signal lies in, and those behind it as far back as the inputs. */
function blocksBehind(signals) {
  const [seen, names] = [new Set(signals), new Set()];
  for (const signal of seen) {
    for (let { scope } = signal; scope; scope = scope.parent) names.add(scope.name);
    for (const operand of signal.operands) seen.add(operand);
  }
  return names;
}

const within = ({ circuit }, name) => circuit.signals.filter(({ scope }) => scope.name === name);
const widestAdder = ({ circuit }) =>
  Math.max(...circuit.signals.filter(({ op }) => op.kind === 'add').map(({ width }) => width));

describe('dot2', () => {
  const lastBit = (result) => given(32, [0x3f800001, 0xbf800002], [0x3f800001, 0x3f800000], {}, result);

  test.for(architectures('dot2'))('%s rounds fp32 once', (arch) => {
    const unit = build('dot2', { format: 'fp32', arch, round: 'dynamic', flags: true });
    const far = given(32, [0x3f800000, 0x30800000], [0x3f800000, 0x3f800000], {}, 0x3f800000n);
    // Sohn's slides send a distant addition to the close path, and miss inexact when rounding down.
    const distant = { ...far, wanted: { ...far.wanted, flags: 1n } };
    expectCircuitPasses(unit, { cases: [lastBit(0x28800000n), distant] });
  });

  test('dot-tree loses the bit that dot2 keeps', () => {
    expectCircuitPasses(build('dot-tree', { format: 'fp32' }), { cases: [lastBit(0n)] });
  });

  test("Yao's far path adds only the top bits, and his near path shifts after its adder", () => {
    const unit = build('dot2', { format: 'fp32', arch: 'dual-path' });
    const adders = (name) => within(unit, name).filter(({ op }) => op.kind === 'add');
    expect(adders('sticky_tree')).toEqual([]);
    expect(within(unit, 'sticky_tree').length).toBeGreaterThan(100);
    expect(new Set(adders('short_add').map(({ width }) => width))).toEqual(new Set([29]));
    expect(blocksBehind(adders('near_path').slice(0, 1)).has('anticipate_sum')).toBe(false);
  });

  test.for(['early-normalize', 'early-dual-path'])('%s normalises before a short adder', (arch) => {
    const unit = build('dot2', { format: 'fp16', arch });
    expect(blocksBehind(within(unit, 'short_add')).has('anticipate_difference')).toBe(true);
    expect(blocksBehind(within(unit, 'anticipate_difference')).has('compressor42')).toBe(false);
    expect(widestAdder(unit)).toBeLessThan(22);
  });

  test.for(['early-normalize', 'early-dual-path'])(
    '%s rounds in its adder where subnormals flush',
    (arch) => {
      const unit = build('dot2', { format: 'fp32', arch, flush: true });
      expect(within(unit, 'round')).toEqual([]);
      expect(blocksBehind(within(unit, 'add_and_round')).has('anticipate_difference')).toBe(true);
      expect(widestAdder(unit)).toBeLessThan(24);
    },
  );

  test('traditional adds both products end to end', () => {
    expect(widestAdder(build('dot2', { format: 'fp32', arch: 'traditional' }))).toBe(4 * 24 + 4);
  });

  test("early-dual-path pipelines into Sohn's three stages", () => {
    const unit = build('dot2', { format: 'bf16', arch: 'early-dual-path', latency: 3 });
    const stages = new Map();
    for (const signal of unit.circuit.signals) {
      const stageOf = (of) => {
        if (!stages.has(of)) stages.set(of, Math.max(0, ...of.operands.map(stageOf)) + Number(of.holdsState));
        return stages.get(of);
      };
      stageOf(signal);
    }
    const stagesOf = (name) => [
      ...new Set(
        within(unit, name)
          .filter(({ op }) => op.kind === 'xor')
          .map((signal) => stages.get(signal)),
      ),
    ];
    expect(['bit_heap', 'anticipate_difference'].map(stagesOf)).toEqual([[0], [1]]);
    expect(
      within(unit, 'short_add')
        .filter(({ op }) => op.kind === 'add')
        .map((signal) => stages.get(signal)),
    ).toEqual([2, 2]);
    expectCircuitPasses(unit, { cases: 40 });
  });

  test('radix has no `*`, and takes as many cycles as its adder has segments', () => {
    const unit = build('dot2', { format: 'fp16', arch: 'radix', segments: 3 });
    expect(unit).toMatchObject({ latency: 3, interval: 3 });
    expect(unit.circuit.signals.some(({ op }) => op.kind === 'mul')).toBe(false);
    expect(within(unit, 'cutset_free_add').filter((signal) => signal.holdsState)).toHaveLength(2);
    expectCircuitPasses(unit, { cases: 60 });
    expect(exercise({ ...unit, interval: 1 }, { cases: 60 }).failures).toBeGreaterThan(0);
  });
});

describe('the blocks behind dot2', () => {
  /** Every value of `count` words. */
  function* exhaustively(count, width, outputsOf) {
    const all = input('all', count * width);
    const simulator = new Simulator(new Circuit({ all }, outputsOf(all.split(width))));
    for (let value = 0; value < 2 ** all.width; value++) {
      simulator.set({ all: BigInt(value) });
      const words = Array.from({ length: count }, (_, i) => (value >> (i * width)) % 2 ** width);
      yield [words, (name) => Number(simulator.get(name))];
    }
  }
  const zerosOf = (value, width) => width - bitLength(BigInt(Math.abs(value)));

  test('the four-input anticipator is exact or one short, also for the digits 1, 2', () => {
    const errors = new Set();
    for (const [[a, b, c, d], get] of exhaustively(4, 4, (w) => ({
      zeros: anticipateDifference(w.slice(0, 2), w.slice(2)),
    })))
      errors.add(zerosOf(a + b - c - d, 5) - get('zeros'));
    expect(errors).toEqual(new Set([0, 1]));
  });

  test('the two-input anticipator is exact or one short', () => {
    const errors = new Set();
    for (const [[a, b], get] of exhaustively(2, 7, (words) => ({ zeros: anticipateSum(words) }))) {
      const sum = Number(BigInt.asIntN(7, BigInt(a + b + 1)));
      if (Math.abs(sum) < 32) errors.add(zerosOf(sum, 6) - get('zeros'));
    }
    expect(errors).toEqual(new Set([0, 1]));
  });

  test('the sticky tree knows the carry and the zero of a sum', () => {
    const wrong = [];
    for (const [[a, b], get] of exhaustively(2, 7, stickyTree))
      if (get('carry') !== (a + b) >> 7 || get('sticky') !== Number((a + b) % 128 > 0)) wrong.push([a, b]);
    expect(wrong).toEqual([]);
  });
});

describe('dot-add', () => {
  const belowPowerOfTwo = given(
    32,
    [1, 0xa6e00000],
    [0x7f000000, 0x26e00000],
    { c: 0x8de00000n },
    0x34800000n,
  );
  const PUBLISHED = [
    ['bf16', given(16, [0xb0e0, 0xb0e0], [0x30e0, 0x30e0], { c: 0x3f800000n }, 0x3f800000n)],
    ['fp32', belowPowerOfTwo],
    ['fp16', given(16, [0x3c00, 0x3c00], [0x3c00, 1], { c: 0xb4000000n }, 0x3f7fffffn)],
  ];

  test.for(architectures('dot-add'))('%s is right where the thesis misrounds or flushes', (arch) => {
    for (const [format, published] of PUBLISHED) {
      const unit = build('dot-add', { in: format, out: 'fp32', arch, round: 'dynamic', flags: true });
      expectCircuitPasses(unit, { cases: [published] });
    }
  });

  test('one guard bit comes out an ulp low', () => {
    const unit = elaborate(withOneGuardBit({ format: 'fp32' }));
    expectCircuitPasses(unit, { cases: [{ ...belowPowerOfTwo, wanted: { result: 0x347fffffn } }] });
  });

  test('the compressed word has the widths of the corrected formulas', () => {
    const [fp16, bf16, fp32] = ['fp16', 'bf16', 'fp32'].map((name) => scalarFormat(name));
    expect([fp32, bf16, fp16].map((format) => termWidth(format, fp32))).toEqual([48, 32, 45]);
    expect([2, 4, 8, 16].map((lanes) => zonesFor(lanes + 1, 48).width)).toEqual([153, 258, 471, 904]);
    const adders = ['full', 'compressed'].map((arch) =>
      widestAdder(build('dot-add', { format: 'fp32', arch })),
    );
    expect(adders).toEqual([557, 152]);
  });

  test('only serial-shift chains its shifts, and only late adds the products before c', () => {
    const blocks = (arch) =>
      blocksBehind(build('dot-add', { format: 'fp16', lanes: 2, arch }).circuit.signals);
    expect(['prefix_shifts', 'serial_shifts'].map((name) => blocks('compressed').has(name))).toEqual([
      true,
      false,
    ]);
    expect(['prefix_shifts', 'serial_shifts'].map((name) => blocks('serial-shift').has(name))).toEqual([
      false,
      true,
    ]);
    const termsInSum = (arch) => {
      const unit = build('dot-add', { format: 'fp16', lanes: 2, arch });
      return new Set(within(unit, 'shift_left').map(({ scope }) => scope)).size;
    };
    expect(['full', 'late'].map(termsInSum)).toEqual([3, 2]);
  });

  test('a format too wide for fixed point is refused with a way out', () => {
    expect(() => settle(findUnit('dot-add'), { format: 'ieee-e15m7' })).toThrow(/use --arch compressed/);
  });
});

test.for([
  ['dot2', { format: 'fp32' }],
  ['dot-tree', { in: 'fp16', out: 'fp32', lanes: 3, addend: true }],
  ['dot-add', { in: 'fp16', out: 'fp32', lanes: 4 }],
])('%s chains over a long row', ([name, options]) => {
  const { behaviour } = settle(findUnit(name), options).design;
  const rows = [1, -3].map((step) => Array.from({ length: 23 }, (_, i) => 5 + step * i));
  const codes = rows.map((row) => row.map((value) => behaviour.data.formats[0].encode(value)));
  const fp32 = scalarFormat('fp32');
  expect(fp32.round(behaviour.data.feed(codes, behaviour.model)).code).toBe(fp32.encode(dot(...rows)));
});

test('complex-fma has its real part in lane 0', () => {
  const fp16 = scalarFormat('fp16');
  const complex = (...parts) =>
    packLanes(
      parts.map((part) => fp16.encode(part)),
      16,
    );
  const { result } = model('complex-fma', { format: 'fp16' })({
    a: complex(1, 2),
    b: complex(3, 5),
    c: complex(100, 200),
  });
  expect(result).toBe(complex(93, 211));
});

test('the FFT example gives the published twiddle errors', () => {
  const printed = execFileSync(process.execPath, ['examples/fft-twiddles.js', '256'], { encoding: 'utf8' });
  expect(printed.trim().split(/\s+/).slice(3)).toEqual(['256', '2.15e-7', '3.01e-7']);
});
