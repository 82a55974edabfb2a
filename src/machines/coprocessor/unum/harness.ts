import { patternedBits } from '../../../generator/kit/cases/codes.js';
import type { Random } from '../../../numbers/formats/random.js';
import { compare } from '../../../numbers/precision/operations.js';
import { CUSTOM_OPCODE, encode, type Instruction } from '../isa/extension.js';
import { boundOf, CHUNK, HEADER } from '../isa/register.js';
import { aimedAddress, aimedIeee, aimedWord } from '../replay/numbers.js';
import type { Harness } from '../replay/replay.js';
import type { Command } from '../replay/trace.js';
import type { UnumParams } from './circuit.js';
import { type Action, MOST_BYTES, MOST_ESS, mostFss, STATUS } from './instructions.js';
import { RoccLink } from './link.js';
import { extensionOf } from './model.js';

/** Drawn as often as any instruction at all. */
const FAVOURITES: readonly Action['kind'][] = [
  'add',
  'subtract',
  'multiply',
  'multiply',
  'guess',
  'radius',
  'store',
  'load',
];

export function unumHarness(params: UnumParams): Harness {
  const { profile, bits } = params;
  const words = [0, 16].flatMap((header) => [
    header,
    ...Array.from({ length: bits / CHUNK }, (_, i) => header + 8 + i),
  ]);
  const ofKind = (kind?: Action['kind']): Instruction<Action>[] =>
    profile.instructions.filter(({ action }) => !kind || action.kind === kind);
  const command = (kind: Action['kind'], values: readonly number[], operand = 0n): Command => ({
    word: encode(ofKind(kind)[0], values),
    operand,
  });
  const randomSettings = (random: Random): Command[] => [
    command('setStatus', [1], randomStatus(random, params)),
  ];
  return {
    extension: extensionOf(profile),
    bits,
    connect: (bench, memory, pace) => new RoccLink(bench, memory, pace),
    readRegister: (register) => words.map((word) => command('getWord', [1, register, word])),
    readSettings: () => [command('getStatus', [1])],
    randomSettings,
    randomCommands(random, registers) {
      if (random.chance(0.01))
        return [{ word: ((random.word() & ~0x7f) | CUSTOM_OPCODE) >>> 0, operand: random.bits(64) }];
      const before = random.chance(0.2) ? randomSettings(random) : [];
      if (random.chance(0.5)) {
        const register = random.pick(registers);
        before.push(
          ...randomInterval(random, bits).map((value, i) =>
            command('setWord', [register, words[i], 1], value),
          ),
        );
      }
      const instruction = random.pick(ofKind(random.chance(0.5) ? random.pick(FAVOURITES) : undefined));
      const values = instruction.operands.map(([kind]) =>
        kind === 'x' ? random.between(0, 31) : random.pick(kind === 'word' ? words : registers),
      );
      return [
        ...before,
        { word: encode(instruction, values), operand: operandFor(instruction.action, random, params) },
      ];
    },
  };
}

function operandFor({ kind, size, span }: Action, random: Random, params: UnumParams): bigint {
  if (kind === 'load' || kind === 'store') return aimedAddress(random);
  if (span) return randomStatus(random, params) >> BigInt(span[0]);
  return size ? aimedIeee(random, size) : patternedBits(random, 64);
}

/** The words of a register. A few have their ends in the wrong order. */
function randomInterval(random: Random, bits: number): bigint[] {
  const first = aimedWord(random, bits);
  const ends = [first, random.chance(0.3) ? first : aimedWord(random, bits)];
  if (random.chance(0.9)) ends.sort((a, b) => compare(boundOf(a).value, boundOf(b).value) || 0);
  return ends.flatMap(({ header, chunks }) => [
    BigInt(header | (Number(random.chance(0.4)) << HEADER.open)),
    ...chunks,
  ]);
}

/** A few are illegal. */
function randomStatus(random: Random, { profile, bits }: UnumParams): bigint {
  const most = mostFss(profile, bits);
  const environment = (): number =>
    (random.between(1, MOST_ESS) << 4) | random.pick([random.between(1, most), most]);
  const fields = {
    due: environment(),
    sue: environment(),
    mbb: random.between(1, random.pick([4, bits / 8 + 4, MOST_BYTES])),
    wgp: random.between(0, bits / CHUNK - 1),
    rnd: random.chance(0.5) ? 0 : random.between(1, 3),
  };
  const status = Object.entries(fields).reduce(
    (word, [name, field]) => word | (field << STATUS[name as keyof typeof STATUS][0]),
    0,
  );
  return BigInt(random.chance(0.05) ? status ^ (1 << random.between(0, STATUS.usr[1] - 1)) : status);
}
