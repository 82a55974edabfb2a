import type { Declared, Names } from './names.js';
import { remembered } from './tables.js';
import { fieldOf, type Node, operatorOf } from './tree.js';

export type Floating = 'float' | 'double';

/** `real` is some floating type, from operands of which one is unknown. */
export type Arithmetic = Floating | 'real' | 'integer' | undefined;

interface Type {
  readonly base: Arithmetic;
  readonly indirections: number;
}

const UNKNOWN: Type = { base: undefined, indirections: 0 };

const MATH =
  /^(a?(?:sin|cos|tan)h?|atan2|exp(?:2|m1)?|log(?:2|10|1p)?|pow|sqrt|cbrt|hypot|fabs|floor|ceil|round|trunc|rint|fmod|fmin|fmax|fma|ldexp|copysign|erfc?|[lt]gamma)(f?)$/;

export const isMathFunction = (name: string): boolean => MATH.test(name);

export const isFloating = (type: Arithmetic): type is Floating => type === 'float' || type === 'double';

/** The types of expressions, as far as one file shows them. */
export class Types {
  private readonly known = new Map<Node, Type>();

  constructor(private readonly names: Names) {}

  of(node: Node): Arithmetic {
    const { base, indirections } = this.typeOf(node);
    return indirections === 0 ? base : undefined;
  }

  ofVariable(variable: Declared): Arithmetic {
    const { base, indirections } = this.declared(variable);
    return indirections === 0 ? base : undefined;
  }

  private declared(variable: Declared | undefined): Type {
    if (!variable) return UNKNOWN;
    const { base, indirections } = this.specified(variable.declaration.child('type'));
    return { base, indirections: indirections + variable.indirections };
  }

  private specified(specifier: Node | undefined): Type {
    if (!specifier) return UNKNOWN;
    const alias = this.names.resolve(specifier);
    if (alias?.declaration.type === 'type_definition') return this.declared(alias);
    const [spelling = specifier.text, ...others] = this.names.expansions(specifier.text);
    if (others.length > 0) return UNKNOWN;
    if (spelling === 'float' || spelling === 'double') return { base: spelling, indirections: 0 };
    const isInteger =
      /^(?:(?:unsigned|signed|long|short|int|char|bool|_Bool|s?size_t|ptrdiff_t|u?int\d+_t)\s*)+$/.test(
        spelling,
      );
    return { base: isInteger ? 'integer' : undefined, indirections: 0 };
  }

  /** Known only where every structure with such a field agrees. */
  private readonly ofField = remembered((name: string): Type => {
    const [first = UNKNOWN, ...others] = this.names.fieldsCalled(name).map((field) => this.declared(field));
    const agrees = ({ base, indirections }: Type): boolean =>
      base === first.base && indirections === first.indirections;
    return others.every(agrees) ? first : UNKNOWN;
  });

  private typeOf(node: Node): Type {
    // A long sum is typed from its first term on, so as not to recurse along it.
    const pending: Node[] = [];
    for (let link: Node | undefined = node; link && !this.known.has(link); link = link.child('left'))
      pending.push(link);
    for (const link of pending.reverse()) this.known.set(link, this.derived(link));
    return this.known.get(node) as Type;
  }

  private derived(node: Node): Type {
    const plain = (base: Arithmetic): Type => ({ base, indirections: 0 });
    const through = (field: string, levels: number): Type => {
      const { base, indirections } = this.typeOf(fieldOf(node, field));
      return { base, indirections: indirections - levels };
    };
    switch (node.type) {
      case 'identifier':
        return this.names.expansions(node.text).length === 1
          ? plain(literalType(this.names.expansions(node.text)[0]))
          : this.declared(this.names.resolve(node));
      case 'number_literal':
        return plain(literalType(node.text));
      case 'parenthesized_expression':
        return this.typeOf(node.parts[0]);
      case 'subscript_expression':
        return through('argument', 1);
      case 'pointer_expression':
        return through('argument', operatorOf(node) === '*' ? 1 : -1);
      case 'update_expression':
        return through('argument', 0);
      case 'unary_expression':
        return /[+-]/.test(operatorOf(node) ?? '') ? through('argument', 0) : plain('integer');
      case 'cast_expression': {
        const descriptor = fieldOf(node, 'type');
        return descriptor.child('declarator') ? UNKNOWN : this.specified(descriptor.child('type'));
      }
      case 'field_expression':
        return this.ofField(fieldOf(node, 'field').text);
      case 'call_expression': {
        const callee = fieldOf(node, 'function');
        const math = this.names.resolve(callee) ? null : MATH.exec(callee.text);
        return math ? plain(math[2] ? 'float' : 'double') : through('function', 1);
      }
      case 'conditional_expression':
        return plain(
          usual(
            ...['consequence', 'alternative']
              .map((name) => node.child(name))
              .map((arm) => (arm ? this.of(arm) : undefined)),
          ),
        );
      case 'binary_expression': {
        if (!/^[-+*/]$/.test(operatorOf(node) ?? '')) return plain('integer');
        const [left, right] = ['left', 'right'].map((name) => this.typeOf(fieldOf(node, name)));
        if (left.indirections !== 0 || right.indirections !== 0)
          return right.base === 'integer' && right.indirections === 0 ? left : UNKNOWN;
        return plain(usual(left.base, right.base));
      }
      default:
        return UNKNOWN;
    }
  }
}

/** C's usual arithmetic conversions. */
function usual(...types: readonly Arithmetic[]): Arithmetic {
  const isKnown = types.every((type) => type !== undefined && type !== 'real');
  if (!isKnown) return types.some((type) => type !== undefined && type !== 'integer') ? 'real' : undefined;
  return (['double', 'float', 'integer'] as const).find((type) => types.includes(type));
}

function literalType(text: string): Arithmetic {
  const bare = text.replace(/^[(\s+-]+|[)\s]+$/g, '');
  if (/^(0x[\da-f]+|\d+)[ul]*$/i.test(bare)) return 'integer';
  const [real, suffix] = /^(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|0x[\da-f.]+p[+-]?\d+)(f?)$/i.exec(bare) ?? [];
  return real === undefined ? undefined : suffix ? 'float' : 'double';
}
