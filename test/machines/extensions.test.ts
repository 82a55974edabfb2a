import { describe, expect, test } from 'vitest';
import { findInstruction } from '../../src/machines/coprocessor/isa/extension.js';
import { alignedSizes } from '../../src/machines/coprocessor/unum/link.js';
import { SMURF, UNUM } from '../../src/machines/coprocessor/unum/model.js';
import { XVPFLOAT } from '../../src/machines/coprocessor/xvpfloat/model.js';
import { exactProduct, finite, reduced } from '../../src/numbers/formats/exact-value.js';
import { Random } from '../../src/numbers/formats/random.js';
import { Arithmetic, solve } from '../../src/numbers/precision/index.js';
import { fromBytes } from '../../src/numbers/precision/memory/bit-fields.js';
import { extendable, loadExtendable } from '../../src/numbers/precision/memory/extendable.js';
import { unumFormat } from '../../src/numbers/precision/memory/names.js';
import { compare, ONE } from '../../src/numbers/precision/operations.js';
import { example, execute } from './support.js';

const THIRD = `0.${'3'.repeat(200)}`;

test.each([XVPFLOAT, UNUM, SMURF])('each instruction of $name has a code of its own', ({ instructions }) => {
  for (const instruction of instructions)
    expect(findInstruction(instructions, instruction.match)).toBe(instruction);
});

describe('xvpfloat', () => {
  test.each([
    [40, 8, 0x3eaaaaaaabn],
    [64, 11, 0x3fd5555555555555n],
    [128, 15, BigInt(`0x3ffd${'5'.repeat(28)}`)],
    [13, 4, 0b0_0101_01010101_000n],
  ])('stores 1/3 in (%i, %i), with a stride and an index, at an odd address', (bits, es, code) => {
    const size = Math.ceil(bits / 8);
    const { at } = execute(
      XVPFLOAT,
      `li t0, 530 | (17 << 24); pser evp0, t0; la a0, third; ple p1, evp0, a0
       li t0, ${bits - 1} | (${es - 1} << 24) | (2 << 32); pser evp5, t0; la a0, out + ${6 * size}; pse p1, evp5, a0, #-2
       .data; third: .vpfloat 531, 18, ${THIRD}; out: .vpfloat ${bits}, ${es}, 0, 0`,
    );
    expect(at('out').map(fromBytes)).toEqual([code, 0n]);
  });

  test.each([53, 128, 250])('CG at %i bits gives the bits of accumulus/precision', (bits) => {
    const dense = [4, 1, 0, 0.5, 1, 3, -1, 0, 0, -1, 5, 2, 0.5, 0, 2, 6];
    const matrix = {
      shape: [4, 4],
      rowStart: Uint32Array.of(0, 4, 8, 12, 16),
      columnIndex: Uint32Array.from(dense, (_, i) => i % 4),
      values: Float64Array.from(dense),
    };
    const { x, iterations } = solve(matrix, {
      method: 'cg',
      precision: bits,
      tol: '0',
      maxIterations: 4,
      stop: 'recurrence',
    });
    const stored = execute(XVPFLOAT, example('xvpfloat/cg.s'), { BITS: bits }).at('result');
    expect(iterations).toBe(4);
    expect(stored.map((bytes) => reduced(loadExtendable(extendable(bits + 18, 18), bytes)))).toEqual(
      [...x].map(reduced),
    );
  });

  test.each([4, 7])('matvec.s of order %i sums each row in order', (N) => {
    const random = new Random(N);
    const [A, x] = [N * N, N].map((length) => Array.from({ length }, () => random.fraction() - 0.5));
    const { at } = execute(XVPFLOAT, example('xvpfloat/matvec.s'), { N, WP: 52 }, { A, x });
    expect(at('result').map(({ buffer }) => new Float64Array(buffer)[0])).toEqual(
      x.map((_, i) => x.reduce((sum, value, j) => sum + A[i * N + j] * value, 0)),
    );
  });

  test.each([
    [64, 0.21],
    [512, 0.11],
  ])('matvec.s at %i bits comes within a tenth of the published %f multiply-adds a cycle', (bits, rate) => {
    const [N, settings] = [48, { BIS: bits, WP: bits }];
    const data = { A: new Array(N * N).fill(0.1), x: new Array(N).fill(THIRD) };
    const { hart } = execute(XVPFLOAT, example('xvpfloat/matvec.s'), { N, ...settings }, data);
    expect((N * N) / hart.clock.cycles).toBeGreaterThan(0.9 * rate);
  });
});

describe('unum', () => {
  const WIDEST = 'li t0, 0x9327c4; susr t0';

  test('builds the status word from its fields', () => {
    const { x } = execute(
      UNUM,
      'li t0, 0x49; sdue t0; ssue t0; li t0, 7; swgp t0; li t0, 68; smbb t0; lusr a0; lmbb a1',
    );
    expect([x('a0'), x('a1')]).toEqual([0x9327c4n, 68n]);
  });

  test('stores 1/3 in 8 bytes, and returns the next address', () => {
    const { at, x } = execute(
      UNUM,
      `${WIDEST}; li t0, 1; srnd t0; la a0, third; ldgu g1, a0; li t0, 8; smbb t0; la a0, out; stul.next.s a1, g1, a0
       .data; third: .unum 4, 9, 68, ${THIRD}; out: .dword 0`,
    );
    expect([fromBytes(at('out')[0]), x('a1') - x('a0')]).toEqual([0x5555555555548b48n, 8n]);
  });

  test('rounds a stored scalar twice', () => {
    // 2 + 2^-8 − 2^-20 becomes a tie in the environment's 16 bits, which the slot's 8 then round away.
    const { show } = execute(
      UNUM,
      `li t0, (1 << 24) | (1 << 21) | (4 << 17) | 2; susr t0; ld t0, in; fcvt.d.g g1, t0; la a0, in; stul g1, a0; ldgu g2, a0
       .data; in: .double ${2 + 2 ** -8 - 2 ** -20}`,
    );
    expect(show('g2')).toBe('2.0078125');
  });

  test('splits transfers as the thesis does', () => {
    expect([alignedSizes(1n, 30), alignedSizes(8n, 22)]).toEqual([
      [1, 2, 4, 8, 8, 4, 2, 1],
      [8, 8, 4, 2],
    ]);
  });

  test.each([
    [UNUM, 1, 37],
    [UNUM, 8, 394],
    [SMURF, 1, 33],
    [SMURF, 8, 362],
  ])('counts the published cycles of a Newton step (%#)', (extension, chunks, cycles) => {
    const [setUp, step] = [
      `li t0, ${chunks - 1} << 7; susr t0; li t0, ${chunks - 1} << 18; li t1, 1`,
      'gmul g2, g1, g1; gsub g3, g1, g2; gmul g4, g1, g3',
    ];
    const move = extension === UNUM ? 'mov.x.g' : 'mov_x2g';
    const { x } = execute(
      extension,
      `${setUp}; ${move} g1[0], t0; ${move} g1[${7 + chunks}], t1; rdcycle a0; ${step}; rdcycle a1`,
    );
    expect(Number(x('a1') - x('a0')) - 1).toBe(cycles);
  });

  test('the reciprocal example encloses 1/3 to 500 bits', () => {
    const [bytes] = execute(UNUM, example('unum/reciprocal.s'), { FSS: 9 }).at('result');
    const [low, high] = Object.values(unumFormat(4, 9, 68).decodeInterval(fromBytes(bytes))).map(
      ({ value }) => exactProduct(value, finite(0, 3n, 0)),
    );
    const near = (step) => finite(0, 2n ** 500n + step, -500);
    expect([compare(near(-1n), low), compare(low, ONE), compare(ONE, high), compare(high, near(1n))]).toEqual(
      [-1, -1, -1, -1],
    );
  });

  test.each([
    ['gauss.s', 8, 12],
    ['gauss.s', 21, 40],
    ['gauss.s', 68, 150],
    ['jacobi.s', 20, 30],
    ['cg.s', 36, 75],
  ])('%s in %i bytes solves a system to %i digits', (name, MBB, digits) => {
    const [N, random] = [5, new Random(MBB)];
    const halves = Array.from({ length: N * N }, () => random.between(-4, 4));
    const dominant = halves.map((half, at) =>
      at % (N + 1) ? half + halves[(at % N) * N + Math.floor(at / N)] : 99,
    );
    // Elimination must exchange rows.
    const A = name === 'gauss.s' ? halves.with(0, 0) : dominant;
    const x = [3, -1, 4, 1, -5];
    const b = x.map((_, i) => x.reduce((sum, value, j) => sum + A[i * N + j] * value, 0));
    const data = { A, b, ...(name !== 'gauss.s' && { tolerance: [10 ** -digits] }) };
    const { hart, at } = execute(UNUM, example(`unum/${name}`), { N, MBB }, data);
    const format = unumFormat(4, [12, 20, 36, 68].findIndex((longest) => MBB <= longest) + 6, MBB);
    const wide = new Arithmetic(1024);
    const errors = at('result').map((bytes, i) =>
      wide.toNumber(wide.subtract(format.value(fromBytes(bytes)), x[i])),
    );
    expect([hart.exitCode, errors.length]).toEqual([0, N]);
    expect(Math.max(...errors.map(Math.abs))).toBeLessThan(10 ** -digits);
  });

  test.each([
    ['gauss.s', { A: new Array(16).fill(1) }, {}],
    ['jacobi.s', {}, { ITERATIONS: 1 }],
    ['cg.s', {}, { ITERATIONS: 1 }],
  ])('%s exits with 1 where it has no solution', (name, data, settings) => {
    expect(execute(UNUM, example(`unum/${name}`), settings, data).hart.exitCode).toBe(1);
  });

  test('intervals hold the exact result, through arithmetic and any memory format', () => {
    const random = new Random(3);
    for (let round = 0; round < 60; round++) {
      const [ess, fss, bytes] = [
        random.between(1, 4),
        random.between(1, 9),
        random.between(3, random.pick([8, 68])),
      ];
      const values = Array.from({ length: 6 }, () => BigInt.asIntN(53, random.bits(53)));
      const steps = values.map(() => random.pick(['gadd', 'gsub', 'gmul']));
      // Everything is a multiple of 2^-50 at first, so the exact result is an integer over a power of two.
      let [exact, scale] = [0n, 0n];
      for (const [i, value] of values.entries()) {
        exact =
          steps[i] === 'gmul'
            ? exact * value
            : (exact << 50n) + (steps[i] === 'gadd' ? value : -value) * 2n ** scale;
        scale += 50n;
      }
      const { at } = execute(
        UNUM,
        `li t0, (${ess} << 21) | (${fss} << 17) | (${random.between(0, 2)} << 7) | ${bytes}; susr t0; la a0, in; la a1, out
         ${steps.map((step, i) => `ld t0, ${8 * i}(a0); fcvt.d.g g1, t0; ${step} g0, g0, g1; stub g0, a1; ldub g0, a1`).join('\n')}
         .data; in: .double ${values.map((value) => Number(value) / 2 ** 50)}; out: .ubound ${ess}, ${fss}, ${bytes}, 0`,
      );
      const { low, high } = unumFormat(ess, fss, bytes).decodeInterval(fromBytes(at('out')[0]));
      const point = finite(exact < 0n ? 1 : 0, exact < 0n ? -exact : exact, -Number(scale));
      expect(compare(point, low.value)).toBeGreaterThanOrEqual(Number(low.open));
      expect(compare(high.value, point)).toBeGreaterThanOrEqual(Number(high.open));
    }
  });

  test('SMURF has no scalar modes or conversions', () => {
    expect(execute(SMURF, 'li t0, -1; susr t0; lusr a0').x('a0')).toBe(0xffff80n);
    expect(() => execute(SMURF, 'fcvt.d.g g0, a0')).toThrow('unknown instruction');
  });
});
