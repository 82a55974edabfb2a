import { type InputError, quote } from '../../base/errors.js';
import { faultAt, type Place, type Token, unescaped } from './lexer.js';

/** What an expression needs from the pass that reads it. */
export interface Scope {
  /** The value of a symbol, of `.`, or of a local label such as `1b`. */
  lookUp(token: Token): bigint;
  /** Reports a bad value, unless a later pass, which knows more addresses, finds it good. */
  object(place: Place, cause: string): void;
}

/** The operators by rising precedence, as in GNU as. */
const LEVELS = [
  ['+', '-'],
  ['|', '&', '^'],
  ['*', '/', '%', '<<', '>>'],
];
const DEEPEST = 200;
const WIDEST = 4096n;

/** Reads the operands of one statement from left to right. Every refusal names its line and column. */
export class Operands {
  private depth = 0;

  constructor(
    private readonly tokens: readonly Token[],
    private at: number,
    private readonly scope: Scope,
  ) {}

  get done(): boolean {
    return this.at >= this.tokens.length;
  }

  /** Where the next operand starts, or the end of the statement. */
  get place(): Place {
    if (!this.done) return this.tokens[this.at];
    const last = this.tokens[this.tokens.length - 1];
    return { ...last, column: last.column + last.text.length };
  }

  peek(ahead = 0): Token | undefined {
    return this.tokens[this.at + ahead];
  }

  expected(what: string): InputError {
    const next = this.peek();
    return faultAt(this.place, `expected ${what}, not ${next ? quote(next.text) : 'the end of the line'}`);
  }

  /** Steps over this mark or word, if it comes next. */
  accept(text: string): boolean {
    const found = this.peek()?.text === text;
    if (found) this.at++;
    return found;
  }

  expect(text: string): this {
    if (!this.accept(text)) throw this.expected(quote(text));
    return this;
  }

  comma(): this {
    return this.expect(',');
  }

  end(): void {
    if (!this.done) throw this.expected('the end of the line');
  }

  skipRest(): void {
    this.at = this.tokens.length;
  }

  /** Items with commas between them. */
  list<T>(read: () => T): T[] {
    const items = [read()];
    while (this.accept(',')) items.push(read());
    return items;
  }

  name(what = 'a name'): string {
    return this.take('name', what).text;
  }

  /** One of a set of words, such as the registers. */
  oneOf<T>(choices: ReadonlyMap<string, T>, what: string): T {
    const choice = choices.get(this.peek()?.text ?? '');
    if (choice === undefined) throw this.expected(what);
    this.at++;
    return choice;
  }

  string(): Uint8Array {
    return unescaped(this.take('string', 'a string').text.slice(1, -1));
  }

  /** The text of a signed decimal number, `inf` or `nan`. */
  realText(): string {
    const sign = ['-', '+'].find((mark) => this.accept(mark)) ?? '';
    return sign + this.take(this.peek()?.kind === 'name' ? 'name' : 'number', 'a number').text;
  }

  /** An expression whose value must lie in a range. */
  integer(least: number, most: number, what = 'the value'): number {
    const { place } = this;
    return Number(this.within(place, this.expression(), BigInt(least), BigInt(most), what));
  }

  within(place: Place, value: bigint, least: bigint, most: bigint, what: string): bigint {
    if (value >= least && value <= most) return value;
    this.object(place, `${what} must be from ${least} to ${most}, not ${value}`);
    return least;
  }

  /** Refuses a value that may depend on a label further down. The caller carries on with any value. */
  object(place: Place, cause: string): void {
    this.scope.object(place, cause);
  }

  expression(level = 0): bigint {
    if (level === LEVELS.length) return this.unary();
    let value = this.expression(level + 1);
    while (LEVELS[level].includes(this.peek()?.text ?? '')) {
      const operator = this.tokens[this.at++];
      value = this.apply(operator, value, this.expression(level + 1));
      if (BigInt.asIntN(Number(WIDEST), value) !== value) throw faultAt(operator, 'the value is too large');
    }
    return value;
  }

  private apply(operator: Token, a: bigint, b: bigint): bigint {
    switch (operator.text) {
      case '+':
        return a + b;
      case '-':
        return a - b;
      case '|':
        return a | b;
      case '&':
        return a & b;
      case '^':
        return a ^ b;
      case '*':
        return a * b;
      case '<<':
        return a << this.within(operator, b, 0n, WIDEST, 'a shift');
      case '>>':
        return a >> this.within(operator, b, 0n, WIDEST, 'a shift');
    }
    if (b !== 0n) return operator.text === '/' ? a / b : a % b;
    this.object(operator, 'division by zero');
    return 0n;
  }

  private unary(): bigint {
    if (++this.depth > DEEPEST) throw faultAt(this.place, 'the expression is nested too deeply');
    const value = this.signed();
    this.depth--;
    return value;
  }

  private signed(): bigint {
    if (this.accept('-')) return -this.unary();
    if (this.accept('~')) return ~this.unary();
    if (this.accept('+')) return this.unary();
    if (this.accept('(')) {
      const value = this.expression();
      this.expect(')');
      return value;
    }
    const token = this.take(this.peek()?.kind === 'name' ? 'name' : 'number', 'a number or a label');
    return token.kind === 'name' || /^\d+[bf]$/.test(token.text) ? this.scope.lookUp(token) : literal(token);
  }

  private take(kind: Token['kind'], what: string): Token {
    if (this.peek()?.kind !== kind) throw this.expected(what);
    return this.tokens[this.at++];
  }
}

function literal(token: Token): bigint {
  const { text } = token;
  if (text.startsWith("'")) return BigInt(unescaped(text.slice(1))[0]);
  if (text.length > WIDEST) throw faultAt(token, 'the value is too large');
  if (/^0[0-7]+$/.test(text)) return BigInt(`0o${text}`);
  if (/^(0|[1-9]\d*|0x[\da-f]+|0b[01]+)$/i.test(text)) return BigInt(text);
  throw faultAt(token, `${quote(text)} is not a whole number`);
}
