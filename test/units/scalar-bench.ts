import { findUnit } from '../../src/catalogue.js';
import { Options } from '../../src/generator/kit/definition/options.js';
import { Random } from '../../src/numbers/formats/random.js';
import { assertSame, evaluator } from '../blocks/evaluate.js';

/** A combinational unit in the built-in simulator, with checks of it against its model. */
export function operator(name, given) {
  const { ports, plan, behaviour } = findUnit(name).design(new Options(given));
  const run = evaluator(ports.inputs, plan.build);
  const check = (operands) =>
    assertSame(run(operands), behaviour.model([operands]), { name, given, operands });
  const checkOwnCases = (count) => {
    const random = new Random(3);
    for (const [operands] of behaviour.directed()) check(operands);
    for (let i = 0; i < count; i++) check(behaviour.aimed(random)[0]);
  };
  return { run, check, checkOwnCases };
}
