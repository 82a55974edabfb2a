import { InputError, quote } from '../../base/errors.js';
import { parseDecimal } from '../../numbers/formats/decimal.js';
import type { Format } from '../../numbers/formats/format.js';
import { FP16, FP32, FP64 } from '../../numbers/formats/names.js';
import { faultAt } from './lexer.js';
import type { Operands } from './operands.js';
import { MOST_BYTES, type Section } from './output.js';

/** Reads the operands of one instruction or directive, and adds its bytes to the section. */
export type Assembler = (operands: Operands, section: Section) => void;

function integers(size: number): Assembler {
  const limit = 1n << BigInt(8 * size);
  return (operands, section) =>
    operands.list(() => {
      const { place } = operands;
      section.integer(
        operands.within(place, operands.expression(), -limit / 2n, limit - 1n, 'the value'),
        size,
      );
    });
}

/** A list of decimal numbers, each rounded once to the format. */
export function readCodes(operands: Operands, format: Format): bigint[] {
  return operands.list(() => {
    const { place } = operands;
    const text = operands.realText();
    if (!parseDecimal(text)) throw faultAt(place, `${quote(text)} is not a number`);
    try {
      return format.encode(text);
    } catch (error) {
      throw error instanceof InputError ? faultAt(place, error.message) : error;
    }
  });
}

export function reals(format: Format): Assembler {
  return (operands, section) => {
    for (const code of readCodes(operands, format)) section.integer(code, Math.ceil(format.width / 8));
  };
}

function strings(terminator: number): Assembler {
  return (operands, section) =>
    operands.list(() => {
      section.bytes(operands.string());
      section.fill(terminator);
    });
}

const space: Assembler = (operands, section) => {
  const count = operands.integer(0, MOST_BYTES, 'the size');
  section.fill(count, operands.accept(',') ? operands.integer(-128, 255) : 0);
};

const ignored: Assembler = (operands) => operands.skipRest();

function named(names: string, assembler: Assembler): [string, Assembler][] {
  return names.split(' ').map((name) => [name, assembler]);
}

/** The directives that only lay down data. */
export const DATA_DIRECTIVES: ReadonlyMap<string, Assembler> = new Map([
  ...named('.byte', integers(1)),
  ...named('.half .short .2byte', integers(2)),
  ...named('.word .long .int .4byte', integers(4)),
  ...named('.dword .quad .8byte', integers(8)),
  ...named('.float16', reals(FP16)),
  ...named('.float .single', reals(FP32)),
  ...named('.double', reals(FP64)),
  ...named('.ascii', strings(0)),
  ...named('.asciz .string', strings(1)),
  ...named('.zero .space .skip', space),
  ...named('.globl .global .local .type .size .file .ident .option .attribute', ignored),
]);
