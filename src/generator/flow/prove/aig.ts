/** Twice a node's number, plus one for its inverse, as in the AIGER format. */
export type Literal = number;

export const FALSE = 0;
export const TRUE = 1;

/** An and-inverter graph. Equal gates are made once, so equal logic on two sides of a proof cancels. */
export class Aig {
  /** Each node's two operands. The constant and the variables have none. */
  private readonly gates: (readonly [Literal, Literal] | undefined)[] = [undefined];
  private readonly known = new Map<number, Literal>();

  variable(): Literal {
    return 2 * (this.gates.push(undefined) - 1);
  }

  and(x: Literal, y: Literal): Literal {
    const [a, b] = x < y ? [x, y] : [y, x];
    if (a === FALSE || a === (b ^ 1)) return FALSE;
    if (a === TRUE || a === b) return b;
    const key = a * 2 ** 26 + b;
    const made = this.known.get(key) ?? 2 * (this.gates.push([a, b]) - 1);
    this.known.set(key, made);
    return made;
  }

  /** Whether a word, lowest bit first, has this value. */
  equals(word: readonly Literal[], value: number): Literal {
    return word.reduce((all, bit, i) => this.and(all, (value >> i) & 1 ? bit : bit ^ 1), TRUE);
  }

  isVariable(literal: Literal): boolean {
    return literal > TRUE && literal % 2 === 0 && !this.gates[literal >> 1];
  }

  /** The numbers of the gates and variables that a word depends on. */
  behind(word: readonly Literal[]): Set<number> {
    const nodes = new Set(word.map((literal) => literal >> 1));
    for (const node of nodes) for (const operand of this.gates[node] ?? []) nodes.add(operand >> 1);
    nodes.delete(0);
    return nodes;
  }

  /** The gates that these nodes determine, and a simulator of them for 32 patterns at a time. */
  functionsOf(leaves: readonly number[]): {
    nodes: number[];
    run(patterns: readonly number[]): (literal: Literal) => number;
  } {
    const determined = new Set(leaves);
    const gates: (readonly [number, Literal, Literal])[] = [];
    for (const [node, gate] of this.gates.entries()) {
      if (determined.has(node) || !gate?.every((operand) => determined.has(operand >> 1))) continue;
      determined.add(node);
      gates.push([node, ...gate]);
    }
    const values = new Int32Array(this.gates.length);
    const of = (literal: Literal): number => values[literal >> 1] ^ -(literal & 1);
    return {
      nodes: [...determined],
      run(patterns) {
        for (const [i, leaf] of leaves.entries()) values[leaf] = patterns[i];
        for (const gate of gates) values[gate[0]] = of(gate[1]) & of(gate[2]);
        return of;
      },
    };
  }

  /** Reads words, given the variables that are true. */
  under(set: ReadonlySet<Literal>): (word: readonly Literal[]) => bigint {
    const values = new Uint8Array(this.gates.length);
    const of = (literal: Literal): number => values[literal >> 1] ^ (literal & 1);
    for (const [node, gate] of this.gates.entries())
      values[node] = gate ? of(gate[0]) & of(gate[1]) : Number(set.has(2 * node));
    return (word) => word.reduceRight((upper, bit) => (upper << 1n) | BigInt(of(bit)), 0n);
  }

  /** The logic behind one literal as a binary AIGER file, and the variables that are its inputs. */
  toAiger(output: Literal): { bytes: Uint8Array; variables: Literal[] } {
    const nodes = [...this.behind([output])].sort((a, b) => a - b);
    const [inputs, gates] = [
      nodes.filter((node) => !this.gates[node]),
      nodes.filter((node) => this.gates[node]),
    ];
    const numbers = new Map([0, ...inputs, ...gates].map((node, i) => [node, 2 * i]));
    const renamed = (literal: Literal): number => (numbers.get(literal >> 1) as number) + (literal & 1);
    const header = `aig ${nodes.length} ${inputs.length} 0 1 ${gates.length}\n${renamed(output)}\n`;
    const bytes = [...Buffer.from(header)];
    for (const node of gates) {
      const [upper, lower] = (this.gates[node] ?? []).map(renamed).sort((a, b) => b - a);
      for (let delta of [renamed(2 * node) - upper, upper - lower]) {
        for (; delta >= 128; delta >>= 7) bytes.push(128 | (delta & 127));
        bytes.push(delta);
      }
    }
    const symbols = `${inputs.map((_, i) => `i${i} pi${i}\n`).join('')}o0 goal\n`;
    return {
      bytes: Buffer.concat([Uint8Array.from(bytes), Buffer.from(symbols)]),
      variables: inputs.map((node) => 2 * node),
    };
  }
}
