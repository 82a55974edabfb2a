import { readFileSync } from 'node:fs';
import type { Command } from 'commander';
import { Accumulator } from '../../exact/accumulator.js';
import { decimalToBinary, parseDecimal, toDecimalText } from '../../formats/decimal.js';
import { InputError, quote } from '../../formats/errors.js';
import { FP64 } from '../../formats/names.js';
import { addExamples, type JsonOption, printResult } from '../output.js';

export function define(command: Command): void {
  command.argument('<file>', 'a file of numbers').action((file: string, options: JsonOption) => {
    const total = new Accumulator();
    for (const word of readFileSync(file, 'utf8').match(/\S+/g) ?? []) {
      const decimal = parseDecimal(word);
      if (!decimal) throw new InputError(`${file}: ${quote(word)} is not a number`);
      total.addExact(FP64.value(FP64.round(decimalToBinary(decimal, FP64)).code));
    }
    const value = toDecimalText(FP64.value(total.roundToCode()));
    printResult(options, { value, count: total.count }, value);
  });
  addExamples(command, 'sum numbers.txt');
}
