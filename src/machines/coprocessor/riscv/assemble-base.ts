import { trailingZeros } from '../../../numbers/formats/bits.js';
import type { Assembler } from '../../assembler/directives.js';
import type { Operands } from '../../assembler/operands.js';
import {
  BRANCHES,
  COUNTERS,
  EBREAK,
  ECALL,
  LAYOUT,
  LOADS,
  NOP,
  OPCODE,
  OPERATIONS,
  STORES,
  scatter,
} from './base.js';
import { INTEGER_REGISTERS, RA, T1, ZERO } from './registers.js';

/** Reads the operands of the statement at `pc`, and gives its instructions. */
type Encoder = (operands: Operands, pc: number) => number | number[];

export function emitting(encoder: Encoder): Assembler {
  return (operands, section) => {
    if (section.address % 4 !== 0)
      operands.object(operands.place, 'an instruction must start on a multiple of 4; use .balign 4');
    for (const word of [encoder(operands, section.address)].flat()) section.integer(word, 4);
  };
}

export const integerRegister = (operands: Operands): number =>
  operands.oneOf(INTEGER_REGISTERS, 'an integer register');
const isRegister = (operands: Operands, ahead = 0): boolean =>
  INTEGER_REGISTERS.has(operands.peek(ahead)?.text ?? '');

/** A register and the comma after it. */
function leading(operands: Operands): number {
  const register = integerRegister(operands);
  operands.comma();
  return register;
}

const fields = (opcode: number, funct3: number, rd: number, rs1: number, rs2 = 0): number =>
  opcode | (rd << 7) | (funct3 << 12) | (rs1 << 15) | (rs2 << 20);
const typeI = (opcode: number, funct3: number, rd: number, rs1: number, value: number): number =>
  fields(opcode, funct3, rd, rs1) | scatter(LAYOUT.i, value);
const lowPart = (value: bigint): number => Number(BigInt.asIntN(12, value));
const highPart = (value: bigint): number => Number(BigInt.asUintN(20, (value + 0x800n) >> 12n));
const typeU = (opcode: number, rd: number, high: number): number => opcode | (rd << 7) | (high << 12);

/** The value inside `%hi(…)` or `%lo(…)`, where that comes next. */
function relocated(operands: Operands, part: 'hi' | 'lo'): bigint | undefined {
  if (!operands.accept('%')) return undefined;
  const value = operands.expect(part).expect('(').expression();
  operands.expect(')');
  return value;
}

function immediate(operands: Operands): number {
  const address = relocated(operands, 'lo');
  return address === undefined ? operands.integer(-2048, 2047, 'the immediate') : lowPart(address);
}

/** `offset(register)`, where the offset may be left out. */
function indirect(operands: Operands): { base: number; offset: number } {
  const offset = operands.peek()?.text === '(' && isRegister(operands, 1) ? 0 : immediate(operands);
  const base = integerRegister(operands.expect('('));
  operands.expect(')');
  return { base, offset };
}

function isIndirect(operands: Operands): boolean {
  for (let ahead = 0; operands.peek(ahead); ahead++)
    if (operands.peek(ahead)?.text === '(' && isRegister(operands, ahead + 1)) return true;
  return false;
}

/** The distance to a label, which must fit `bits` signed bits. */
function reach(operands: Operands, pc: number, bits: number): bigint {
  const [{ place }, limit] = [operands, 1n << BigInt(bits - 1)];
  return operands.within(
    place,
    operands.expression() - BigInt(pc),
    -limit,
    limit - 2049n * BigInt(bits === 32) - 1n,
    'the distance',
  );
}

function jumpDistance(operands: Operands, pc: number, bits: number): number {
  const { place } = operands;
  const distance = Number(reach(operands, pc, bits));
  if (distance % 2 !== 0) operands.object(place, 'the target is an odd address');
  return distance;
}

const branch = (funct3: number, rs1: number, rs2: number, operands: Operands, pc: number): number =>
  fields(OPCODE.branch, funct3, 0, rs1, rs2) | scatter(LAYOUT.b, jumpDistance(operands, pc, 13));
const jump = (rd: number, operands: Operands, pc: number): number =>
  fields(OPCODE.jal, 0, rd, 0) | scatter(LAYOUT.j, jumpDistance(operands, pc, 21));

/** `auipc` into `scratch`, and an I-type instruction that adds the rest. */
function far(opcode: number, funct3: number, rd: number, scratch: number, distance: bigint): number[] {
  return [
    typeU(OPCODE.auipc, scratch, highPart(distance)),
    typeI(opcode, funct3, rd, scratch, lowPart(distance)),
  ];
}

function loadConstant(rd: number, value: bigint, isWhole = true): number[] {
  const low = lowPart(value);
  if (BigInt.asIntN(32, value) !== value) {
    const rest = BigInt.asIntN(64, value - BigInt(low));
    const zeros = trailingZeros(BigInt.asUintN(64, rest));
    const shifted = [
      ...loadConstant(rd, rest >> BigInt(zeros), false),
      typeI(OPCODE.immediate, 1, rd, rd, zeros),
    ];
    return low === 0 ? shifted : [...shifted, typeI(OPCODE.immediate, 0, rd, rd, low)];
  }
  if (BigInt(low) === value)
    return [typeI(isWhole ? OPCODE.immediate : OPCODE.immediateWord, 0, rd, ZERO, low)];
  const upper = typeU(OPCODE.lui, rd, highPart(value));
  return low === 0 ? [upper] : [upper, typeI(OPCODE.immediateWord, 0, rd, rd, low)];
}

function* arithmetic(): Iterable<[string, Encoder]> {
  for (const { name, funct3, funct7, immediate: immediateName, hasWordForm, isShift } of OPERATIONS) {
    for (const suffix of hasWordForm ? ['', 'w'] : ['']) {
      const withImmediate = (rd: number, rs1: number, operands: Operands): number => {
        const value = isShift
          ? operands.integer(0, suffix ? 31 : 63, 'the shift') | (funct7 << 5)
          : immediate(operands);
        return typeI(suffix ? OPCODE.immediateWord : OPCODE.immediate, funct3, rd, rs1, value);
      };
      if (immediateName) yield [immediateName + suffix, (o) => withImmediate(leading(o), leading(o), o)];
      yield [
        name + suffix,
        (o) => {
          const [rd, rs1] = [leading(o), leading(o)];
          if (immediateName && !isRegister(o) && o.peek()?.kind !== 'name') return withImmediate(rd, rs1, o);
          return (
            fields(suffix ? OPCODE.registerWord : OPCODE.register, funct3, rd, rs1, integerRegister(o)) |
            (funct7 << 25)
          );
        },
      ];
    }
  }
}

const load =
  (funct3: number): Encoder =>
  (operands, pc) => {
    const rd = leading(operands);
    if (!isIndirect(operands)) return far(OPCODE.load, funct3, rd, rd, reach(operands, pc, 32));
    const { base, offset } = indirect(operands);
    return typeI(OPCODE.load, funct3, rd, base, offset);
  };

const store =
  (funct3: number): Encoder =>
  (operands, pc) => {
    const source = leading(operands);
    const typeS = ({ base, offset }: { base: number; offset: number }): number =>
      fields(OPCODE.store, funct3, 0, base, source) | scatter(LAYOUT.s, offset);
    if (isIndirect(operands)) return typeS(indirect(operands));
    const [distance, base] = [reach(operands, pc, 32), integerRegister(operands.comma())];
    return [typeU(OPCODE.auipc, base, highPart(distance)), typeS({ base, offset: lowPart(distance) })];
  };

const upper =
  (opcode: number): Encoder =>
  (operands) => {
    const [rd, address] = [leading(operands), relocated(operands, 'hi')];
    return typeU(
      opcode,
      rd,
      address === undefined ? operands.integer(0, 0xfffff, 'the immediate') : highPart(address),
    );
  };

function jumpToRegister(rd: number, operands: Operands): number {
  const { base, offset } = isIndirect(operands)
    ? indirect(operands)
    : { base: integerRegister(operands), offset: operands.accept(',') ? immediate(operands) : 0 };
  return typeI(OPCODE.jalr, 0, rd, base, offset);
}

/** The link register, which may be left out. */
const link = (operands: Operands): number =>
  isRegister(operands) && operands.peek(1)?.text === ',' ? leading(operands) : RA;

const FENCE_SETS = new Map(
  Array.from({ length: 15 }, (_, i) => [
    [...'iorw'].filter((_, bit) => (i + 1) & (8 >> bit)).join(''),
    i + 1,
  ]),
);
const fenceSet = (operands: Operands): number => operands.oneOf(FENCE_SETS, 'some of iorw');

const unary =
  (opcode: number, funct3: number, value: number): Encoder =>
  (o) =>
    typeI(opcode, funct3, leading(o), integerRegister(o), value);
const fromZero =
  (opcode: number, funct3: number, funct7 = 0): Encoder =>
  (o) =>
    fields(opcode, funct3, leading(o), ZERO, integerRegister(o)) | (funct7 << 25);
const swapped =
  (encode: (rs1: number, rs2: number, operands: Operands, pc: number) => number): Encoder =>
  (o, pc) => {
    const [first, second] = [leading(o), leading(o)];
    return encode(second, first, o, pc);
  };
const loadAddress: Encoder = (o, pc) => {
  const rd = leading(o);
  return far(OPCODE.immediate, 0, rd, rd, reach(o, pc, 32));
};

const OTHERS: Readonly<Record<string, Encoder>> = {
  lui: upper(OPCODE.lui),
  auipc: upper(OPCODE.auipc),
  jal: (o, pc) => jump(link(o), o, pc),
  jalr: (o) => jumpToRegister(link(o), o),
  fence: (o) => typeI(OPCODE.fence, 0, 0, 0, o.done ? 0xff : (fenceSet(o) << 4) | fenceSet(o.comma())),
  'fence.i': () => fields(OPCODE.fence, 1, 0, 0),
  ecall: () => ECALL,
  ebreak: () => EBREAK,
  nop: () => NOP,
  li: (o) => {
    const [rd, { place }] = [leading(o), o];
    return loadConstant(
      rd,
      BigInt.asIntN(64, o.within(place, o.expression(), -(2n ** 63n), 2n ** 64n - 1n, 'the value')),
    );
  },
  la: loadAddress,
  lla: loadAddress,
  mv: unary(OPCODE.immediate, 0, 0),
  not: unary(OPCODE.immediate, 4, -1),
  seqz: unary(OPCODE.immediate, 3, 1),
  'zext.b': unary(OPCODE.immediate, 7, 255),
  'sext.w': unary(OPCODE.immediateWord, 0, 0),
  neg: fromZero(OPCODE.register, 0, 32),
  negw: fromZero(OPCODE.registerWord, 0, 32),
  snez: fromZero(OPCODE.register, 3),
  sgtz: fromZero(OPCODE.register, 2),
  sltz: (o) => fields(OPCODE.register, 2, leading(o), integerRegister(o), ZERO),
  sgt: (o) => fields(OPCODE.register, 2, leading(o), 0, leading(o)) | (integerRegister(o) << 15),
  sgtu: (o) => fields(OPCODE.register, 3, leading(o), 0, leading(o)) | (integerRegister(o) << 15),
  beqz: (o, pc) => branch(0, leading(o), ZERO, o, pc),
  bnez: (o, pc) => branch(1, leading(o), ZERO, o, pc),
  bltz: (o, pc) => branch(4, leading(o), ZERO, o, pc),
  bgez: (o, pc) => branch(5, leading(o), ZERO, o, pc),
  bgtz: (o, pc) => branch(4, ZERO, leading(o), o, pc),
  blez: (o, pc) => branch(5, ZERO, leading(o), o, pc),
  j: (o, pc) => jump(ZERO, o, pc),
  jr: (o) => jumpToRegister(ZERO, o),
  ret: () => typeI(OPCODE.jalr, 0, ZERO, RA, 0),
  call: (o, pc) => far(OPCODE.jalr, 0, RA, RA, reach(o, pc, 32)),
  tail: (o, pc) => far(OPCODE.jalr, 0, ZERO, T1, reach(o, pc, 32)),
};

type Entry = [string, Encoder];

const ENCODERS: readonly Entry[] = [
  ...arithmetic(),
  ...BRANCHES.map(
    ({ name, funct3 }): Entry => [name, (o, pc) => branch(funct3, leading(o), leading(o), o, pc)],
  ),
  ...['bgt', 'ble', 'bgtu', 'bleu'].map(
    (name, i): Entry => [name, swapped((...rest) => branch(4 + i, ...rest))],
  ),
  ...LOADS.map((name, funct3): Entry => [name, load(funct3)]),
  ...STORES.map((name, funct3): Entry => [name, store(funct3)]),
  ...Object.entries(COUNTERS).map(
    ([name, counter]): Entry => [name, (o) => typeI(OPCODE.system, 2, integerRegister(o), ZERO, counter)],
  ),
  ...Object.entries(OTHERS),
];

/** RV64IM and the usual pseudo-instructions, in GNU syntax. */
export const BASE_ASSEMBLERS: ReadonlyMap<string, Assembler> = new Map(
  ENCODERS.map(([name, encoder]) => [name, emitting(encoder)]),
);
