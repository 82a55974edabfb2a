import { InputError, quote } from '../../../base/errors.js';
import type { Enclosure, Enclosures } from '../../../numbers/precision/enclosure.js';

/** A real function of x. */
export type Formula = (on: Enclosures, x: Enclosure) => Enclosure;

const LONGEST = 500;

const sigmoid = (on: Enclosures, x: Enclosure): Enclosure => {
  // Either way the exponential is at most one.
  const small = on.exp(on.negate(on.abs(x)));
  return on.divide(x.high < 0n ? small : on.exp(on.min(x, on.ratio(0n))), on.add(on.one, small));
};

const FUNCTIONS = new Map<string, (on: Enclosures, ...operands: Enclosure[]) => Enclosure>([
  ['abs', (on, x) => on.abs(x)],
  ['sqrt', (on, x) => on.sqrt(x)],
  ['exp', (on, x) => on.exp(x)],
  ['log', (on, x) => on.log(x)],
  ['log2', (on, x) => on.divide(on.log(x), on.log(on.ratio(2n)))],
  ['sin', (on, x) => on.sin(x)],
  ['cos', (on, x) => on.cos(x)],
  ['erf', (on, x) => on.erf(x)],
  ['sigmoid', sigmoid],
  ['tanh', (on, x) => on.subtract(on.multiply(on.ratio(2n), sigmoid(on, on.add(x, x))), on.one)],
  ['min', (on, x, y) => on.min(x, y)],
  ['max', (on, x, y) => on.max(x, y)],
]);

const NAMES = new Map<string, Formula>([
  ['x', (_, x) => x],
  ['pi', (on) => on.pi],
  ['e', (on) => on.exp(on.one)],
]);

const OPERATORS = { '+': 'add', '-': 'subtract', '*': 'multiply', '/': 'divide', '^': 'power' } as const;

const SPELLINGS = new Map([
  ['**', '^'],
  ['−', '-'],
  ['×', '*'],
]);

/** Parses arithmetic on x into calls of the enclosures' methods. No part of the text is ever run as code. */
export function parseExpression(text: string): Formula {
  if (text.length > LONGEST)
    throw new InputError(`the expression has ${text.length} characters, and the limit is ${LONGEST}`);
  const tokens = [...text.matchAll(/(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|\w+|\*\*|\S/gi)];
  let next = 0;
  const peek = (): string | undefined => SPELLINGS.get(tokens[next]?.[0]) ?? tokens[next]?.[0];
  const refuse = (wanted: string): never => {
    const found = tokens[next] ? `${quote(tokens[next][0])} at column ${tokens[next].index + 1}` : 'its end';
    throw new InputError(`in the expression ${quote(text)}: expected ${wanted}, but found ${found}`);
  };
  const accept = (token: string): boolean => peek() === token && ++next > 0;
  const expect = (token: string): boolean => accept(token) || refuse(quote(token));
  const combine =
    (operator: keyof typeof OPERATORS, left: Formula, right: Formula): Formula =>
    (on, x) =>
      on[OPERATORS[operator]](left(on, x), right(on, x));
  const chain = (operators: readonly (keyof typeof OPERATORS)[], operand: () => Formula): Formula => {
    let left = operand();
    for (let operator = operators.find(accept); operator; operator = operators.find(accept))
      left = combine(operator, left, operand());
    return left;
  };

  const sum = (): Formula => chain(['+', '-'], () => chain(['*', '/'], signed));
  const signed = (): Formula => {
    if (accept('+')) return signed();
    if (accept('-')) return combine('-', (on) => on.ratio(0n), signed());
    const base = atom();
    return accept('^') ? combine('^', base, signed()) : base;
  };
  const atom = (): Formula => {
    if (accept('(')) {
      const inner = sum();
      expect(')');
      return inner;
    }
    const token = tokens[next]?.[0] ?? '';
    const call = FUNCTIONS.get(token);
    const plain = NAMES.get(token) ?? numberOf(token);
    if (!call && !plain) refuse(`a number or one of ${[...NAMES.keys(), ...FUNCTIONS.keys()].join(', ')}`);
    next++;
    if (!call) return plain as Formula;
    const operands = Array.from({ length: call.length - 1 }, (_, i) => {
      expect(i === 0 ? '(' : ',');
      return sum();
    });
    expect(')');
    return (on, x) => call(on, ...operands.map((operand) => operand(on, x)));
  };

  const formula = sum();
  return next === tokens.length ? formula : refuse('an operator');
}

function numberOf(token: string): Formula | undefined {
  const [, whole, fraction = '', exponent = '0'] =
    /^(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i.exec(token) ?? [];
  if (whole === undefined) return undefined;
  const tens = Number(exponent) - fraction.length;
  const [numerator, denominator] = [
    BigInt(whole + fraction) * 10n ** BigInt(Math.max(0, tens)),
    10n ** BigInt(Math.max(0, -tens)),
  ];
  return (on) => on.ratio(numerator, denominator);
}
