import { expect, test } from 'vitest';
import { Simulator } from '../../src/generator/hdl/simulation/simulator.js';
import { packLanes, unpackLanes } from '../../src/generator/kit/model/lanes.js';
import { model } from '../../src/hardware.js';
import { dot, format } from '../../src/index.js';
import { BLOCK_FORMATS, dequantize, quantize } from '../../src/numbers/formats/block.js';
import { Random } from '../../src/numbers/formats/random.js';
import { build, expectCircuitPasses, expectConformance } from '../support/hardware.js';

const fp32 = format('fp32');
const exactly = (a, b) => fp32.encode(dot(a, b, { out: 'fp32' }));

/** The cycles in which `in_ready` is low while sets of one length come back to back. */
function deadCycles({ circuit }, length, sets = 5) {
  const simulator = new Simulator(circuit);
  simulator
    .set(Object.fromEntries(Object.keys(circuit.inputs).map((port) => [port, BigInt(port === 'rst')])))
    .tick();
  let dead = 0;
  for (let sent = 0; sent < sets * length; simulator.tick()) {
    simulator.set({ rst: 0n, in_valid: 1n, in_last: BigInt((sent + 1) % length === 0) });
    if (simulator.get('in_ready')) sent++;
    else dead++;
  }
  return dead;
}

test.for([
  ['exact-dot', { format: 'bf16', arch: 'segmented', gapless: 18 }],
  ['exact-dot', { format: 'fp32', gapless: 32, mhz: 320, registered: true }],
  ['exact-sum', { format: 'fp32', arch: 'segmented', segment: 8, gapless: 5, round: 'dynamic', flags: true }],
  ['block-dot', { lanes: 2, gapless: 9, addend: true }],
  ['matmul-tile', { rows: 2, columns: 3, gapless: 6 }],
  ['high-radix-sum', { gapless: 8 }],
])('%s %j pauses only after shorter sets', ([name, options]) => {
  const unit = build(name, options);
  expect(deadCycles(unit, options.gapless)).toBe(0);
  expect(deadCycles(unit, 1)).toBeGreaterThan(0);
  expectCircuitPasses(unit, { cases: 150 });
});

test.for([
  [
    'exact-dot',
    { in: 'e5m2', arch: 'segmented', segment: 8, gapless: 12, axi: true, addend: true, out: 'fp16' },
  ],
  ['matmul-tile', { rows: 2, columns: 2, axi: true, mhz: 300 }],
  ['window-dot', { in: 'fp16', 'in-b': 'int4', addend: true, mhz: 380 }],
])('%s %j is right in a Verilog simulator', ([name, options], context) =>
  expectConformance(context, name, options, 40),
);

test('a unit states its dead cycles, and says why it cannot do without them', () => {
  for (const arch of ['plain', 'segmented', 'flagged-register', 'summing-matrix']) {
    const unit = build('exact-sum', { format: 'fp16', arch });
    expect(deadCycles(unit, 1, 2)).toBe(unit.pause);
  }
  expect(() => build('exact-sum', { arch: 'flagged-ram', gapless: 99 })).toThrow(
    /cannot be --gapless: .*--arch segmented/,
  );
  expect(() => build('matmul-tile', { gapless: 15 })).toThrow(/needs --gapless 16 or more/);
});

const random = new Random(11);
const values = (count) =>
  Array.from({ length: count }, () => (random.fraction() - 0.5) * 2 ** random.between(-6, 6));
const codesOf = (name, numbers) => numbers.map((number) => format(name).encode(number));
const decoded = (name, codes) => codes.map((code) => format(name).decode(code));

test("a tile's entries are the library's dot products, in row-major order", () => {
  const [as, bs] = [
    ['e4m3', 2],
    ['int4', 3],
  ].map(([name, lanes]) => Array.from({ length: 20 }, () => codesOf(name, values(lanes))));
  const items = as.map((a, k) => ({ a: packLanes(a, 8), b: packLanes(bs[k], 4) }));
  const { result } = model('matmul-tile', { in: 'e4m3', 'in-b': 'int4', rows: 2, columns: 3 })(items);
  const entry = (r, c) =>
    exactly(
      decoded(
        'e4m3',
        as.map((a) => a[r]),
      ),
      decoded(
        'int4',
        bs.map((b) => b[c]),
      ),
    );
  expect(unpackLanes(result, 32, 6)).toEqual([0, 1].flatMap((r) => [0, 1, 2].map((c) => entry(r, c))));
});

test.for(BLOCK_FORMATS)('block-dot is exact across $name blocks', (blocks) => {
  const [a, b] = [0, 1].map(() => ({ ...quantize(values(96), 96, blocks), tensorScale: 1 }));
  const items = Array.from({ length: 12 }, (_, i) => {
    const lanes = ({ codes }) =>
      packLanes(Array.from(codes.subarray(8 * i, 8 * i + 8), BigInt), blocks.element.width);
    const scale = ({ scales }) => BigInt(scales[Math.floor((8 * i) / blocks.size)]);
    return { a: lanes(a), b: lanes(b), a_scale: scale(a), b_scale: scale(b), in_skip: 0n };
  });
  const wanted = { result: exactly(dequantize(a), dequantize(b)), overflow: 0n };
  expectCircuitPasses(build('block-dot', { in: blocks.name, lanes: 8, gapless: 12 }), {
    cases: [{ items, wanted }],
  });
});

test('the addend joins before the one rounding, and only with the first item', () => {
  const [big, one] = codesOf('fp32', [2 ** 24, 1]);
  const [a] = codesOf('e4m3', [1]);
  const items = [
    { a, b: a, c: big },
    { a, b: a, c: one },
  ];
  const wanted = { result: fp32.encode(2 ** 24 + 2), overflow: 0n };
  expectCircuitPasses(build('exact-dot', { in: 'e4m3', addend: true }), { cases: [{ items, wanted }] });
});
