// Counts a circuit's two-input gates and multiplexers straight from its graph, in seconds where Yosys takes
// many minutes. Constants are folded, equal gates merged and unused ones dropped; nothing else is optimised.
// Inverters are free and adders ripple. A literal is twice a node's number, plus one for its inverse.

class Netlist {
  /** Each node's operands. Node 0 is the constant zero. */
  nodes = [[]];
  known = new Map();

  source() {
    return 2 * (this.nodes.push([]) - 1);
  }

  gate(kind, ...operands) {
    const key = kind + operands;
    if (!this.known.has(key)) this.known.set(key, 2 * (this.nodes.push(operands) - 1));
    return this.known.get(key);
  }

  and(a, b) {
    if (a > b) return this.and(b, a);
    if (a === 0 || a === (b ^ 1)) return 0;
    return a === 1 || a === b ? b : this.gate('&', a, b);
  }

  or(a, b) {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  xor(a, b) {
    if (a > b) return this.xor(b, a);
    return a < 2 || a >> 1 === b >> 1 ? a ^ b : this.gate('^', a & ~1, b & ~1) ^ ((a ^ b) & 1);
  }

  mux(select, set, clear) {
    if (set === clear) return set;
    if (select < 2) return select ? set : clear;
    if (set < 2) return set ? this.or(select, clear) : this.and(select ^ 1, clear);
    return clear < 2 ? this.mux(select ^ 1, clear, set) : this.gate('?', select, set, clear);
  }

  /** The sum's bits, and then the carry. */
  add(a, b, carryIn) {
    let carry = carryIn;
    const sum = a.map((bit, i) => {
      const differ = this.xor(bit, b[i]);
      const out = this.xor(differ, carry);
      carry =
        bit < 2 || b[i] < 2 ? this.mux(differ, carry, Math.min(bit, b[i])) : this.mux(differ, carry, bit);
      return out;
    });
    return [...sum, carry];
  }
}

const inverse = (bits) => bits.map((bit) => bit ^ 1);

function expand(net, { op, width }, operands) {
  const [a, b, c] = operands;
  const each = (make) => Array.from({ length: width }, (_, i) => make(i));
  const all = (bits) => bits.reduce((x, y) => net.and(x, y), 1);
  const bitwise = () => each((i) => net[op.kind](a[i], b[i]));
  const source = () => each(() => net.source());
  return {
    input: source,
    reset: source,
    and: bitwise,
    or: bitwise,
    xor: bitwise,
    constant: () => [...op.value.toString(2).padStart(width, '0')].reverse().map(Number),
    slice: () => a.slice(op.low, op.low + width),
    concat: () => operands.toReversed().flat(),
    replicate: () => each(() => a[0]),
    not: () => inverse(a),
    mux: () => each((i) => net.mux(a[0], b[i], c[i])),
    add: () => net.add(a, b, c[0]).slice(0, -1),
    sub: () => net.add(a, inverse(b), 1).slice(0, -1),
    lt: () => [net.add(a, inverse(b), 1).at(-1) ^ 1],
    eq: () => [all(a.map((bit, i) => net.xor(bit, b[i]) ^ 1))],
    any: () => [all(inverse(a)) ^ 1],
    all: () => [all(a)],
  }[op.kind]();
}

/** For circuits without RAM, whose registers reset to zero. Enables and resets belong to the flip-flops. */
export function countGates(circuit) {
  const registers = circuit.signals.filter(({ op }) => op.kind === 'register');
  // A register's bit counts as zero until its next value is seen to be anything else.
  const varies = new Map(registers.map((register) => [register, new Array(register.width).fill(false)]));
  for (;;) {
    const net = new Netlist();
    const bits = new Map(
      [...varies].map(([register, flags]) => [register, flags.map((set) => (set ? net.source() : 0))]),
    );
    const operandsOf = (signal) => signal.operands.map((operand) => bits.get(operand));
    for (const signal of circuit.signals)
      if (!bits.has(signal)) bits.set(signal, expand(net, signal, operandsOf(signal)));
    const feeding = new Map();
    let settled = true;
    for (const register of registers) {
      const [next, [enable], [reset]] = operandsOf(register);
      for (const [i, bit] of bits.get(register).entries()) {
        if (bit !== 0) feeding.set(bit >> 1, [next[i], enable, reset]);
        else if (next[i] !== 0) [varies.get(register)[i], settled] = [true, false];
      }
    }
    if (!settled) continue;
    const live = new Set(
      Object.values(circuit.outputs).flatMap((output) => bits.get(output).map((bit) => bit >> 1)),
    );
    for (const node of live) for (const bit of feeding.get(node) ?? net.nodes[node]) live.add(bit >> 1);
    const count = (test) => [...live].filter(test).length;
    return {
      gates: count((node) => net.nodes[node].length > 0),
      flipFlops: count((node) => feeding.has(node)),
    };
  }
}
