import { findUnit } from '../../src/catalogue.js';
import { Options } from '../../src/generator/kit/definition/options.js';
import { scalarFormat } from '../../src/numbers/formats/names.js';
import { fromNumber } from '../../src/numbers/formats/number.js';
import { Random } from '../../src/numbers/formats/random.js';
import { MODE_CODES } from '../../src/numbers/formats/rounding.js';
import { assertSame, evaluator } from '../blocks/evaluate.js';

/** A combinational unit in the built-in simulator, with checks of it against its model. */
export function operator(name, given) {
  const { ports, plan, behaviour } = findUnit(name).design(new Options(given));
  const run = evaluator(ports.inputs, plan.build);
  const zeros = Object.fromEntries(Object.keys(ports.inputs).map((port) => [port, 0n]));
  const check = (operands) =>
    assertSame(run({ ...zeros, ...operands }), behaviour.model([operands]), { name, given, operands });
  const checkOwnCases = (count) => {
    const random = new Random(3);
    for (const [operands] of behaviour.directed()) check(operands);
    for (let i = 0; i < count; i++) check(behaviour.aimed(random)[0]);
  };
  return { run, check, checkOwnCases };
}

/**
 * Every operand of a narrow format in every mode, with the result that the host's doubles give. They have
 * over twice the precision, so rounding a quotient or a root again changes nothing.
 */
export function* everyCase(name, operate) {
  const format = scalarFormat(name);
  const codes = Array.from({ length: 2 ** format.width }, (_, code) => BigInt(code));
  for (const [mode, code] of Object.entries(MODE_CODES))
    for (const a of codes)
      for (const b of operate.length > 1 ? codes : [0n]) {
        const exact = fromNumber(operate(format.decode(a), format.decode(b)));
        yield {
          items: [{ a, ...(operate.length > 1 && { b }), mode: BigInt(code) }],
          wanted: { result: format.round(exact, mode).code },
        };
      }
}
