import type { Source } from './source.js';
import { Lists, remembered } from './tables.js';
import { byPlace, countBefore, enclosing, fieldOf, firstIn, type Node, operatorOf, userOf } from './tree.js';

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
  /** Words such as `static` and `volatile`. */
  readonly specifiers: readonly string[];
}

/** A declaration among those of one name. */
interface Binding {
  readonly startIndex: number;
  readonly declared: Declared;
  /** What the name means again once this scope ends. */
  readonly hidden?: Binding;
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
const WORDS = /[\w$]+/g;
const INDIRECT = ['pointer_declarator', 'array_declarator', 'function_declarator'];

/** What the names of one file refer to. Headers are not read. */
export class Names {
  private readonly bindings = new Lists<string, Binding>();
  private readonly fields = new Lists<string, Declared>();
  private readonly macros = new Lists<string, string>();
  /** For each word, the macros whose own text has it. */
  private readonly macrosWith = new Lists<string, string>();
  private readonly mentions = new Lists<string, Node>();
  private readonly uses = new Lists<Declared, Node>();
  private readonly jumps = new Lists<string, Node>();

  constructor(source: Source) {
    const { root } = source;
    const declarations = source.find(root, ...DECLARATIONS).flatMap(declaredBy);
    for (const declared of declarations.sort((a, b) => byPlace(a.name, b.name))) this.declare(declared);
    for (const macro of source.find(root, 'preproc_def', 'preproc_function_def')) {
      const name = fieldOf(macro, 'name').text;
      const body = (macro.child('value')?.text ?? '').replace(/\/\/.*|\/\*.*?\*\//g, ' ').trim();
      this.macros.add(name, body);
      for (const word of new Set(body.match(WORDS))) this.macrosWith.add(word, name);
    }
    for (const node of source.find(root, 'identifier', 'type_identifier')) {
      this.mentions.add(node.text, node);
      const declared = node.type === 'identifier' && this.resolve(node);
      if (declared && declared.name !== node) this.uses.add(declared, node);
    }
    for (const jump of source.all('goto_statement')) this.jumps.add(fieldOf(jump, 'label').text, jump);
  }

  /** The declaration that a name has at some place. */
  lookUp(name: string, at: number): Declared | undefined {
    return this.bindingAt(name, at)?.declared;
  }

  resolve(node: Node): Declared | undefined {
    return node.type === 'identifier' || node.type === 'type_identifier'
      ? this.lookUp(node.text, node.startIndex)
      : undefined;
  }

  fieldsCalled(name: string): readonly Declared[] {
    return this.fields.of(name);
  }

  jumpsTo(label: string): readonly Node[] {
    return this.jumps.of(label);
  }

  /** Each mention of a variable, other than in its declaration. */
  usesOf(variable: Declared): readonly Node[] {
    return this.uses.of(variable);
  }

  /** The bodies of a macro's definitions, and of the macros that those use. */
  readonly expansions = remembered((name: string): readonly string[] => {
    const reached = new Set([name]);
    const bodies: string[] = [];
    for (const macro of reached) {
      for (const body of this.macros.of(macro)) {
        bodies.push(body);
        for (const word of body.match(WORDS) ?? []) reached.add(word);
      }
    }
    return bodies;
  });

  /** The text of the macro that this mention is an argument of. */
  expansionsAround(mention: Node): readonly string[] {
    const user = userOf(mention);
    const callee = user.type === 'argument_list' && userOf(user).child('function');
    return callee ? this.expansions(callee.text) : [];
  }

  /** A macro within `region` whose text mentions the variable, so that the tree does not show what it does. */
  hiddenUse(variable: Declared, region: Node): Node | undefined {
    return firstIn(this.hiddenUses(variable.name.text), region);
  }

  /** Where a variable's address is taken, also by a macro. */
  readonly addressTaken = remembered((variable: Declared): Node | undefined => {
    const takesIt = (use: Node): boolean =>
      (userOf(use).type === 'pointer_expression' && operatorOf(userOf(use)) === '&') ||
      this.expansionsAround(use).some((body) => /(?<!&)&(?!&)/.test(body));
    return (
      this.usesOf(variable).find(takesIt) ?? firstIn(this.hiddenAddresses(variable.name.text), variable.scope)
    );
  });

  private readonly hiddenUses = remembered((name: string) => this.leadingTo(this.macrosWith.of(name)));

  private readonly hiddenAddresses = remembered((name: string) => {
    const address = new RegExp(`(?<!&)&[\\s(]*${name.replaceAll('$', '\\$')}\\b`);
    return this.leadingTo(
      this.macrosWith.of(name).filter((macro) => this.macros.of(macro).some((body) => address.test(body))),
    );
  });

  /** The mentions of these macros, and of the macros that use them. */
  private leadingTo(macros: readonly string[]): Node[] {
    const reached = new Set(macros);
    for (const macro of reached) for (const user of this.macrosWith.of(macro)) reached.add(user);
    return [...reached].flatMap((macro) => this.mentions.of(macro)).sort(byPlace);
  }

  private bindingAt(name: string, at: number): Binding | undefined {
    const bindings = this.bindings.of(name);
    let binding: Binding | undefined = bindings[countBefore(bindings, at + 1) - 1];
    while (binding && at >= binding.declared.scope.endIndex) binding = binding.hidden;
    return binding;
  }

  private declare(declared: Declared): void {
    const { text, startIndex } = declared.name;
    if (declared.declaration.type === 'field_declaration') this.fields.add(text, declared);
    else {
      const earlier = this.bindingAt(text, startIndex);
      const hidden = earlier?.declared.scope === declared.scope ? earlier.hidden : earlier;
      this.bindings.add(text, { startIndex, declared, hidden });
    }
  }
}

function declaredBy(declaration: Node): Declared[] {
  // A prototype's parameters end with it.
  const isParameter = declaration.type === 'parameter_declaration';
  const scope = enclosing(declaration, isParameter ? [...SCOPES, 'declaration'] : SCOPES);
  const specifiers = declaration.parts.filter(({ field }) => !field).map(({ text }) => text);
  return declaration.parts.flatMap((declarator) => {
    let indirections = 0;
    let name = declarator.field === 'declarator' ? declarator : undefined;
    while (name?.type.endsWith('declarator')) {
      if (INDIRECT.includes(name.type)) indirections++;
      name = name.type === 'parenthesized_declarator' ? name.parts[0] : name.child('declarator');
    }
    return name && scope ? { name, declaration, indirections, scope, specifiers } : [];
  });
}

export function hasSpecifier({ specifiers }: Declared, ...words: readonly string[]): boolean {
  return words.some((word) => specifiers.includes(word));
}

/** A variable that lives only as long as its function runs. */
export function isAutomatic(variable: Declared): boolean {
  return variable.scope.type !== 'translation_unit' && !hasSpecifier(variable, 'static', 'extern');
}
