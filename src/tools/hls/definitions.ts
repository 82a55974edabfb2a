import { type Declared, hasSpecifier, isAutomatic } from './names.js';
import type { Program } from './region.js';
import {
  fieldOf,
  holds,
  LOOPS,
  type Node,
  operatorOf,
  partsOf,
  userOf,
  withoutParentheses,
} from './source.js';
import { isFloating } from './types.js';

/** The assignment, increment or decrement that a mention of a variable is the target of. */
export function writeAt(use: Node): Node | undefined {
  const user = userOf(use);
  const isTarget =
    user.type === 'update_expression' ||
    (user.type === 'assignment_expression' && holds(fieldOf(user, 'left'), use));
  return isTarget ? user : undefined;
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
  readonly between: readonly Node[];
}

/** Looks back from a use, within the loop, for a definition that always runs before it and that nothing overwrites. */
export function reachingDefinition({ names, types }: Program, use: Node, loop: Node): Definition | undefined {
  const temporary = names.resolve(use);
  if (!temporary || !isAutomatic(temporary) || !isFloating(types.ofVariable(temporary))) return undefined;
  if (
    hasSpecifier(temporary, 'volatile') ||
    names.addressTaken(temporary) ||
    names.hiddenUse(temporary, loop)
  )
    return undefined;
  // A macro may assign to its argument.
  const writes = names.usesOf(temporary).filter((mention) => writeAt(mention) ?? isMacroArgument(mention));
  function isMacroArgument(mention: Node): boolean {
    const user = userOf(mention);
    return (
      user.type === 'argument_list' && names.expansions(fieldOf(userOf(user), 'function').text).length > 0
    );
  }
  const between: Node[] = [];
  const passes = (code: Node): boolean => {
    between.push(code);
    return (
      !writes.some((write) => holds(code, write)) && code.descendantsOfType('labeled_statement').length === 0
    );
  };

  for (
    let inner = use, outer = use.parent;
    outer && outer.id !== loop.id;
    inner = outer, outer = outer.parent
  ) {
    if (outer.type === 'labeled_statement') return undefined;
    if (LOOPS.includes(outer.type) || outer.type === 'switch_statement') {
      if (!passes(outer)) return undefined;
      continue;
    }
    const isSequence = ['compound_statement', 'case_statement', 'declaration'].includes(outer.type);
    const earlier = partsOf(outer).filter((part) => part.endIndex <= inner.startIndex);
    for (const part of earlier.reverse()) {
      // The other branch of an `if` does not run.
      if (outer.type === 'if_statement' && part.id === fieldOf(outer, 'consequence').id) continue;
      const found = isSequence && definitionIn(part, temporary, (node) => names.resolve(node) === temporary);
      if (found) return { ...found, temporary, between };
      if (!(outer.type === 'assignment_expression' || passes(part))) return undefined;
    }
  }
  return undefined;
}

function definitionIn(
  statement: Node,
  temporary: Declared,
  isTemporary: (node: Node) => boolean,
): Pick<Definition, 'operator' | 'target' | 'value'> | undefined {
  if (holds(statement, temporary.name)) {
    const value = temporary.name.parent?.childForFieldName('value');
    return value ? { operator: '=', target: temporary.name, value } : undefined;
  }
  const [expression] = statement.type === 'expression_statement' ? partsOf(statement) : [];
  if (expression?.type !== 'assignment_expression') return undefined;
  const [target, operator = ''] = [withoutParentheses(fieldOf(expression, 'left')), operatorOf(expression)];
  return isTemporary(target) && /^[+-]?=$/.test(operator)
    ? { operator, target, value: fieldOf(expression, 'right') }
    : undefined;
}
