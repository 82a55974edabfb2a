import { describe, expect, test } from 'vitest';
import { range } from '../../src/base/range.js';
import { verilogOf } from '../../src/generator/flow/verilog.js';
import { launch } from '../../src/machines/tensor/array/host.js';
import { fillBanks } from '../../src/machines/tensor/array/memory.js';
import { joinWord, MODES, splitWord } from '../../src/machines/tensor/modes.js';
import { decodeWord, encodeVector } from '../../src/machines/tensor/vector.js';
import { aimedCode } from '../../src/machines/tensor/vma/drive.js';
import { exactProduct, exactSum } from '../../src/numbers/formats/exact-value.js';
import { Random } from '../../src/numbers/formats/random.js';
import { build, expectCircuitPasses } from '../support/hardware.js';
import { assembled } from './support.js';

describe('posit-vma', () => {
  const unit = build('posit-vma');

  test('has one grid of 64 Booth cells, one quire and no other multiplier', () => {
    const verilog = verilogOf(unit);
    const code = verilog.replace(/\/\/.*/g, '');
    expect(code.match(/^\s+posit_vma_booth_cell\w* \w+/gm)).toHaveLength(64);
    expect(code).not.toMatch(/ \* /);
    expect(code.match(/reg +\[2057:0\]/g)).toHaveLength(1);
  });

  /** Each lane's sum of products, straight from the circuit, with no reset between sums. */
  function sumOn(bench, mode, pairs) {
    bench.newCase(() => mode.format.name);
    for (const [i, pair] of pairs.entries()) {
      const [a, b] = pair.map((codes) => decodeWord(joinWord(codes, mode), mode));
      bench.set({ in_valid: 1n, precision: BigInt(mode.code), accumulate: BigInt(i > 0), a, b });
      bench.tick();
    }
    bench.set({ in_valid: 0n });
    for (const _ of range(3)) bench.tick();
    return splitWord(encodeVector(bench.observe('result'), mode), mode);
  }

  test('each lane rounds its own exact sum, whatever its neighbours hold', () => {
    const random = new Random(17);
    const drive = (bench) => {
      for (const mode of range(24).map((i) => MODES[i % 4])) {
        const { format, lanes } = mode;
        const pairs = range(3).map(() => range(2).map(() => range(lanes).map(() => aimedCode(random, mode))));
        const exact = (lane) =>
          exactSum(pairs.map(([a, b]) => exactProduct(format.value(a[lane]), format.value(b[lane]))));
        expect(sumOn(bench, mode, pairs)).toEqual(range(lanes).map((lane) => format.round(exact(lane)).code));
      }
      // Even lanes borrow and carry through every bit, or overflow, or hold a NaR. Odd lanes hold zero.
      for (const mode of MODES.slice(0, 3)) {
        const { maxCode, nanCode } = mode.format;
        const even = (code) => range(mode.lanes).map((lane) => (lane % 2 === 0 ? code : 0n));
        const square = (a, b = a) => [even(a), even(b)];
        const minusLeast = 2n * nanCode - 1n;
        expect(sumOn(bench, mode, [square(minusLeast, 1n), square(1n), square(1n)])).toEqual(even(1n));
        expect(sumOn(bench, mode, [square(nanCode, 0n), square(maxCode)])).toEqual(even(nanCode));
        if (mode.width === 8)
          expect(sumOn(bench, mode, new Array(256).fill(square(maxCode)))).toEqual(even(0n));
      }
    };
    expectCircuitPasses(unit, { drive });
  });
});

test('the array shows a deadlock on `stuck`, until a reset', () => {
  const programs = ['.element 0, 0; step 2, r0 = left', '.stream 0, out0; walk 0; .element 0, 0; step 1'];
  const drive = (bench) => {
    for (const text of programs) {
      const program = assembled(`.array 1, 1; ${text}`);
      bench.newCase(() => text);
      bench.expect('stuck', 0n);
      launch(bench, program, fillBanks(program, new Map()));
      for (const _ of range(4)) bench.tick();
      for (const port of ['stuck', 'busy']) bench.expect(port, 1n);
      bench.set({ rst: 1n });
      bench.tick();
      bench.set({ rst: 0n });
    }
  };
  expectCircuitPasses(build('tensor-array', { rows: 1, columns: 1 }), { drive });
});
