import { fieldOf, type Node, partsOf, type Source, userOf } from './source.js';

/** A declared name. */
export interface Declared {
  /** The identifier in the declaration. */
  readonly name: Node;
  /** The declaration, parameter, field, typedef or function definition. */
  readonly declaration: Node;
  /** The pointers, arrays and functions between the name and its base type. */
  readonly indirections: number;
  /** Where the name can be seen. */
  readonly scope: Node;
}

const DECLARATIONS = [
  'declaration',
  'parameter_declaration',
  'field_declaration',
  'type_definition',
  'function_definition',
];
const SCOPES = [
  'compound_statement',
  'for_statement',
  'function_definition',
  'translation_unit',
  'field_declaration_list',
];
const INDIRECT = ['pointer_declarator', 'array_declarator', 'function_declarator'];

/** What the names of one file refer to. Headers are not read. */
export class Names {
  private readonly declared = new Map<string, Declared[]>();
  private readonly macros = new Map<string, string[]>();
  private readonly identifiers = new Map<string, Node[]>();

  constructor({ root }: Source) {
    for (const declaration of root.descendantsOfType(DECLARATIONS))
      for (const declarator of declaration.childrenForFieldName('declarator'))
        this.declare(declaration, declarator);
    for (const macro of root.descendantsOfType(['preproc_def', 'preproc_function_def']))
      append(this.macros, fieldOf(macro, 'name').text, macro.childForFieldName('value')?.text ?? '');
    for (const identifier of root.descendantsOfType('identifier'))
      append(this.identifiers, identifier.text, identifier);
  }

  /** The declaration that a name has at some place. */
  lookUp(name: string, at: number): Declared | undefined {
    return this.declared
      .get(name)
      ?.findLast(
        ({ name, scope, declaration }) =>
          declaration.type !== 'field_declaration' && name.startIndex <= at && at < scope.endIndex,
      );
  }

  resolve(node: Node): Declared | undefined {
    return node.type === 'identifier' || node.type === 'type_identifier'
      ? this.lookUp(node.text, node.startIndex)
      : undefined;
  }

  fieldsCalled(name: string): Declared[] {
    return (
      this.declared.get(name)?.filter(({ declaration }) => declaration.type === 'field_declaration') ?? []
    );
  }

  /** Each mention of a variable, other than in its declaration. */
  usesOf(variable: Declared): Node[] {
    const mentions = this.identifiers.get(variable.name.text) ?? [];
    return mentions.filter((node) => node.id !== variable.name.id && this.resolve(node) === variable);
  }

  /** The bodies of a macro's definitions, and of the macros that those use. */
  expansions(name: string): string[] {
    const reached = new Set([name]);
    const bodies: string[] = [];
    for (const macro of reached) {
      for (const body of this.macros.get(macro) ?? []) {
        bodies.push(body.replace(/\/\/.*|\/\*.*?\*\//g, ' ').trim());
        for (const word of body.match(/\w+/g) ?? []) reached.add(word);
      }
    }
    return bodies;
  }

  /** A macro within `region` whose text mentions the variable, so that the tree does not show what it does. */
  hiddenUse(
    variable: Declared,
    region: Node,
    pattern = (name: string): string => `\\b${name}\\b`,
  ): Node | undefined {
    const mention = new RegExp(pattern(variable.name.text.replaceAll('$', '\\$')));
    return region
      .descendantsOfType(['identifier', 'type_identifier'])
      .find(({ text }) => this.expansions(text).some((body) => mention.test(body)));
  }

  /** Where a variable's address is taken, also by a macro. */
  addressTaken(variable: Declared): Node | undefined {
    const takesIt = (use: Node): boolean => {
      const user = userOf(use);
      if (user.type === 'pointer_expression') return user.text.startsWith('&');
      return (
        user.type === 'argument_list' &&
        this.expansions(fieldOf(userOf(user), 'function').text).some((body) => /(?<!&)&(?!&)/.test(body))
      );
    };
    return (
      this.usesOf(variable).find(takesIt) ??
      this.hiddenUse(variable, variable.scope, (name) => `(?<!&)&[\\s(]*${name}\\b`)
    );
  }

  private declare(declaration: Node, declarator: Node): void {
    let indirections = 0;
    let name: Node | undefined = declarator;
    while (name?.type.endsWith('declarator')) {
      if (INDIRECT.includes(name.type)) indirections++;
      name =
        name.childForFieldName('declarator') ??
        (name.type === 'parenthesized_declarator' ? partsOf(name)[0] : undefined);
    }
    let scope = declaration.parent;
    // A prototype's parameters end with it.
    while (
      scope &&
      !SCOPES.includes(scope.type) &&
      !(scope.type === 'declaration' && declaration.type === 'parameter_declaration')
    )
      scope = scope.parent;
    if (name && scope) append(this.declared, name.text, { name, declaration, indirections, scope });
  }
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key) ?? [];
  lists.set(key, list);
  list.push(item);
}

export function hasSpecifier({ declaration }: Declared, ...words: readonly string[]): boolean {
  return declaration.children.some(({ text }) => words.includes(text));
}

/** A variable that lives only as long as its function runs. */
export function isAutomatic(variable: Declared): boolean {
  return variable.scope.type !== 'translation_unit' && !hasSpecifier(variable, 'static', 'extern');
}
