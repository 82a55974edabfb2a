import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { format } from '../../src/index.js';
import { toDecimalText } from '../../src/numbers/formats/decimal.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { fromNumber } from '../../src/numbers/formats/number.js';
import { Random } from '../../src/numbers/formats/random.js';
import { ROUNDING_MODES } from '../../src/numbers/formats/rounding.js';

const SMALL = 'e5m2 e4m3 e2m1 e4m3fnuz e5m2fnuz finite-e1m2 ieee-e3m2 posit8 posit6es0 posit5es3 int4 uint3';

/** Where the nearest modes switch. For a posit that is the posit one bit longer, not the mean. */
function boundary(f, low, high) {
  if (f.family !== 'posit') return (low.value + high.value) / 2;
  return format(`posit${f.width + 1}es${f.es}`).decode(low.code * 2n + 1n);
}

test.for(SMALL.split(' '))('%s rounds between every two neighbours as each mode says', (name) => {
  const f = scalarFormat(name);
  const ladder = Array.from({ length: 2 ** f.width }, (_, code) => ({
    code: BigInt(code),
    value: f.decode(code),
  }))
    .filter(({ value }) => Number.isFinite(value) && !Object.is(value, -0))
    .sort((a, b) => a.value - b.value);
  for (const [i, high] of [...ladder.entries()].slice(1)) {
    const low = ladder[i - 1];
    expect(f.ordinal(high.code) - f.ordinal(low.code)).toBe(1n);
    if (f.family === 'posit' && low.value * high.value === 0) continue;
    const tie = boundary(f, low, high);
    const [inner, outer] = tie > 0 ? [low, high] : [high, low];
    const [even, odd] = low.code % 2n === 0n ? [low, high] : [high, low];
    const nudge = Math.abs(tie) * 2 ** -40;
    for (const [x, nearest] of [[tie - nudge, low], [tie], [tie + nudge, high]]) {
      const expected = {
        rne: nearest ?? even,
        rmm: nearest ?? outer,
        rtz: inner,
        rdn: low,
        rup: high,
        rod: odd,
      };
      for (const mode of ROUNDING_MODES) expect(f.decode(f.encode(x, mode)) + 0).toBe(expected[mode].value);
    }
    for (const mode of ROUNDING_MODES) expect(f.encode(high.value, mode)).toBe(high.code);
  }
});

test.for([
  ['e4m3', 464, 'rne', 0x7en],
  ['e4m3', -465, 'rne', 0x7fn],
  ['e4m3', 1e9, 'rtz', 0x7en],
  ['e5m2', -1e9, 'rup', 0xfbn],
  ['e5m2', -1e9, 'rdn', 0xfcn],
  ['e4m3fnuz', -0, 'rne', 0n],
  ['e4m3fnuz', 1e9, 'rne', 0x80n],
  ['e2m1', -Infinity, 'rne', 0xfn],
  ['posit8', 1e-300, 'rtz', 1n],
  ['posit8', -1e300, 'rdn', 0x81n],
  ['posit8', Infinity, 'rne', 0x80n],
  ['int8', -200, 'rne', 0x80n],
  ['uint8', -3, 'rne', 0n],
  ['e8m0', 3, 'rne', 129n],
  ['e8m0', 0, 'rne', 0xffn],
])('%s takes %d under %s to its edge code', ([name, value, mode, code]) => {
  expect(format(name).encode(value, mode)).toBe(code);
});

test('saturation stops at the largest value', () => {
  expect(format('e4m3').encode(-1e9, 'rne', { saturate: true })).toBe(0xfen);
  expect(format('e5m2').encode(Infinity, 'rne', { saturate: true })).toBe(0x7bn);
});

test('stochastic rounding is unbiased and repeats with its seed', () => {
  const f = scalarFormat('e4m3');
  const draw = (random) =>
    Array.from({ length: 4000 }, () => f.decode(f.round(fromNumber(1.03), random).code));
  const values = draw(new Random(7));
  expect(new Set(values)).toEqual(new Set([1, 1.125]));
  expect(values.reduce((a, b) => a + b) / values.length).toBeCloseTo(1.03, 2);
  expect(draw(new Random(7))).toEqual(values);
});

describe('decimal text', () => {
  test('gives the fp64 value that the language gives', () => {
    const text = fc.tuple(fc.bigInt(-(10n ** 19n), 10n ** 19n), fc.integer({ min: -350, max: 320 }));
    fc.assert(
      fc.property(text, ([digits, power]) => {
        expect(format('fp64').decode(format('fp64').encode(`${digits}e${power}`))).toBe(
          Number(`${digits}e${power}`),
        );
      }),
    );
  });

  test('rounds once, where a stop at fp64 would make a tie', () => {
    const text = '1.00048828125000000000000001';
    expect(format('fp16').encode(text)).toBe(0x3c01n);
    expect(format('fp16').encode(Number(text))).toBe(0x3c00n);
  });

  test('takes absurd exponents at once', () => {
    expect(format('fp32').encode('1e99999999999999999999')).toBe(0x7f800000n);
    expect(format('fp32').encode('1e-999999999', 'rup')).toBe(1n);
  });

  test('prints every digit of a value that fp64 cannot hold', () => {
    const value = format('posit64').decodeExact(0x4000000000000001n);
    expect(toDecimalText(value)).toBe('1.00000000000000000173472347597680709441192448139190673828125');
  });
});

test('aliases give the format of the plain name', () => {
  expect(['torch.bfloat16', 'float8_e4m3fn', 'Float32'].map((name) => format(name).name)).toEqual([
    'bf16',
    'e4m3',
    'fp32',
  ]);
});

test('bad requests name their cause', () => {
  expect(() => format('fp33')).toThrow(/unknown format "fp33"; use fp64/);
  expect(() => format('posit99999')).toThrow(/3 to 256 bits/);
  expect(() => format('fp16').encode(1, 'up')).toThrow(/unknown rounding mode "up"/);
  expect(() => format('e2m1').encode(Number.NaN)).toThrow(/e2m1 cannot hold/);
  expect(() => format('e4m3').decode(256n)).toThrow(/8-bit/);
  expect(() => format('posit64').decode(0x4000000000000001n)).toThrow(/decodeExact/);
});

test('e8m0 of zero is NaN, or the smallest value when it saturates', () => {
  const e8m0 = scalarFormat('e8m0');
  expect([false, true].map((saturate) => e8m0.encode(0, 'rne', { saturate }))).toEqual([0xffn, 0n]);
});
