import { CUSTOM_OPCODE, type Instruction, type OperandSlot } from '../isa/extension.js';
import { EXPONENT_BITS, HEADER, IEEE_SIZES, type Span } from '../isa/register.js';

export interface Action {
  readonly kind:
    | 'getEnvironment'
    | 'setEnvironment'
    | 'copy'
    | 'getField'
    | 'setField'
    | 'getWord'
    | 'setWord'
    | 'toIeee'
    | 'fromIeee'
    | 'add'
    | 'subtract'
    | 'round'
    | 'multiply'
    | 'compare'
    | 'load'
    | 'store';
  /** A fixed IEEE format. A load or store without one takes its format from an `evp`. */
  readonly size?: (typeof IEEE_SIZES)[number];
  readonly span?: Span;
  /** The orders that make a comparison true. */
  readonly accepts?: readonly Order[];
}

export type Order = 'less' | 'equal' | 'greater' | 'unordered';

/** The entries of the scoreboard. */
export const IN_FLIGHT = 16;

export const HEADER_BITS = 26;
/** The word number of the header in `pmv.p.x` and `pmv.x.p`. */
export const HEADER_WORD = 31;

export const HEADER_FIELDS = {
  psgn: [HEADER.sign, 1],
  psum: [HEADER.zero, 4],
  plen: [HEADER.length, 3],
  pexp: [0, EXPONENT_BITS],
} as const satisfies Record<string, Span>;

/** Eight registers of each kind, numbered in this order. Sizes and strides are held less one. */
export const ENVIRONMENT_KINDS = ['ec', 'evp', 'efp'] as const;
export const ENVIRONMENT_NAMES = ENVIRONMENT_KINDS.flatMap((kind) =>
  Array.from({ length: 8 }, (_, i) => kind + i),
);
export const ENVIRONMENT_BITS = { ec: 19, evp: 48, efp: 19 } as const;
export const ENVIRONMENT = {
  /** WP in an `ec`, BIS in an `evp`, and the stride in an `efp`. */
  size: [0, 16],
  mode: [16, 3],
  exponentBits: [24, 8],
  stride: [32, 16],
} as const satisfies Record<string, Span>;
export const MODES = ['rne', 'rtz', 'rdn', 'rup', 'rmm'] as const;

/** After reset: every bit of precision, and binary64 in memory. */
export function resetEnvironment(kind: (typeof ENVIRONMENT_KINDS)[number], bits: number): bigint {
  return BigInt({ ec: bits - 1, evp: 63 | (10 << ENVIRONMENT.exponentBits[0]), efp: 0 }[kind]);
}

const COMPARISONS: Readonly<Record<string, readonly Order[]>> = {
  eq: ['equal'],
  neq: ['less', 'greater', 'unordered'],
  gt: ['greater'],
  lt: ['less'],
  geq: ['greater', 'equal'],
  leq: ['less', 'equal'],
};

const [RT, RA]: OperandSlot[] = [
  ['x', 'rd'],
  ['x', 'rs1'],
];
const [PT, PA, PB] = (['rd', 'rs1', 'rs2'] as const).map((field): OperandSlot => ['number', field]);
const [EC, EVP, EFP] = ENVIRONMENT_KINDS.map((kind): OperandSlot => [kind, 'funct3']);

function row(name: string, funct7: number, operands: OperandSlot[], action: Action): Instruction<Action> {
  const significant = operands.some(([kind]) => kind === 'index') ? 0x78 : 0x7f;
  return {
    names: [name],
    match: (funct7 << 25) | CUSTOM_OPCODE,
    mask: (significant << 25) | 0x7f,
    operands,
    action,
  };
}

export const INSTRUCTIONS: readonly Instruction<Action>[] = [
  row('pger', 0x00, [RT, ['environment', 'rs2']], { kind: 'getEnvironment' }),
  row('pser', 0x01, [['environment', 'rs2'], RA], { kind: 'setEnvironment' }),
  row('pmv.p.p', 0x02, [PT, PA], { kind: 'copy' }),
  row('pmv.p.x', 0x04, [RT, PA, ['word', 'rs2']], { kind: 'getWord' }),
  row('pmv.x.p', 0x05, [PT, RA, ['word', 'rs2']], { kind: 'setWord' }),
  ...Object.entries(HEADER_FIELDS).flatMap(([field, span], i) => [
    row(`pmv.${field}.x`, 0x08 + i, [RT, PA], { kind: 'getField', span }),
    row(`pmv.x.${field}`, 0x0c + i, [PT, RA], { kind: 'setField', span }),
  ]),
  ...IEEE_SIZES.flatMap((size, i) => [
    row(`pcvt.p.${size.letter}`, 0x10 + i, [RT, PA, EFP], { kind: 'toIeee', size }),
    row(`pcvt.${size.letter}.p`, 0x14 + i, [PT, RA], { kind: 'fromIeee', size }),
  ]),
  row('padd', 0x18, [PT, PA, PB, EC], { kind: 'add' }),
  row('psub', 0x19, [PT, PA, PB, EC], { kind: 'subtract' }),
  row('prnd', 0x1a, [PT, PA, EC], { kind: 'round' }),
  row('pmul', 0x1b, [PT, PA, PB, EC], { kind: 'multiply' }),
  ...Object.entries(COMPARISONS).map(([name, accepts], i) =>
    row(`pcmp.${name}`, 0x20 + i, [RT, PA, PB], { kind: 'compare', accepts }),
  ),
  ...[undefined, ...IEEE_SIZES].flatMap((size, i) => [
    row(`pl${'ehwd'[i]}`, 0x40 + 8 * i, [PT, size ? EFP : EVP, RA, ['index', 'rs2']], { kind: 'load', size }),
    row(`ps${'ehwd'[i]}`, 0x60 + 8 * i, [PB, size ? EFP : EVP, RA, ['index', 'rd']], { kind: 'store', size }),
  ]),
];
