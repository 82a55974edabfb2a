import { patternedBits } from '../../../generator/kit/cases/codes.js';
import type { Random } from '../../../numbers/formats/random.js';
import { CUSTOM_OPCODE, type OperandKind } from '../isa/extension.js';
import { CHUNK, EXPONENT_BITS } from '../isa/register.js';
import { aimedAddress, aimedIeee, aimedWord } from '../replay/numbers.js';
import { commandOf, type Harness } from '../replay/replay.js';
import type { Command } from '../replay/trace.js';
import {
  type Action,
  ENVIRONMENT,
  ENVIRONMENT_KINDS,
  ENVIRONMENT_NAMES,
  HEADER_WORD,
  INSTRUCTIONS,
  MODES,
} from './instructions.js';
import { VpFpuLink } from './link.js';
import { XVPFLOAT } from './model.js';

const command = (name: string, values: readonly number[], operand?: bigint): Command =>
  commandOf(XVPFLOAT, name, values, operand);

/** Drawn as often as any instruction at all. */
const FAVOURITES: readonly Action['kind'][] = ['add', 'subtract', 'multiply', 'multiply', 'load', 'store'];

export function vpFpuHarness(bits: number): Harness {
  const words = [HEADER_WORD, ...Array(bits / CHUNK).keys()];
  return {
    extension: XVPFLOAT,
    bits,
    connect: (bench, memory, pace) => new VpFpuLink(bench, memory, pace),
    readRegister: (register) => words.map((word) => command('pmv.p.x', [1, register, word])),
    readSettings: () => ENVIRONMENT_NAMES.map((_, number) => command('pger', [1, number])),
    randomSettings: (random) => ENVIRONMENT_NAMES.map((_, number) => randomEnvironment(random, number, bits)),
    randomCommands(random, registers) {
      if (random.chance(0.01))
        return [{ word: ((random.word() & ~0x7f) | CUSTOM_OPCODE) >>> 0, operand: random.bits(64) }];
      const before = random.chance(0.3) ? [randomEnvironment(random, random.between(0, 23), bits)] : [];
      if (random.chance(0.5)) {
        const [register, { header, chunks }] = [random.pick(registers), aimedWord(random, bits)];
        before.push(
          ...[BigInt(header), ...chunks].map((value, i) =>
            command('pmv.x.p', [register, 1, words[i]], value),
          ),
        );
      }
      const kind = random.chance(0.5) ? random.pick(FAVOURITES) : undefined;
      const { names, operands, action } = random.pick(
        INSTRUCTIONS.filter(({ action }) => !kind || (action.kind === kind && !action.size)),
      );
      const draw: Partial<Record<OperandKind, () => number>> = {
        number: () => random.pick(registers),
        word: () => random.pick(words),
        index: () => (random.chance(0.7) ? 0 : random.between(-128, 127)),
        environment: () => random.between(0, 23),
      };
      const values = operands.map(([slot]) => draw[slot]?.() ?? random.between(0, 7));
      if (action.kind === 'setEnvironment') return [...before, randomEnvironment(random, values[0], bits)];
      return [...before, command(names[0], values, operandFor(action, random))];
    },
  };
}

function operandFor({ kind, size }: Action, random: Random): bigint {
  if (kind === 'load' || kind === 'store') return aimedAddress(random);
  return size ? aimedIeee(random, size) : patternedBits(random, 64);
}

/** A few are illegal. */
function randomEnvironment(random: Random, number: number, bits: number): Command {
  const fraction = random.pick([
    random.between(1, bits),
    random.between(1, 8),
    CHUNK * random.between(1, bits / CHUNK),
    bits,
  ]);
  const [exponent, stride] = [
    random.between(2, EXPONENT_BITS),
    random.pick([0, 0, 1, random.between(0, 0xffff)]),
  ];
  const fields = {
    ec: { size: fraction - 1 },
    evp: { size: exponent + fraction, exponentBits: exponent - 1, stride },
    efp: { size: stride },
  }[ENVIRONMENT_KINDS[number >> 3]];
  const value = Object.entries({ ...fields, mode: random.between(0, MODES.length - 1) }).reduce(
    (word, [name, field]) =>
      word | (BigInt(field) << BigInt(ENVIRONMENT[name as keyof typeof ENVIRONMENT][0])),
    0n,
  );
  return command(
    'pser',
    [number, 1],
    random.chance(0.05) ? value ^ (1n << BigInt(random.between(0, 63))) : value,
  );
}
