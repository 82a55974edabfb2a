import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BASE_ASSEMBLERS } from '../../src/machines/coprocessor/riscv/assemble-base.js';
import { assembleFor, ORIGIN } from '../../src/machines/coprocessor/riscv/program.js';
import { ABI_NAMES } from '../../src/machines/coprocessor/riscv/registers.js';
import { XVPFLOAT } from '../../src/machines/coprocessor/xvpfloat/model.js';
import { Random } from '../../src/numbers/formats/random.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';
import { execute } from './support.js';

/** R is a register, I an immediate, S and W shifts, U an upper immediate, C any constant and L a label. */
const FORMS = [
  ['add sub slt sltu xor or and sll srl sra addw subw sllw srlw sraw sgt sgtu', 'R, R, R'],
  ['mul mulh mulhsu mulhu div divu rem remu mulw divw divuw remw remuw', 'R, R, R'],
  ['addi slti sltiu xori ori andi addiw add and jalr', 'R, R, I'],
  ['slli srli srai', 'R, R, S'],
  ['slliw srliw sraiw', 'R, R, W'],
  ['lb lh lw ld lbu lhu lwu sb sh sw sd jalr', 'R, I(R)'],
  ['ld sd', 'R, (R)'],
  ['beq bne blt bge bltu bgeu bgt ble bgtu bleu', 'R, R, L'],
  ['beqz bnez bltz bgez bgtz blez jal la lla lw', 'R, L'],
  ['sd', 'R, L, R'],
  ['lui auipc', 'R, U'],
  ['lui', 'R, %hi(L)'],
  ['addi', 'R, R, %lo(L)'],
  ['li li li li', 'R, C'],
  ['mv not neg negw seqz snez sltz sgtz sext.w zext.b', 'R, R'],
  ['jr jalr rdcycle rdtime rdinstret', 'R'],
  ['j jal call tail', 'L'],
  ['fence', 'rw, w'],
  ['nop ret ecall ebreak fence fence.i', ''],
];

test('every base instruction and data directive assembles as in GNU binutils', (context) => {
  const [as, ld, objcopy] = ['as', 'ld', 'objcopy'].map((tool) =>
    needTool(context, `riscv64-unknown-elf-${tool}`),
  );
  expect(new Set(FORMS.flatMap(([names]) => names.split(' ')))).toEqual(new Set(BASE_ASSEMBLERS.keys()));
  const random = new Random(1);
  const draw = {
    R: () => random.pick([random.pick(ABI_NAMES.slice(1)), `x${random.between(1, 31)}`]),
    I: () => random.pick([-2048, 2047, random.between(-2048, 2047)]),
    S: () => random.between(0, 63),
    W: () => random.between(0, 31),
    U: () => random.between(0, 0xfffff),
    C: () =>
      BigInt.asIntN(
        64,
        (random.bits(random.between(1, 64)) << BigInt(random.pick([0, 0, 12, 31]))) * random.pick([1n, -1n]),
      ),
    L: () => random.pick(['1b', '1f']),
  };
  const round = () =>
    FORMS.flatMap(([names, form]) =>
      names.split(' ').map((name) => `${name} ${form.replace(/[A-Z]/g, (kind) => draw[kind]())}`),
    );
  const text = [
    '.globl _start\n_start:',
    ...Array.from({ length: 12 }, () => ['1:', ...round()]).flat(),
    '1: .balign 16; .byte 1, -2, 1 + 2 << 3, 017, 0b101, 1 | 2 + 4, ~5 & 15, 7 / 2 % 2',
    '.half 513; .word -3; .dword 1b - _start; .float 0.1; .double -1e-310; .asciz "a;#\\n\\101"; .zero 3; .space 5, 7\n',
  ].join('\n');
  const folder = scratch();
  writeFileSync(join(folder, 'a.s'), text);
  execFileSync(as, ['-march=rv64im_zicsr_zifencei', '-mno-relax', 'a.s', '-o', 'a.o'], { cwd: folder });
  execFileSync(ld, [`-Ttext=${ORIGIN.toString(16)}`, 'a.o', '-o', 'a.elf'], { cwd: folder });
  execFileSync(objcopy, ['-O', 'binary', 'a.elf', 'a.bin'], { cwd: folder });
  const theirs = readFileSync(join(folder, 'a.bin'));
  const { image, lines } = assembleFor(XVPFLOAT, { name: 'a.s', text });
  const differs = ({ address, size }) =>
    !theirs
      .subarray(address - ORIGIN, address - ORIGIN + size)
      .equals(image.subarray(address, address + size));
  expect(lines.length).toBeGreaterThan(1300);
  expect(lines.find(differs)?.text).toBeUndefined();
});

describe('the core', () => {
  const MIN = -(2n ** 63n);
  test.each([
    ['div', 7n, 0n, -1n],
    ['div', MIN, -1n, MIN],
    ['div', -7n, 2n, -3n],
    ['rem', -7n, 2n, -1n],
    ['remu', -7n, 0n, -7n],
    ['divuw', -2n, 1n, -2n],
    ['remuw', -1n, 10n, 5n],
    ['divw', 0x80000000n, -1n, -0x80000000n],
    ['mulh', -1n, -1n, 0n],
    ['mulhu', -1n, -1n, -2n],
    ['mulhsu', -1n, -1n, -1n],
    ['addw', 0x7fffffffn, 1n, -0x80000000n],
    ['srl', -1n, 127n, 1n],
    ['srlw', -1n, 33n, 0x7fffffffn],
    ['sraw', 0x80000000n, 4n, -0x8000000n],
    ['sltu', 1n, -1n, 1n],
    ['slt', 1n, -1n, 0n],
  ])('%s of %i and %i is %i', (name, a, b, result) => {
    expect(execute(XVPFLOAT, `li a0, ${a}; li a1, ${b}; ${name} a2, a0, a1`).x('a2')).toBe(result);
  });

  test('calls, uses its stack, and extends what it loads', () => {
    const { x } = execute(
      XVPFLOAT,
      `factorial: li t0, 1; bleu a0, t0, 1f
         addi sp, sp, -16; sd ra, 8(sp); sw a0, (sp); addi a0, a0, -1; call factorial
         lw t0, (sp); ld ra, 8(sp); addi sp, sp, 16; mul a0, a0, t0
       1: ret
       main: li a0, 20; jal factorial; lh a1, half; lhu a2, half; srai a3, a1, 1; ebreak
       .data; half: .half -2`,
    );
    expect(['a0', 'a1', 'a2', 'a3'].map(x)).toEqual([2432902008176640000n, -2n, 65534n, -1n]);
  });
});

test.each([
  ['nop\n  padx p1, p2', 'test.s:2:3: unknown instruction "padx"'],
  ['padd p1, p32, p2, ec0', 'test.s:1:10: expected one of p0 to p31, not "p32"'],
  ['padd p1, p2, p3 # no ec', 'test.s:1:16: expected ",", not the end of the line'],
  ['/* a\nb */ addi a0, a0, 2048', 'test.s:2:19: the immediate must be from -2048 to 2047, not 2048'],
  ['j nowhere', 'test.s:1:3: "nowhere" is not defined'],
  ['a: nop\r\na: nop', 'test.s:2:1: "a" is already defined'],
  ['.double 1.2.3', 'test.s:1:9: "1.2.3" is not a number'],
  ['.zero 1 << 28', 'test.s:1:1: the program is over the limit'],
  ['a: .zero b - a + 1; b:', 'never settle'],
  ['nop\nld a0, 8(zero)', 'test.s:2:1: a load of 8 bytes at 0x8 is outside memory'],
  ['li a0, -1\npsd p0, efp0, a0', 'test.s:2:1: a store of 8 bytes at 0xffffffffffffffff is outside'],
  ['1: la a0, 1b; sd a0, (a0)', 'would overwrite .text'],
  ['li a0, 64; jr a0', 'test.s:1:12: there is no instruction at 0x40'],
  ['nop\n1: j 1b', 'test.s:2:4: the program is still running after 100000 instructions'],
  ['li a0, 512; pser ec3, a0; pmul p0, p0, p0, ec3', 'in ec3, WP is 513'],
  ['.word 0', '0x0 is not an instruction'],
])('%j is refused with its place and cause', (text, message) => {
  expect(() => execute(XVPFLOAT, text)).toThrow(message);
});
