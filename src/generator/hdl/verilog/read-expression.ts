import { CircuitError, compute, concat, constant, mux, type Signal } from '../signal.js';
import { Ram } from '../state.js';
import type { Tokens } from './tokens.js';

export type Names = ReadonlyMap<string, Signal | Ram>;

const PREFIX = new Map(Object.entries({ '~': 'not', '|': 'any', '&': 'all', '^': 'parity' } as const));
const INFIX = new Map(
  Object.entries({
    '&': 'and',
    '|': 'or',
    '^': 'xor',
    '+': 'add',
    '-': 'sub',
    '==': 'eq',
    '<': 'lt',
  } as const),
);
const BASES: Readonly<Record<string, string>> = { b: '0b', d: '', h: '0x' };

export function lookUp(names: Names, name: string): Signal | Ram {
  const found = names.get(name);
  if (!found) throw new CircuitError(`the Verilog does not declare ${name}`);
  return found;
}

/** The inverse of `expression`, which brackets every inner operation. Only a signed product needs `width`. */
export function readExpression(tokens: Tokens, names: Names, width = 0): Signal {
  const inner = (closer: string): Signal => {
    const value = readExpression(tokens, names);
    tokens.expect(closer);
    return value;
  };
  const operand = (): Signal => {
    const token = tokens.next();
    const prefix = PREFIX.get(token);
    if (prefix) return operand()[prefix]();
    if (token === '(') return inner(')');
    if (token === '{') return braces();
    const [, bits, base, digits] = /^(\d+)'(\w)(\w+)$/.exec(token) ?? [];
    if (bits) return constant(BigInt(BASES[base] + digits), Number(bits));
    const named = lookUp(names, token);
    if (!(named instanceof Ram)) return tokens.takes('[') ? named.slice(...tokens.range()) : named;
    tokens.expect('[');
    return named.read(inner(']'));
  };
  const braces = (): Signal => {
    if (/^\d+$/.test(tokens.ahead ?? '')) {
      const count = Number(tokens.next());
      tokens.expect('{');
      const copies = inner('}').replicate(count);
      tokens.expect('}');
      return copies;
    }
    const parts: Signal[] = [];
    do parts.push(readExpression(tokens, names));
    while (tokens.takes(','));
    tokens.expect('}');
    return concat(...parts);
  };

  if (tokens.takes('$signed')) {
    const first = operand();
    tokens.expect('*', '$signed');
    return compute({ kind: 'mul', signed: true }, width, [first, operand()]);
  }
  let value = operand();
  if (tokens.takes('*')) return value.mul(operand()).low(value.width);
  if (tokens.takes('?')) {
    const whenSet = operand();
    tokens.expect(':');
    return mux(value, whenSet, operand());
  }
  for (let infix = INFIX.get(tokens.ahead ?? ''); infix; infix = INFIX.get(tokens.ahead ?? '')) {
    tokens.next();
    value = value[infix](operand());
  }
  return value;
}
