import { quote } from '../../base/errors.js';
import { type Definition, reachingDefinition, writeAt } from './definitions.js';
import type { Declared } from './names.js';
import type { Program, Region } from './region.js';
import { DEEPEST_NESTING } from './source.js';
import { allIn, fieldOf, firstIn, holds, type Node, operatorOf, userOf, withoutParentheses } from './tree.js';
import { type Arithmetic, type Floating, isFloating } from './types.js';

/** An expression that C computes as it is written. */
export interface Leaf {
  /** None stands for the constant one. */
  readonly node?: Node;
  /** Undefined where the file does not show it. */
  readonly type?: Floating;
  /** Set where it is computed in a temporary's definition, and has to be saved there. */
  readonly isEarlier: boolean;
}

/** A leaf, or the exact product of two. */
export interface Term {
  readonly subtract: boolean;
  readonly factors: readonly Leaf[];
}

/** What one write to the variable adds to it. */
export type Update =
  | { readonly terms: readonly Term[]; readonly temporaries: readonly string[] }
  | { readonly condition: Node; readonly arms: readonly Update[] };

export interface Reduction extends Region {
  readonly updates: readonly { readonly write: Node; readonly update: Update }[];
  /** An assignment in the `for` loop's first clause, which gives the starting value. */
  readonly restart?: Node;
}

/** A sum as it is being taken apart. */
interface Sum {
  terms: Term[];
  /** The mentions of the reduction variable. */
  selves: { readonly node: Node; readonly subtract: boolean }[];
  temporaries: string[];
}

/** Temporaries that each use the one before twice would double the terms at every step. */
const MOST_TERMS = 1000;

/** Takes apart every write to the variable, and refuses a loop that looks at it in any other way. */
export function reductionOf(program: Program, region: Region): Reduction {
  return new Dataflow(program, region).reduction();
}

class Dataflow {
  /** Mentions whose value the transformed loop no longer needs. */
  private readonly absorbed = new Set<Node>();
  /** Temporaries that hold a partial total, which is out of date once the variable is. */
  private readonly carriers = new Set<Declared>();
  private readonly name: string;
  private readonly uses: readonly Node[];
  private readonly writes: readonly Node[];
  private depth = 0;

  constructor(
    private readonly program: Program,
    private readonly region: Region,
  ) {
    this.name = quote(region.pragma.variable);
    this.uses = allIn(program.names.usesOf(region.variable), region.loop);
    this.writes = this.uses.filter(writeAt);
  }

  reduction(): Reduction {
    const { source, names } = this.program;
    const { loop, pragma } = this.region;
    const initializer = loop.child('initializer');
    const updates: { write: Node; update: Update }[] = [];
    let restart: Node | undefined;
    for (const use of this.uses) {
      const write = writeAt(use);
      if (!write) continue;
      if (!isValueUnused(write))
        throw source.refusal(write, `the new value of ${this.name} is read inside the loop`);
      this.absorbed.add(use);
      if (
        initializer &&
        holds(initializer, write) &&
        operatorOf(write) === '=' &&
        !this.uses.some((other) => other !== use && holds(write, other))
      )
        restart = write;
      else updates.push({ write, update: this.updateAt(write) });
    }
    const read = this.uses.find((use) => !this.absorbed.has(use));
    if (read)
      throw source.refusal(read, `${this.name} is read inside the loop, where it has no rounded value`);
    for (const carrier of this.carriers) {
      const stray = names
        .usesOf(carrier)
        .find((use) => !this.absorbed.has(use) && operatorOf(writeAt(use) ?? use) !== '=');
      if (stray)
        throw source.refusal(
          stray,
          `${quote(stray.text)} holds a partial sum of ${this.name}, and is read here`,
        );
    }
    if (updates.length === 0) throw source.refusal(pragma, `the loop adds nothing to ${this.name}`);
    return { ...this.region, updates, restart };
  }

  private updateAt(write: Node): Update {
    const operator = operatorOf(write);
    if (write.type === 'update_expression')
      return {
        terms: [{ subtract: operator === '--', factors: [{ type: 'float', isEarlier: false }] }],
        temporaries: [],
      };
    const value = fieldOf(write, 'right');
    if (operator === '=') return this.assigned(value);
    if (operator !== '+=' && operator !== '-=')
      throw this.program.source.refusal(write, `${this.name} is scaled inside the loop`);
    const sum = this.sumOf(value, operator === '-=');
    if (sum.selves.length > 0)
      throw this.program.source.refusal(write, `${this.name} is added to itself, which scales it`);
    return sum;
  }

  /** The variable's next value must be itself plus some terms, on each branch. */
  private assigned(value: Node): Update {
    const bare = withoutParentheses(value);
    if (bare.type === 'conditional_expression' && bare.child('consequence'))
      return {
        condition: fieldOf(bare, 'condition'),
        arms: ['consequence', 'alternative'].map((arm) => this.assigned(fieldOf(bare, arm))),
      };
    const sum = this.sumOf(value, false);
    if (sum.selves.length === 1 && !sum.selves[0].subtract) return sum;
    const isMentioned = sum.selves.length > 0 || this.uses.some((use) => holds(value, use));
    throw this.program.source.refusal(
      value,
      `${this.name} is ${isMentioned ? 'scaled or read' : 'overwritten'} inside the loop`,
    );
  }

  private sumOf(value: Node, subtract: boolean): Sum {
    const sum: Sum = { terms: [], selves: [], temporaries: [] };
    this.collect(value, subtract, this.region.type, false, sum);
    for (const { node } of sum.selves) this.absorbed.add(node);
    return sum;
  }

  /** `context` is the type that C converts this operand to. */
  private collect(given: Node, subtract: boolean, context: Arithmetic, isEarlier: boolean, sum: Sum): void {
    // A sum leans left: walk down to its first term, then take the others in the order written.
    const later: { operand: Node; subtract: boolean; context: Arithmetic }[] = [];
    let [first, firstContext] = [withoutParentheses(given), context];
    while (first.type === 'binary_expression' && this.isReal(first) && /[+-]/.test(operatorOf(first) ?? '')) {
      firstContext = this.program.types.of(first);
      const operand = this.separable(fieldOf(first, 'right'));
      later.push({ operand, subtract: subtract !== (operatorOf(first) === '-'), context: firstContext });
      first = fieldOf(first, 'left');
    }
    if (later.length === 0) this.collectTerm(first, subtract, context, isEarlier, sum);
    else later.push({ operand: this.separable(first), subtract, context: firstContext });
    for (const next of later.reverse())
      this.deeper(given, () => this.collect(next.operand, next.subtract, next.context, isEarlier, sum));
    if (sum.terms.length > MOST_TERMS)
      throw this.program.source.refusal(given, `this sum has more than ${MOST_TERMS} terms`);
  }

  private collectTerm(
    node: Node,
    subtract: boolean,
    context: Arithmetic,
    isEarlier: boolean,
    sum: Sum,
  ): void {
    const { names, types } = this.program;
    const [type, operator] = [types.of(node), operatorOf(node)];
    if (names.resolve(node) === this.region.variable) sum.selves.push({ node, subtract });
    else if (this.isReal(node) && node.type === 'unary_expression')
      this.deeper(node, () =>
        this.collect(fieldOf(node, 'argument'), subtract !== (operator === '-'), type, isEarlier, sum),
      );
    else if (this.isReal(node) && node.type === 'binary_expression' && operator === '*') {
      const operands = ['left', 'right'].map((side) => this.separable(fieldOf(node, side)));
      sum.terms.push({ subtract, factors: operands.map((factor) => this.leaf(factor, type, isEarlier)) });
    } else if (!this.forward(node, subtract, sum))
      sum.terms.push({ subtract, factors: [this.leaf(node, context, isEarlier)] });
  }

  /** Integer and pointer arithmetic must stay as it is. */
  private isReal(node: Node): boolean {
    const type = this.program.types.of(node);
    return isFloating(type) || type === 'real';
  }

  /** Temporaries nest a sum without nesting its text. */
  private deeper<T>(node: Node, step: () => T): T {
    if (++this.depth > DEEPEST_NESTING)
      throw this.program.source.refusal(
        node,
        `with its temporaries, this sum nests more than ${DEEPEST_NESTING} deep`,
      );
    const result = step();
    this.depth--;
    return result;
  }

  /** Replaces a temporary by the sum or product that it was given. */
  private forward(use: Node, subtract: boolean, sum: Sum): boolean {
    const definition = reachingDefinition(this.program, use, this.region.loop);
    const inner = definition && this.deeper(use, () => this.defined(definition, subtract));
    if (!inner || inner.terms.some(({ factors }) => factors.some(({ type }) => type === undefined)))
      return false;
    if (inner.selves.length > 0) {
      if (definition.between.some((code) => firstIn(this.writes, code))) return false;
      this.carriers.add(definition.temporary);
    } else if (inner.terms.length === 1 && inner.terms[0].factors.length === 1) return false;
    this.absorbed.add(use);
    sum.terms.push(...inner.terms);
    sum.selves.push(...inner.selves);
    sum.temporaries.push(use.text);
    return true;
  }

  private defined({ temporary, operator, target, value }: Definition, subtract: boolean): Sum | undefined {
    const sum: Sum = { terms: [], selves: [], temporaries: [] };
    if (operator !== '=' && !this.forward(target, subtract, sum)) return undefined;
    const context = this.program.types.ofVariable(temporary);
    this.collect(value, subtract !== (operator === '-='), context, true, sum);
    return sum;
  }

  private leaf(node: Node, context: Arithmetic, isEarlier: boolean): Leaf {
    const own = this.program.types.of(node);
    const type = own === 'integer' ? context : own;
    return { node, type: isFloating(type) ? type : undefined, isEarlier };
  }

  /** The tree shows a macro as one operand, which it is only if its text holds together. */
  private separable(operand: Node): Node {
    const { source, names } = this.program;
    for (const { text } of outerNames(operand)) {
      const isLoose = (body: string): boolean =>
        /(?<!^|\d\.?[eEpP])[-+](?!>)|[*/%?:<>=&|^,]/.test(outsideBrackets(body).replaceAll('->', '.'));
      if (names.expansions(text).some(isLoose))
        throw source.refusal(
          operand,
          `the macro ${text} needs parentheses around its text before this sum can be taken apart`,
        );
    }
    return operand;
  }
}

/** The names in an expression that no bracket encloses. */
function outerNames(expression: Node): Node[] {
  const reached = [expression];
  for (const node of reached) {
    if (node.type === 'subscript_expression') reached.push(fieldOf(node, 'argument'));
    else if (!['parenthesized_expression', 'argument_list'].includes(node.type))
      for (const part of node.parts) reached.push(part);
  }
  return reached.filter(({ type }) => type === 'identifier');
}

function outsideBrackets(text: string): string {
  const shorter = text.replace(/[([][^()[\]]*[)\]]/g, '_');
  return shorter === text ? text : outsideBrackets(shorter);
}

function isValueUnused(expression: Node): boolean {
  const user = userOf(expression);
  if (user.type === 'comma_expression')
    return holds(fieldOf(user, 'left'), expression) || isValueUnused(user.head);
  if (user.type === 'for_statement')
    return !holds(user.child('condition') ?? fieldOf(user, 'body'), expression);
  return user.type === 'expression_statement';
}
