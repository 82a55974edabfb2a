import { quote } from '../../base/errors.js';
import { type Declared, hasSpecifier, isAutomatic, type Names } from './names.js';
import type { Pragma } from './pragma.js';
import type { Source } from './source.js';
import { allIn, countBefore, enclosing, fieldOf, holds, LOOPS, type Node } from './tree.js';
import { type Floating, isFloating, isMathFunction, type Types } from './types.js';

/** All that is known of one file. */
export interface Program {
  readonly source: Source;
  readonly names: Names;
  readonly types: Types;
  readonly writesOf: (variable: Declared) => readonly Node[];
}

/** A marked loop and its reduction variable. */
export interface Region {
  readonly pragma: Pragma;
  readonly loop: Node;
  /** Where code goes that must run first: before the loop, its labels and the pragmas that lead it. */
  readonly start: number;
  readonly variable: Declared;
  readonly type: Floating;
}

/** Finds a pragma's loop, and checks that nothing but the loop's own statements can see the variable. */
export function regionOf(program: Program, pragma: Pragma): Region {
  const { source, names, types } = program;
  const loop = markedLoop(source, pragma);
  source.checkSyntax(enclosing(loop, ['function_definition']) ?? loop);
  let statement = loop;
  while (statement.parent?.type === 'labeled_statement') statement = statement.parent;
  const leading = allIn(source.pragmas, { startIndex: endOfCodeBefore(statement), endIndex: loop.endIndex });
  const parallel = leading.find(({ words }) => /^(omp|acc)\b/.test(words));
  if (parallel)
    throw source.refusal(parallel, 'a loop that other pragmas run in parallel cannot share one accumulator');

  const name = quote(pragma.variable);
  const variable = names.lookUp(pragma.variable, loop.startIndex);
  if (!variable)
    throw source.refusal(pragma, `VAR names ${name}, which is not a variable declared before the loop`);
  const type = types.ofVariable(variable);
  if (!isFloating(type))
    throw source.refusal(pragma, `${name} must be declared as a float or a double in this file`);
  if (hasSpecifier(variable, 'volatile', '_Atomic'))
    throw source.refusal(variable.name, `${name} is volatile, so each update of it must stay`);
  const address = names.addressTaken(variable);
  if (address)
    throw source.refusal(
      address,
      `the address of ${name} is taken, so the loop could read it through a pointer`,
    );
  const macro = names.hiddenUse(variable, loop);
  if (macro) throw source.refusal(macro, `the macro ${macro.text} uses ${name} inside the loop`);

  const region = {
    pragma,
    loop,
    variable,
    type,
    start: Math.min(statement.startIndex, leading[0]?.startIndex ?? Infinity),
  };
  checkJumps(program, region, statement);
  if (!isAutomatic(variable)) checkLastingVariable(program, region);
  return region;
}

function endOfCodeBefore({ parent, startIndex }: Node): number {
  const siblings = parent?.children ?? [];
  let before = countBefore(siblings, startIndex) - 1;
  while (siblings[before]?.type === 'comment') before--;
  return siblings[before]?.endIndex ?? 0;
}

/** The loop that follows the pragma, or else the one whose body it opens. */
function markedLoop(source: Source, pragma: Pragma): Node {
  let around = source.root;
  for (let inner: Node | undefined = around; inner && holds(inner, pragma); ) {
    around = inner;
    inner = around.parts[countBefore(around.parts, pragma.startIndex) - 1];
  }
  const partsBefore = countBefore(around.parts, pragma.startIndex);
  let next = around.parts.at(partsBefore);
  while (next?.type === 'labeled_statement') next = next.parts.at(-1);
  if (next && LOOPS.includes(next.type)) return next;
  const { parent } = around;
  if (parent && LOOPS.includes(parent.type) && around.type === 'compound_statement' && partsBefore === 0)
    return parent;
  if (LOOPS.includes(around.type) && next) return around;
  source.checkSyntax(around);
  throw source.refusal(pragma, 'the pragma must stand just before a for, while or do loop');
}

/** The accumulator is set up before the loop and read after it, so no jump may pass either place. */
function checkJumps({ source, names }: Program, { loop }: Region, statement: Node): void {
  const body = enclosing(loop, ['function_definition']) ?? loop;
  const labelOf = (node: Node): string => fieldOf(node, 'label').text;
  const labels = new Set(source.find(statement, 'labeled_statement').map(labelOf));
  const exit = source.find(loop, 'goto_statement').find((jump) => !labels.has(labelOf(jump)));
  if (exit) throw source.refusal(exit, 'this goto jumps out of the marked loop');
  for (const label of labels) {
    const jump = allIn(names.jumpsTo(label), body).find((jump) => !holds(loop, jump));
    if (jump) throw source.refusal(jump, 'this goto jumps into the marked loop');
  }
  const entry = source
    .find(loop, 'case_statement')
    .find((label) => !holds(loop, enclosing(label, ['switch_statement']) ?? source.root));
  if (entry) throw source.refusal(entry, 'this case label jumps into the marked loop');
}

/** A static or global variable can be seen by callers and callees while it is out of date. */
function checkLastingVariable({ source, names }: Program, { loop, variable, pragma }: Region): void {
  const remedy = 'accumulate into a local variable';
  if (!hasSpecifier(variable, 'static'))
    throw source.refusal(
      pragma,
      `other files may hold the address of the global ${quote(pragma.variable)}; ${remedy}`,
    );
  const isHarmless = (callee: Node): boolean => isMathFunction(callee.text) && !names.resolve(callee);
  const witness = source
    .find(loop, 'return_statement', 'call_expression')
    .find((node) => node.type === 'return_statement' || !isHarmless(fieldOf(node, 'function')));
  if (witness)
    throw source.refusal(
      witness,
      `code outside the loop could read the static ${quote(pragma.variable)} from here; ${remedy}`,
    );
}
