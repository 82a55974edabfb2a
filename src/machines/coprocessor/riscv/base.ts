// RV64IM as tables, which the assembler and the simulator both read. Values are signed.

export const OPCODE = {
  load: 0x03,
  fence: 0x0f,
  immediate: 0x13,
  auipc: 0x17,
  immediateWord: 0x1b,
  store: 0x23,
  register: 0x33,
  lui: 0x37,
  registerWord: 0x3b,
  branch: 0x63,
  jalr: 0x67,
  jal: 0x6f,
  system: 0x73,
} as const;

export const [NOP, ECALL, EBREAK] = [0x13, 0x73, 0x100073];
/** cycle, time and instret. */
export const COUNTERS = { rdcycle: 0xc00, rdtime: 0xc01, rdinstret: 0xc02 } as const;

export interface Operation {
  readonly name: string;
  readonly funct3: number;
  readonly funct7: number;
  /** The name of its form with an immediate. */
  readonly immediate?: string;
  /** Whether it has a form on 32 bits, whose name ends in w. */
  readonly hasWordForm?: boolean;
  readonly isShift?: boolean;
  /** The operands are sign-extended from `width` bits, and the caller wraps the result. */
  compute(a: bigint, b: bigint, width: number): bigint;
}

const unsigned = (value: bigint, width = 64): bigint => BigInt.asUintN(width, value);
const distance = (b: bigint, width: number): bigint => b & BigInt(width - 1);
const shift = { hasWordForm: true, isShift: true };
const division = { funct7: 1, hasWordForm: true };

export const OPERATIONS: readonly Operation[] = [
  { name: 'add', funct3: 0, funct7: 0, immediate: 'addi', hasWordForm: true, compute: (a, b) => a + b },
  { name: 'sub', funct3: 0, funct7: 32, hasWordForm: true, compute: (a, b) => a - b },
  { name: 'slt', funct3: 2, funct7: 0, immediate: 'slti', compute: (a, b) => BigInt(a < b) },
  {
    name: 'sltu',
    funct3: 3,
    funct7: 0,
    immediate: 'sltiu',
    compute: (a, b) => BigInt(unsigned(a) < unsigned(b)),
  },
  { name: 'xor', funct3: 4, funct7: 0, immediate: 'xori', compute: (a, b) => a ^ b },
  { name: 'or', funct3: 6, funct7: 0, immediate: 'ori', compute: (a, b) => a | b },
  { name: 'and', funct3: 7, funct7: 0, immediate: 'andi', compute: (a, b) => a & b },
  {
    name: 'sll',
    funct3: 1,
    funct7: 0,
    immediate: 'slli',
    ...shift,
    compute: (a, b, w) => a << distance(b, w),
  },
  {
    name: 'srl',
    funct3: 5,
    funct7: 0,
    immediate: 'srli',
    ...shift,
    compute: (a, b, w) => unsigned(a, w) >> distance(b, w),
  },
  {
    name: 'sra',
    funct3: 5,
    funct7: 32,
    immediate: 'srai',
    ...shift,
    compute: (a, b, w) => a >> distance(b, w),
  },
  { name: 'mul', funct3: 0, funct7: 1, hasWordForm: true, compute: (a, b) => a * b },
  { name: 'mulh', funct3: 1, funct7: 1, compute: (a, b) => (a * b) >> 64n },
  { name: 'mulhsu', funct3: 2, funct7: 1, compute: (a, b) => (a * unsigned(b)) >> 64n },
  { name: 'mulhu', funct3: 3, funct7: 1, compute: (a, b) => (unsigned(a) * unsigned(b)) >> 64n },
  { name: 'div', funct3: 4, ...division, compute: (a, b) => (b ? a / b : -1n) },
  { name: 'divu', funct3: 5, ...division, compute: (a, b, w) => (b ? unsigned(a, w) / unsigned(b, w) : -1n) },
  { name: 'rem', funct3: 6, ...division, compute: (a, b) => (b ? a % b : a) },
  { name: 'remu', funct3: 7, ...division, compute: (a, b, w) => (b ? unsigned(a, w) % unsigned(b, w) : a) },
];

export const BRANCHES: readonly { name: string; funct3: number; taken(a: bigint, b: bigint): boolean }[] = [
  { name: 'beq', funct3: 0, taken: (a, b) => a === b },
  { name: 'bne', funct3: 1, taken: (a, b) => a !== b },
  { name: 'blt', funct3: 4, taken: (a, b) => a < b },
  { name: 'bge', funct3: 5, taken: (a, b) => a >= b },
  { name: 'bltu', funct3: 6, taken: (a, b) => unsigned(a) < unsigned(b) },
  { name: 'bgeu', funct3: 7, taken: (a, b) => unsigned(a) >= unsigned(b) },
];

/** By funct3, whose low two bits are the logarithm of the size. */
export const LOADS = ['lb', 'lh', 'lw', 'ld', 'lbu', 'lhu', 'lwu'];
export const STORES = ['sb', 'sh', 'sw', 'sd'];

/** Where the bits of an immediate lie: each piece's lowest bit in the value, its width, and its place. */
export type Layout = readonly (readonly [from: number, width: number, at: number])[];

export const LAYOUT = {
  i: [[0, 12, 20]],
  s: [
    [0, 5, 7],
    [5, 7, 25],
  ],
  b: [
    [1, 4, 8],
    [5, 6, 25],
    [11, 1, 7],
    [12, 1, 31],
  ],
  u: [[12, 20, 12]],
  j: [
    [1, 10, 21],
    [11, 1, 20],
    [12, 8, 12],
    [20, 1, 31],
  ],
} as const satisfies Record<string, Layout>;

export function scatter(layout: Layout, value: number): number {
  return layout.reduce((word, [from, width, at]) => word | (((value >> from) & (2 ** width - 1)) << at), 0);
}

/** The last piece holds the sign. */
export function gather(layout: Layout, word: number): number {
  const value = layout.reduce(
    (sum, [from, width, at]) => sum | (((word >> at) & (2 ** width - 1)) << from),
    0,
  );
  const [from, width] = layout[layout.length - 1];
  return (value << (32 - from - width)) >> (32 - from - width);
}
