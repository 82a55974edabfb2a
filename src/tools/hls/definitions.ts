import { type Declared, hasSpecifier, isAutomatic, type Names } from './names.js';
import type { Program } from './region.js';
import { remembered } from './tables.js';
import {
  fieldOf,
  firstIn,
  holds,
  LOOPS,
  lastIn,
  type Node,
  operatorOf,
  type Span,
  userOf,
  withoutParentheses,
} from './tree.js';
import { isFloating } from './types.js';

/** The assignment, increment or decrement that a mention of a variable is the target of. */
export function writeAt(use: Node): Node | undefined {
  const user = userOf(use);
  const isTarget =
    user.type === 'update_expression' ||
    (user.type === 'assignment_expression' && holds(fieldOf(user, 'left'), use));
  return isTarget ? user : undefined;
}

/** Lists where a variable may change. A macro may assign to its argument. */
export function writesOf(names: Names): (variable: Declared) => readonly Node[] {
  return remembered((variable) =>
    names.usesOf(variable).filter((use) => writeAt(use) ?? names.expansionsAround(use).length > 0),
  );
}

/** The one place that gives a temporary the value which a use of it sees. */
export interface Definition {
  readonly temporary: Declared;
  /** `=`, `+=` or `-=`. */
  readonly operator: string;
  /** The temporary as the definition mentions it. */
  readonly target: Node;
  readonly value: Node;
  /** The code that may run between the definition and the use. */
  readonly between: readonly Span[];
}

const SEQUENCES = ['compound_statement', 'case_statement', 'declaration'];

/** Looks back from a use, within the loop, for a definition that always runs before it and that nothing overwrites. */
export function reachingDefinition(program: Program, use: Node, loop: Node): Definition | undefined {
  const { source, names, types } = program;
  const temporary = names.resolve(use);
  if (!temporary || !isAutomatic(temporary) || !isFloating(types.ofVariable(temporary))) return undefined;
  if (
    hasSpecifier(temporary, 'volatile') ||
    names.addressTaken(temporary) ||
    names.hiddenUse(temporary, loop)
  )
    return undefined;
  const writes = program.writesOf(temporary);
  const between: Span[] = [];
  const passes = (code: Span): boolean => {
    between.push(code);
    return !firstIn(writes, code) && !firstIn(source.all('labeled_statement'), code);
  };

  for (let inner = use, outer = use.parent; outer && outer !== loop; inner = outer, outer = outer.parent) {
    if (outer.type === 'labeled_statement') return undefined;
    if (outer.type === 'assignment_expression') continue;
    if (outer.type === 'binary_expression') outer = outer.head;
    // The other branch of an `if` does not run.
    const { startIndex: endIndex } = inner.type === 'else_clause' ? fieldOf(outer, 'consequence') : inner;
    const earlier = { startIndex: outer.startIndex, endIndex };
    if (SEQUENCES.includes(outer.type)) {
      const last = lastIn(writes, earlier) ?? lastIn([temporary.name], earlier);
      const part = last && lastIn(outer.parts, { ...earlier, endIndex: last.endIndex });
      const found = part && definitionIn(part, temporary, (node) => names.resolve(node) === temporary);
      if (found)
        return passes({ startIndex: part.endIndex, endIndex }) ? { ...found, temporary, between } : undefined;
    }
    if (!passes(LOOPS.includes(outer.type) || outer.type === 'switch_statement' ? outer : earlier))
      return undefined;
  }
  return undefined;
}

function definitionIn(
  statement: Node,
  temporary: Declared,
  isTemporary: (node: Node) => boolean,
): Pick<Definition, 'operator' | 'target' | 'value'> | undefined {
  if (holds(statement, temporary.name)) {
    const value = temporary.name.parent?.child('value');
    return value ? { operator: '=', target: temporary.name, value } : undefined;
  }
  const [expression] = statement.type === 'expression_statement' ? statement.parts : [];
  if (expression?.type !== 'assignment_expression') return undefined;
  const [target, operator = ''] = [withoutParentheses(fieldOf(expression, 'left')), operatorOf(expression)];
  return isTemporary(target) && /^[+-]?=$/.test(operator)
    ? { operator, target, value: fieldOf(expression, 'right') }
    : undefined;
}
