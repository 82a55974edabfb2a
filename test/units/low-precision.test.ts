import { describe, expect, test } from 'vitest';
import { findUnit } from '../../src/catalogue.js';
import { settle } from '../../src/generator/flow/settle.js';
import { model } from '../../src/hardware.js';
import { dot, format, sum } from '../../src/index.js';
import { BLOCK_FORMATS } from '../../src/numbers/formats/block.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { Random } from '../../src/numbers/formats/random.js';
import { wordsOf } from '../../src/units/low-precision/relaxed/e9s12.js';
import { build, expectCircuitPasses, expectVerilogPasses } from '../support/hardware.js';
import {
  allPairs,
  firstLayer,
  fp32,
  inWord,
  mxCase,
  oneCase,
  port,
  runMnist,
} from './low-precision-bench.js';

/** Requires both the circuit and the model to give what is wanted. */
function expectCases(unit, options, cases) {
  expectCircuitPasses(build(unit, options), { cases });
  const run = model(unit, options);
  for (const { items, wanted } of cases) expect(run(items)).toMatchObject(wanted);
}

const resultWidth = (unit, options) => settle(findUnit(unit), options).design.ports.outputs.result;

describe('macc', () => {
  test('has the published widths', () => {
    const widths = ['e2m1', 'e3m3', 'e4m1', 'e4m3', 'e5m2', 'e5m10'].map((name) =>
      resultWidth('macc', { in: `finite-${name}`, 'max-terms': 1 }),
    );
    expect(widths).toEqual([9, 21, 33, 37, 67, 83]);
  });

  test.each(['baseline', 'segmented', 'external', 'absorbed'])(
    '%s holds its capacity, and reports one more',
    (arch) => {
      const full = (sign) => ({
        a: port('finite-e4m3', Array(8).fill(sign * 480)),
        b: port('finite-e4m3', Array(8).fill(480)),
      });
      const cases = [1, -1].flatMap((sign) => {
        const items = Array(32).fill(full(sign));
        const total = (terms) => BigInt.asUintN(45, BigInt(sign * terms * 480 * 480 * 2 ** 18));
        return [
          oneCase(items, { result: total(256), overflow: 0n }),
          oneCase([...items, { ...full(sign), in_skip: 0xfen }], { result: total(257), overflow: 1n }),
        ];
      });
      expectCases('macc', { arch, in: 'finite-e4m3', lanes: 8, 'max-terms': 256 }, cases);
    },
  );
});

describe('fixed-dot', () => {
  test('has the published words', () => {
    const names = ['int8', 'e4m3', 'e5m2', 'posit8es0', 'posit8es1', 'posit8', 'posit8es3', 'fp16'];
    expect(names.map((name) => resultWidth('fixed-dot', { in: name }))).toEqual([
      32, 64, 128, 64, 64, 128, 256, 128,
    ]);
  });

  test('multiplies every pair of E4M3 codes', () => {
    expectCircuitPasses(build('fixed-dot', { lanes: 1 }), {
      cases: allPairs(['e4m3', 'e4m3'], inWord(-18, 64), { c: 0n }),
    });
  });

  test('sums 32 of the largest E4M3 products, for fixed-to-float to round', () => {
    const [a, word] = [port('e4m3', Array(32).fill(448)), 6_422_528n << 19n];
    expectCases('fixed-dot', {}, [
      oneCase({ a, b: a }, { result: word }),
      oneCase({ a, b: a, c: 1n }, { result: word | 1n }),
    ]);
    expectCases('fixed-to-float', {}, [
      oneCase({ a: word }, { result: 0x4ac40000n }),
      oneCase({ a: word | 1n }, { result: 0x7fc00000n }),
    ]);
  });

  test('raises the flag on the 16,384th largest product of posit8es1', () => {
    const word = (terms) => BigInt.asUintN(64, terms << 49n);
    expectCases('fixed-dot', { in: 'posit8es1', lanes: 1 }, [
      oneCase({ a: 0x7fn, b: 0x7fn, c: word(16_382n) }, { result: word(16_383n) }),
      oneCase({ a: 0x7fn, b: 0x7fn, c: word(16_383n) }, { result: word(16_384n) | 1n }),
    ]);
  });
});

test('short-negate rounds every 13-bit word toward −∞', () => {
  const floor = (number) => {
    const step = 2 ** Math.max(0, Math.floor(Math.log2(Math.abs(number))) - 3);
    return Math.floor(number / step) * step;
  };
  expect([floor(17), floor(-17)]).toEqual([16, -18]);
  const cases = Array.from({ length: 2 ** 13 }, (_, i) => i - 2 ** 12).map((number) =>
    oneCase(
      { a: BigInt.asUintN(13, BigInt(number)) },
      { result: format('finite-e4m3').encode(floor(number) / 512) },
    ),
  );
  const options = { arch: 'short-negate', word: 'plain', width: 13, lsb: -9, out: 'finite-e4m3' };
  expectCircuitPasses(build('fixed-to-float', options), { cases });
});

test('fp8-dot keeps the smallest product beside the largest, and changes format within a set', () => {
  const [wide, narrow] = [port('e5m2', [57344, 2 ** -16, 57344]), port('e4m3', [448, 2 ** -9, 1.125])];
  expectCases('fp8-dot', { lanes: 3 }, [
    oneCase({ a: wide, b: port('e5m2', [57344, 2 ** -16, -57344]) }, { result: 0x2f800000n }),
    oneCase(
      [
        { a: narrow, b: narrow, a_format: 1n, b_format: 1n, in_skip: 1n },
        { a: narrow, b: wide, a_format: 1n, in_skip: 5n },
      ],
      { result: fp32(2 ** -18 + 1.125 ** 2 + 2 ** -25) },
    ),
  ]);
});

describe.each(['late', 'early'])('scaled-dot %s', (arch) => {
  test('scales into the subnormals, and passes a tiny addend beside a zero sum', () => {
    const tiny = {
      a: port('e5m2', [2 ** 15, 2 ** -16, 2 ** 15, 0]),
      b: port('e5m2', [2 ** 15, 2 ** -16, -(2 ** 15), 0]),
    };
    const zero = { a: port('e5m2', [3, 3]), b: port('e5m2', [5, -5]) };
    expectCases('scaled-dot', { arch }, [
      oneCase({ ...tiny, scale: 0n }, { result: 0x2f800000n }),
      oneCase({ ...tiny, scale: 117n }, { result: 1n }),
      oneCase({ ...tiny, scale: 118n }, { result: 0n }),
      oneCase({ ...tiny, scale: 118n, c: 1n }, { result: 2n }),
      ...[1n, 0x80000001n, 0x00abcdefn].map((c) => oneCase({ ...zero, c }, { result: c })),
    ]);
  });

  test('gives two fp16 results in its other mode', () => {
    const operands = {
      a: port('e4m3', [1.125, 3, 448, 448]),
      b: port('e5m2', [2, -5, 1024, 1024]),
      a_format: 1n,
      scale: 1n,
    };
    expectCases('scaled-dot', { arch, halves: true }, [
      oneCase(
        { ...operands, halves: 1n, c: port('fp16', [10, 1]) },
        { result: port('fp16', [3.625, Infinity]) },
      ),
      oneCase({ ...operands, c: fp32(10) }, { result: fp32(458_755.625) }),
    ]);
  });
});

describe('the relaxed units', () => {
  test('split an fp32 value into two E9S12 words', () => {
    const single = scalarFormat('fp32');
    const words = wordsOf(single.value(0x3fffffffn), single);
    // The bias of 139 belongs to a word's top bit.
    expect(words.map(({ significand, exponent }) => [significand, exponent + 11 + 139])).toEqual([
      [0xfffn, 139],
      [0xfffn, 127],
    ]);
  });

  test('truncate where the window ends, and are an FMA for one product', () => {
    const cancelling = (a) => ({ format: 1n, a: port('bf16', [a, a, 1]), b: port('bf16', [a, -a, 1]) });
    expectCases('relaxed-dot-add', { lanes: 4 }, [
      oneCase(cancelling(2 ** 39), { result: fp32(1) }),
      oneCase(cancelling(2 ** 40), { result: 0n }),
      oneCase(
        { format: 1n, a: port('bf16', [0, 2 ** -60]), b: port('bf16', [2 ** 127, 1]) },
        { result: fp32(2 ** -60) },
      ),
      oneCase({ format: 2n, a: 0x3f800001n, b: 0x3f800001n, c: 0xbf800002n }, { result: 0x28800000n }),
    ]);
  });

  test('give the same for fp16 and bf16 without the means for fp32', () => {
    const random = new Random(7);
    const three = model('relaxed-dot-add', { lanes: 4, window: 30 });
    const two = build('relaxed-dot-add', { in: 'dynamic16', lanes: 4, window: 30 });
    const cases = Array.from({ length: 300 }, () => two.design.behaviour.aimed(random)).map((items) =>
      oneCase(items, three(items[0])),
    );
    expectCircuitPasses(two, { cases });
  });

  test('add values exactly within the window, and cut each word at its end', () => {
    const random = new Random(9);
    const inWindow = (name, count, least, most) =>
      Array.from({ length: count }, () =>
        format(name).decode(
          format(name).encode((random.fraction() - 0.5) * 2 ** random.between(least, most)),
        ),
      );
    const exact = [
      ['fp16', 4, -24, 16],
      ['bf16', 4, -140, -100],
      ['fp32', 2, 90, 128],
    ].flatMap(([name, ...how], code) =>
      Array.from({ length: 60 }, () => inWindow(name, ...how)).map((values) =>
        oneCase(
          { format: BigInt(code), a: port(name, values) },
          { result: fp32(sum(values, { out: 'fp32' })) },
        ),
      ),
    );
    expectCases('relaxed-multi-add', { lanes: 4 }, exact);
    const cancelling = (a) => ({ a: port('fp32', [a, -a, -(1 + 2 ** -20)]) });
    expectCases('relaxed-multi-add', { in: 'fp32', lanes: 3 }, [
      oneCase(cancelling(2 ** 59), { result: fp32(-(1 + 2 ** -20)) }),
      oneCase(cancelling(2 ** 60), { result: fp32(-1) }),
      oneCase(cancelling(2 ** 80), { result: 0n }),
    ]);
  });

  test('have models that are exact for fp16, and for one fp32 product', () => {
    const random = new Random(5);
    const values = (name, count) =>
      Array.from({ length: count }, () => format(name).decode(random.bits(format(name).width))).map((x) =>
        Number.isFinite(x) ? x : 0,
      );
    const [operator, stream] = [model('relaxed-dot-add'), model('relaxed-dot', { lanes: 4 })];
    for (let i = 0; i < 300; i++) {
      const [as, bs, [x, y, c]] = [values('fp16', 16), values('fp16', 16), values('fp32', 3)];
      const exact = (a, b) => fp32(dot(a, b, { out: 'fp32' }));
      expect(operator({ a: port('fp16', as), b: port('fp16', bs), c: fp32(c) }).result).toBe(
        exact([...as, c], [...bs, 1]),
      );
      expect(operator({ format: 2, a: fp32(x), b: fp32(y), c: fp32(c) }).result).toBe(exact([x, c], [y, 1]));
      const item = (a, b) => ({ a: port('fp16', a), b: port('fp16', b) });
      const [large, small] = [
        as.slice(0, 4),
        bs.slice(0, 4).map((b) => (b === 0 ? 0 : Math.sign(b) * 2 ** -24)),
      ];
      const items = [
        item(large, large),
        item(small, small),
        item(
          large,
          large.map((a) => -a),
        ),
      ];
      expect(stream(items).result).toBe(exact(small, small));
    }
  });
});

test.each(BLOCK_FORMATS.map(({ name }) => name).filter((name) => name.startsWith('mx')))(
  "mx-dot gives the library's result in %s",
  (name) => {
    const random = new Random(3);
    const some = (count, exponent) =>
      Array.from({ length: count }, () =>
        Math.fround((random.fraction() - 0.5) * 2 ** (exponent - random.between(0, 12))),
      );
    const cases = Array.from({ length: 60 }, (_, i) => {
      const [x, y] = [random.between(-80, 66), random.between(-80, 66)];
      const [c] = some(1, Math.min(120, x + y + random.between(-40, 40)));
      return mxCase(name, i === 0 ? [Number.NaN, 1, 1, 1] : some(4, x), some(4, y), c);
    });
    expectCases('mx-dot', { in: name, lanes: 4 }, cases);
  },
);

test.each([
  ['macc', { in: 'fp32' }, /--in must be a float format of up to 16 bits/],
  ['macc', { out: 'int8' }, /--out must be a float or posit/],
  ['int-dot', { out: 'int8' }, /cannot hold one int8 product; use int16/],
  ['fixed-dot', { width: 32 }, /--width must be a whole number from 38/],
  ['fixed-to-float', { arch: 'short-negate', round: 'rne' }, /--round must be one of rdn/],
  ['scaled-dot', { halves: true, lanes: 3 }, /even number of lanes/],
  ['relaxed-dot', { lanes: 3 }, /multiple of 4/],
  ['relaxed-multi-add', { lanes: 3 }, /multiple of 2/],
  ['mx-dot', { in: 'nvfp4' }, /--in must be one of mxfp8-e4m3/],
])('%s refuses %o', (unit, options, message) => {
  expect(() => settle(findUnit(unit), options)).toThrow(message);
});

describe('the MNIST network', () => {
  test('reads a digit through the models', (context) => {
    expect(runMnist(context, 1).match(/1 of 1 right/g)).toHaveLength(3);
  });

  test("has the library's MXFP4 dot products in the Verilog", async (context) => {
    const { mx } = await firstLayer(context, 1);
    await expectVerilogPasses(context, build('mx-dot', { in: 'mxfp4' }), { cases: mx });
  });
});
