import { InputError, quote } from '../../../base/errors.js';
import { extendable } from '../../../numbers/precision/memory/extendable.js';
import { unumFormat } from '../../../numbers/precision/memory/names.js';
import { assemble, type Program } from '../../assembler/assemble.js';
import { type Assembler, DATA_DIRECTIVES } from '../../assembler/directives.js';
import { faultAt, type Place, type Source } from '../../assembler/lexer.js';
import type { Operands } from '../../assembler/operands.js';
import { type Extension, encode, type Instruction, type OperandKind } from '../isa/extension.js';
import { EXPONENT_BITS, LONGEST_MANTISSA } from '../isa/register.js';
import { MOST_BYTES, MOST_ESS, UNUM_PROFILE } from '../unum/instructions.js';
import { ENVIRONMENT_NAMES } from '../xvpfloat/instructions.js';
import { BASE_ASSEMBLERS, emitting, integerRegister } from './assemble-base.js';
import { NOP } from './base.js';
import { type Element, elementNamed } from './elements.js';
import { registerNames } from './registers.js';

/** Lower addresses are left unmapped, so that a null pointer faults. */
export const ORIGIN = 0x10000;

export interface RiscvProgram extends Program {
  /** What the data directive at each address lays down. */
  readonly elements: ReadonlyMap<number, Element>;
}

const PLAIN_TYPES: Readonly<Record<string, string>> = {
  int8: '.byte',
  int16: '.half .short .2byte',
  int32: '.word .long .int .4byte',
  int64: '.dword .quad .8byte',
  fp16: '.float16',
  fp32: '.float .single',
  fp64: '.double',
};

/** Each reads the sizes that come before the values, and names the format. */
const SIZED_TYPES: Readonly<Record<string, (operands: Operands) => string>> = {
  '.vpfloat': (operands) => {
    const bits = operands.integer(4, 1 + EXPONENT_BITS + LONGEST_MANTISSA, 'BIS');
    return extendable(bits, operands.comma().integer(2, Math.min(EXPONENT_BITS, bits - 2), 'ES')).name;
  },
  '.unum': unumName,
  '.ubound': (operands) => `ubound-${unumName(operands)}`,
};

function unumName(operands: Operands): string {
  const [ess, fss] = [
    operands.integer(1, MOST_ESS, 'ess'),
    operands.comma().integer(1, UNUM_PROFILE.mostFss, 'fss'),
  ];
  return unumFormat(ess, fss, operands.comma().integer(Math.ceil((ess + fss + 4) / 8), MOST_BYTES, 'MBB'))
    .name;
}

export function assembleFor(
  extension: Extension,
  source: Source,
  settings?: ReadonlyMap<string, bigint>,
): RiscvProgram {
  const elements = new Map<number, Element>();
  const assemblers = new Map([
    ...BASE_ASSEMBLERS,
    ...dataAssemblers(elements),
    ...extensionAssemblers(extension),
  ]);
  const program = assemble(
    source,
    { assemblers, origin: ORIGIN, nop: NOP, startPass: () => elements.clear() },
    settings,
  );
  return { ...program, elements };
}

/** Without values, a directive only gives the type of the space that follows it. */
function* dataAssemblers(elements: Map<number, Element>): Iterable<[string, Assembler]> {
  for (const [format, names] of Object.entries(PLAIN_TYPES)) {
    for (const name of names.split(' ')) {
      yield [
        name,
        (operands, section) => {
          elements.set(section.address, elementNamed(format));
          if (!operands.done) DATA_DIRECTIVES.get(name)?.(operands, section);
        },
      ];
    }
  }
  for (const [name, readFormat] of Object.entries(SIZED_TYPES)) {
    yield [
      name,
      (operands, section) => {
        const element = elementNamed(readFormat(operands));
        elements.set(section.address, element);
        while (operands.accept(','))
          section.bytes(at(operands.place, readValue(operands, element, name === '.ubound')));
      },
    ];
  }
}

/** A number, or for a ubound also `[low, high]`. */
function readValue(operands: Operands, element: Element, allowsPair: boolean): () => Uint8Array {
  const isPair = allowsPair && operands.accept('[');
  const [low, high] = [operands.realText(), isPair ? operands.comma().realText() : undefined];
  if (isPair) operands.expect(']');
  return () => element.bytes(low, high);
}

function at<T>(place: Place, attempt: () => T): T {
  try {
    return attempt();
  } catch (error) {
    throw error instanceof InputError ? faultAt(place, error.message) : error;
  }
}

function extensionAssemblers({ prefix, instructions }: Extension): [string, Assembler][] {
  const among = (names: ReadonlyMap<string, number>, what: string) => (operands: Operands) =>
    operands.oneOf(names, what);
  const numbered = (name: string, count: number): ((operands: Operands) => number) =>
    among(registerNames(name, count), `one of ${name}0 to ${name}${count - 1}`);
  const readers: Record<OperandKind, (operands: Operands) => number> = {
    x: integerRegister,
    number: numbered(prefix, 32),
    ec: numbered('ec', 8),
    evp: numbered('evp', 8),
    efp: numbered('efp', 8),
    environment: among(new Map(ENVIRONMENT_NAMES.map((name, i) => [name, i])), 'an ec, evp or efp register'),
    word: (operands) => operands.integer(0, 31, 'the word'),
    index: (operands) => operands.integer(-128, 127, 'the index'),
  };
  const read = (operands: Operands, { operands: slots }: Instruction): number[] =>
    slots.map(([kind], i) => {
      if (kind === 'index' && operands.done) return 0;
      const isBracketed = kind === 'word' && operands.accept('[');
      const value = readers[kind](i === 0 || isBracketed ? operands : operands.comma());
      if (isBracketed) operands.expect(']');
      return value;
    });
  return instructions.flatMap((instruction) =>
    instruction.names.map((name): [string, Assembler] => [
      name,
      emitting((operands) => encode(instruction, read(operands, instruction))),
    ]),
  );
}

/** The numbers at a label. */
export interface Region {
  readonly address: number;
  readonly element: Element;
  readonly count: number;
}

/** `LABEL[:FORMAT][:COUNT]`. By default the format is that of the label's directive, and it runs to the next label. */
export function regionOf(program: RiscvProgram, name: string, untyped: string): Region {
  const [, label, format, count] = /^(.*?)(?::([^:\d][^:]*))?(?::(\d+))?$/s.exec(name) ?? [];
  if (!program.labels.has(label)) throw new InputError(`the program has no label ${quote(label)}`);
  const address = Number(program.symbols.get(label));
  const element = format ? elementNamed(format) : (program.elements.get(address) ?? elementNamed(untyped));
  const ends = [
    ...[...program.labels].map((other) => Number(program.symbols.get(other))),
    ...program.lines.filter(({ text }) => /^\.(b|p2)?align/i.test(text)).map((line) => line.address),
    ...program.sections.map(({ start, size }) => start + size),
  ].filter((end) => end > address);
  const room = ends.reduce((least, end) => Math.min(least, end), program.image.length) - address;
  if (count === undefined) return { address, element, count: Math.floor(room / element.size) };
  if (address + Number(count) * element.size <= program.image.length)
    return { address, element, count: Number(count) };
  throw new InputError(`${quote(name)} runs past the end of the program's data`);
}
