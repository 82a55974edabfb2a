import { InputError } from '../../../base/errors.js';
import { assemble } from '../../assembler/assemble.js';
import type { Assembler } from '../../assembler/directives.js';
import { faultAt, type Place, type Source, statementsOf } from '../../assembler/lexer.js';
import type { Operands } from '../../assembler/operands.js';
import type { Pair, Program } from '../array/program.js';
import { Draft } from './draft.js';

const STATEMENTS: Readonly<Record<string, (draft: Draft, operands: Operands, place: Place) => void>> = {
  '.array': (draft, operands, place) => draft.array(operands, place),
  '.precision': (draft, operands) => draft.precision(operands),
  '.kernel': (draft, operands, place) => draft.kernel(operands, place),
  '.input': (draft, operands, place) => draft.tensor('input', operands, place),
  '.output': (draft, operands, place) => draft.tensor('output', operands, place),
  '.constant': (draft, operands, place) => draft.tensor('constant', operands, place),
  '.place': (draft, operands, place) => draft.place(operands, place),
  '.stream': (draft, operands, place) => draft.stream(operands, place),
  '.element': (draft, operands, place) => draft.element(operands, place),
  walk: (draft, operands, place) => draft.walk(operands, place),
  step: (draft, operands, place) => draft.step(operands, place),
  loop: (draft, operands, place) => draft.loop(operands, place),
  endloop: (draft, _, place) => draft.endLoop(place),
};

/** The values of the symbols `NAME.rows`, `NAME.columns` and `NAME.size` that a source uses. */
function shapeSymbols(source: Source, shapes: ReadonlyMap<string, Pair>): Map<string, bigint> {
  const symbols = new Map<string, bigint>();
  for (const token of statementsOf(source).flatMap(({ tokens }) => tokens)) {
    const [, name, part] = (token.kind === 'name' && /^(\w+)\.(rows|columns|size)$/.exec(token.text)) || [];
    if (name === undefined) continue;
    const shape = shapes.get(name);
    if (!shape) throw faultAt(token, `${token.text} needs a file: give --load ${name}=FILE`);
    const [rows, columns] = shape;
    symbols.set(token.text, BigInt(part === 'size' ? rows * columns : part === 'rows' ? rows : columns));
  }
  return symbols;
}

/** `shapes` are those of the tensors that the user has for the program. */
export function assembleTensorProgram(
  source: Source,
  settings: ReadonlyMap<string, bigint> = new Map(),
  shapes: ReadonlyMap<string, Pair> = new Map(),
): Program {
  let draft = new Draft();
  const assemblers = Object.entries(STATEMENTS).map(([name, read]): [string, Assembler] => [
    name,
    (operands) => read(draft, operands, operands.peek(-1) ?? operands.place),
  ]);
  const startPass = (): void => {
    draft = new Draft();
  };
  const symbols = new Map([...shapeSymbols(source, shapes), ...settings]);
  const [data] = assemble(source, { assemblers: new Map(assemblers), startPass }, symbols).lines;
  if (data) throw faultAt(data.place, 'this machine takes its data as tensors: use .constant and .place');
  const program = draft.finish();
  if (program.sequences.every((steps) => steps.length === 0))
    throw new InputError(`${source.name} has no .kernel and no step`);
  return program;
}
