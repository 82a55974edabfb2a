import { CircuitError } from '../signal.js';

const TOKEN = /\/\/[^\n]*|`[^\n]*|\d+'[bdh][\da-f]+|\$?\w+|<=|==|\S/g;

/** Verilog text, token by token, without its comments and directives. */
export class Tokens {
  private constructor(
    private readonly all: readonly string[],
    private at = 0,
  ) {}

  static of(text: string): Tokens {
    return new Tokens((text.match(TOKEN) ?? []).filter((token) => !/^(\/\/|`)/.test(token)));
  }

  get ahead(): string | undefined {
    return this.all[this.at];
  }

  /** Another reader, from this place on. */
  copy(): Tokens {
    return new Tokens(this.all, this.at);
  }

  next(): string {
    if (this.ahead === undefined) throw new CircuitError('the Verilog ends too soon');
    return this.all[this.at++];
  }

  /** Takes the next token if it is this one. */
  takes(token: string): boolean {
    const isThere = this.ahead === token;
    if (isThere) this.at++;
    return isThere;
  }

  expect(...tokens: readonly string[]): void {
    for (const token of tokens)
      if (!this.takes(token)) throw new CircuitError(`the Verilog has ${this.ahead} in place of ${token}`);
  }

  /** `high:low]` or `bit]`. */
  range(): [high: number, low: number] {
    const high = Number(this.next());
    const low = this.takes(':') ? Number(this.next()) : high;
    this.expect(']');
    return [high, low];
  }
}
