import { CUSTOM_OPCODE, type Instruction, type OperandSlot } from '../isa/extension.js';
import { IEEE_SIZES, type Span } from '../isa/register.js';

/** 0 is the left end of an interval, and 1 the right. */
export type Side = 0 | 1;

export interface Action {
  readonly kind:
    | 'getStatus'
    | 'setStatus'
    | 'load'
    | 'store'
    | 'copy'
    | 'copyEnd'
    | 'getWord'
    | 'setWord'
    | 'add'
    | 'subtract'
    | 'multiply'
    | 'guess'
    | 'radius'
    | 'compare'
    | 'fromIeee'
    | 'toIeee';
  readonly span?: Span;
  /** The end that is read. A transfer without one moves a whole ubound. */
  readonly from?: Side;
  readonly to?: Side;
  readonly next?: boolean;
  readonly secondary?: boolean;
  /** The one flag that a comparison gives. */
  readonly flag?: number;
  readonly size?: (typeof IEEE_SIZES)[number];
}

export const HEADER_BITS = 27;

export const STATUS = {
  usr: [0, 26],
  due: [17, 7],
  sue: [10, 7],
  mbb: [0, 7],
  wgp: [7, 3],
  rnd: [24, 2],
} as const satisfies Record<string, Span>;

/** RND 0 rounds outward to an interval. These are the scalar modes, from RND 1. */
export const SCALAR_MODES = ['rmm', 'rup', 'rdn'] as const;
export const MOST_ESS = 4;
export const MOST_BYTES = 68;

/** The result of `gcmp`, from bit 0. */
export const FLAGS = [
  ...['eq', 'neq', 'nneq', 'gt', 'lt'],
  ...['ll', 'lr', 'rl', 'rr'].flatMap((ends) => ['gt', 'lt', 'eq'].map((order) => ends + order)),
];

const [XD, XS1]: OperandSlot[] = [
  ['x', 'rd'],
  ['x', 'rs1'],
];
const [GD, GS1, GS2] = (['rd', 'rs1', 'rs2'] as const).map((field): OperandSlot => ['number', field]);
const WORD: OperandSlot = ['word', 'rs2'];

/** RoCC's xd and xs1 bits follow from the operands. */
function row(name: string, funct7: number, operands: OperandSlot[], action: Action): Instruction<Action> {
  const flags = (operands.includes(XD) ? 4 : 0) | (operands.includes(XS1) ? 2 : 0);
  const names = [...new Set([name, name.replace('.s.next', '.next.s')])];
  return { names, match: (funct7 << 25) | (flags << 12) | CUSTOM_OPCODE, mask: 0xfe00707f, operands, action };
}

const TRANSFERS = [
  ['ldgu', 'load', 0],
  ['ldub', 'load', undefined],
  ['stul', 'store', 0],
  ['stur', 'store', 1],
  ['stub', 'store', undefined],
] as const;
const SIDES = [0, 1] as const;

const INSTRUCTIONS: readonly Instruction<Action>[] = [
  ...Object.entries(STATUS).flatMap(([name, span], i) => [
    row(`l${name}`, i, [XD], { kind: 'getStatus', span }),
    row(`s${name}`, 0x08 + i, [XS1], { kind: 'setStatus', span }),
  ]),
  row('mov.g.g', 0x10, [GD, GS1], { kind: 'copy' }),
  row('mov.x.g', 0x11, [GD, WORD, XS1], { kind: 'setWord' }),
  row('mov.g.x', 0x12, [XD, GS1, WORD], { kind: 'getWord' }),
  ...SIDES.flatMap((from) =>
    SIDES.map((to) =>
      row(`mov${'lr'[from]}${'lr'[to]}`, 0x14 + 2 * from + to, [GD, GS1], { kind: 'copyEnd', from, to }),
    ),
  ),
  row('gadd', 0x18, [GD, GS1, GS2], { kind: 'add' }),
  row('gsub', 0x19, [GD, GS1, GS2], { kind: 'subtract' }),
  row('gmul', 0x1a, [GD, GS1, GS2], { kind: 'multiply' }),
  row('gguess', 0x1b, [GD, GS1], { kind: 'guess' }),
  row('gradius', 0x1c, [GD, GS1], { kind: 'radius' }),
  row('gcmp', 0x1f, [XD, GS1, GS2], { kind: 'compare' }),
  ...FLAGS.map((name, flag) => row(`gcmp.${name}`, 0x20 + flag, [XD, GS1, GS2], { kind: 'compare', flag })),
  ...IEEE_SIZES.flatMap((size, i) => [
    row(`fcvt.${size.letter}.g`, 0x34 + i, [GD, XS1], { kind: 'fromIeee', size }),
    ...SIDES.map((from) =>
      row(`fcvt.g${'lr'[from]}.${size.letter}`, 0x38 + 4 * from + i, [XD, GS1], {
        kind: 'toIeee',
        size,
        from,
      }),
    ),
  ]),
  ...TRANSFERS.flatMap(([name, kind, from], i) =>
    ['', '.next', '.s', '.s.next'].map((suffix, form) => {
      const [next, secondary] = [form % 2 === 1, form >= 2];
      const operands = next ? [XD, GS2, XS1] : [kind === 'load' ? GD : GS2, XS1];
      return row(name + suffix, 0x40 + 4 * i + form, operands, { kind, from, next, secondary });
    }),
  ),
];

/** SMURF's names for the instructions that it has, which keep their codes. */
function smurfNames({ names: [name], action }: Instruction<Action>): string[] {
  if (/^(ldgu|ldub|stul|stub)/.test(name)) return [name.replace('ldgu', 'ldu').replaceAll('.', '_')];
  if (/^mov\./.test(name)) return [name.replace(/\.(.)\./, '_$12')];
  if (action.kind === 'copyEnd') return action.to === 1 ? [name, name.slice(0, -1)] : [name];
  return /^([ls]usr|g[a-z]+)$/.test(name) ? [name] : [];
}

/** What sets the coprocessor of the thesis apart from SMURF, its earlier version. */
export interface Profile {
  readonly name: string;
  readonly instructions: readonly Instruction<Action>[];
  /** The bits of the status word that exist. */
  readonly statusMask: number;
  /** Whether MBB bounds a unum in memory. */
  readonly hasBudget: boolean;
  readonly mostFss: number;
  readonly flagCount: number;
  readonly guessMode: 'rmm' | 'rne';
  /** The cycles that a product takes for each chunk of its result. */
  readonly productCycles: number;
}

export const UNUM_PROFILE: Profile = {
  name: 'unum',
  instructions: INSTRUCTIONS,
  statusMask: 0x3ffffff,
  hasBudget: true,
  mostFss: 9,
  flagCount: FLAGS.length,
  guessMode: 'rmm',
  productCycles: 6,
};

export const SMURF_PROFILE: Profile = {
  name: 'smurf',
  instructions: INSTRUCTIONS.map((each) => ({ ...each, names: smurfNames(each) })).filter(
    ({ names }) => names.length > 0,
  ),
  statusMask: 0xffff80,
  hasBudget: false,
  mostFss: 8,
  flagCount: 5,
  guessMode: 'rne',
  productCycles: 4,
};

/** A unum's fraction must fit the longest mantissa. */
export function mostFss(profile: Profile, bits: number): number {
  return Math.min(profile.mostFss, Math.floor(Math.log2(bits)));
}
